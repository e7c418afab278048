import { NONE, type Tables } from "../../formats/tables/tables.ts";
import { groupRows, type Groups, rowNumbers, sortRows } from "../../runtime/collections/sort.ts";
import type { ChildEdges } from "../sort/child_edges.ts";
import type { Ancestry } from "./ancestry.ts";
import type { OutputBuilder } from "./output_builder.ts";
import { Segments } from "./segments.ts";

/**
 * What rides on a node's ancestry, and is settled once that is known: mutations, migrations, roots.
 */
export class Passengers {
  /** Per mutation, the output node that gets it, or `NONE`. */
  readonly mutationNode: Int32Array;
  /** The parts of migrations that samples inherit. `node` is the label, and `edge` the row. */
  readonly migrations = new Segments();
  /** Where an input root passes on ancestry. `node` is the label, and `edge` the root. */
  readonly #roots = new Segments();
  /** The mutations that stay on an input root, whose output ID is known only at the end. */
  readonly #onRoots: number[] = [];
  readonly #mutationsOf: Groups | undefined;
  readonly #migrationsOf: Groups | undefined;

  constructor(
    private readonly input: Tables,
    private readonly ancestry: Ancestry,
    private readonly byChild: () => ChildEdges,
    private readonly keepsRoots: boolean,
  ) {
    const { mutations, migrations, nodes } = input;
    this.mutationNode = new Int32Array(mutations.length).fill(NONE);
    if (mutations.length > 0) this.#mutationsOf = groupRows(mutations.columns.node, nodes.length);
    if (migrations.length > 0) {
      this.#migrationsOf = groupRows(migrations.columns.node, nodes.length);
    }
  }

  /** Call once for each node that has ancestry. */
  settle(node: number): void {
    if (this.#mutationsOf) this.#placeMutations(node, this.#mutationsOf);
    if (this.#migrationsOf) this.#placeMigrations(node, this.#migrationsOf);
    if (this.keepsRoots) this.#findRootStretches(node);
  }

  /** Adds the input roots and their edges. Returns the youngest root's time, or infinity. */
  addRoots(genealogy: OutputBuilder): number {
    const { left, right, node, edge: root, length } = this.#roots,
      { time } = this.input.nodes.columns;
    const order = rowNumbers(length);
    sortRows(order, new Float64Array(root.subarray(0, length)));
    let youngest = Infinity;
    order.forEach((i, k) => {
      youngest = Math.min(youngest, time[root[i]]);
      if (node[i] !== genealogy.retain(root[i])) {
        this.#recordRootEdge(genealogy, left[i], right[i], node[i], root[i]);
      }
      if (k + 1 === length || root[order[k + 1]] !== root[i]) genealogy.flush(root[i]);
    });
    const mutated = this.input.mutations.columns.node;
    for (const row of this.#onRoots) this.mutationNode[row] = genealogy.nodeMap[mutated[row]];
    return youngest;
  }

  /** Follows the lineage up through the input, if that is needed to find the edge's metadata. */
  #recordRootEdge(
    genealogy: OutputBuilder,
    from: number,
    to: number,
    label: number,
    root: number,
  ): void {
    const { parent, metadata } = this.input.edges.columns;
    if (metadata.length === 0) return genealogy.pending.push(from, to, label, 0);
    const found: [left: number, right: number, row: number][] = [];
    for (const stack = [[genealogy.inputOf(label), from, to]]; stack.length > 0;) {
      const [node, left, right] = stack.pop()!;
      this.byChild().forEachPart(node, left, right, (l, r, row) => {
        if (parent[row] === root) found.push([l, r, row]);
        else stack.push([parent[row], l, r]);
      });
    }
    for (const [l, r, row] of found.sort((a, b) => a[0] - b[0])) {
      genealogy.pending.push(l, r, label, row);
    }
  }

  #placeMutations(node: number, { start, rows }: Groups): void {
    for (let i = start[node]; i < start[node + 1]; i++) {
      const row = rows[i], site = this.input.mutations.columns.site[row];
      const position = this.input.sites.columns.position[site];
      const label = this.ancestry.labelAt(node, position);
      const isOnRoot = label !== NONE && this.keepsRoots &&
        this.byChild().parentAt(node, position) === NONE;
      if (isOnRoot) this.#onRoots.push(row);
      this.mutationNode[row] = label;
    }
  }

  #placeMigrations(node: number, { start, rows }: Groups): void {
    for (let i = start[node]; i < start[node + 1]; i++) {
      const row = rows[i], { left, right } = this.input.migrations.columns;
      // Above a root there is no lineage to move.
      this.byChild().forEachPart(node, left[row], right[row], (from, to) => {
        this.ancestry.forEachPart(
          node,
          from,
          to,
          (l, r, label) => this.migrations.push(l, r, label, row),
        );
      });
    }
  }

  #findRootStretches(node: number): void {
    this.ancestry.forEachPart(node, 0, Infinity, (from, to, label) => {
      this.byChild().forEachPart(node, from, to, (left, right) => {
        if (from < left) this.#roots.push(from, left, label, node);
        from = right;
      });
      if (from < to) this.#roots.push(from, to, label, node);
    });
  }
}
