import { NONE, type Tables } from "../../formats/tables/tables.ts";
import { groupRows, type Groups, sortRows } from "../../runtime/collections/sort.ts";

/** Each node's edges to its parents, from left to right. */
export class ChildEdges implements Groups {
  readonly start: Int32Array;
  readonly rows: Int32Array;
  readonly #right: Float64Array;
  readonly #left: Float64Array;
  readonly #parent: Int32Array;

  constructor({ nodes, edges }: Pick<Tables, "nodes" | "edges">) {
    const { left, right, parent, child } = edges.columns;
    const { start, rows } = groupRows(child, nodes.length);
    for (let node = 0; node < nodes.length; node++) {
      if (start[node + 1] - start[node] > 1) sortRows(rows, left, start[node], start[node + 1]);
    }
    this.start = start;
    this.rows = rows;
    this.#left = left;
    this.#right = right;
    this.#parent = parent;
  }

  /** The index in `rows` of the node's first edge that ends after `position`. */
  firstAfter(node: number, position: number): number {
    let from = this.start[node];
    let to = this.start[node + 1];
    while (from < to) {
      const middle = (from + to) >>> 1;
      if (this.#right[this.rows[middle]] <= position) from = middle + 1;
      else to = middle;
    }
    return from;
  }

  parentAt(node: number, position: number): number {
    const i = this.firstAfter(node, position);
    const row = this.rows[i];
    return i < this.start[node + 1] && this.#left[row] <= position ? this.#parent[row] : NONE;
  }

  /** Visits each part of `[from, to)` in which the node has a parent, with that edge's row. */
  forEachPart(
    node: number,
    from: number,
    to: number,
    visit: (left: number, right: number, row: number) => void,
  ): void {
    for (let i = this.firstAfter(node, from); i < this.start[node + 1]; i++) {
      const row = this.rows[i];
      if (this.#left[row] >= to) return;
      visit(Math.max(from, this.#left[row]), Math.min(to, this.#right[row]), row);
    }
  }
}
