import type { Tables } from "../../formats/tables/tables.ts";
import { groupRows, type Groups, rowNumbers, sortRows } from "../../runtime/collections/sort.ts";
import { ChildEdges } from "../sort/child_edges.ts";
import type { Ancestry } from "./ancestry.ts";
import { Segments } from "./segments.ts";
import type { SiteGrid } from "./site_grid.ts";

/** Finds the parts of migrations that samples inherit, and the output nodes that they move. */
export class MigrationMapper {
  /** In these, `node` is the label of the ancestry, and `edge` is the migration's row. */
  readonly #parts = new Segments();
  readonly #rowsByNode: Groups;

  constructor(
    private readonly input: Tables,
    private readonly ancestry: Ancestry,
    private readonly byChild: () => ChildEdges,
  ) {
    this.#rowsByNode = groupRows(input.migrations.columns.node, input.nodes.length);
  }

  /** Call once for each node that has ancestry, when that is complete. */
  visit(node: number): void {
    const { start, rows } = this.#rowsByNode;
    for (let i = start[node]; i < start[node + 1]; i++) {
      const row = rows[i];
      const columns = this.input.migrations.columns;
      const keep = (left: number, right: number, label: number): void =>
        this.#parts.push(left, right, label, row);
      // Above a root there is no lineage to move.
      this.byChild().forEachPart(node, columns.left[row], columns.right[row], (from, to) => {
        this.ancestry.forEachPart(node, from, to, keep);
      });
    }
  }

  /** The parts that lie on a branch of the output, in the input's order. */
  finish(
    output: Pick<Tables, "nodes" | "edges">,
    grid: SiteGrid | undefined,
  ): Tables["migrations"] {
    const parts = this.#parts;
    const order = rowNumbers(parts.length);
    sortRows(order, new Float64Array(parts.edge.subarray(0, parts.length)));

    const branches = new ChildEdges(output);
    const kept = new Segments();
    for (const i of order) {
      const from = grid?.snap(parts.left[i]) ?? parts.left[i];
      const to = grid?.snap(parts.right[i]) ?? parts.right[i];
      if (from === to) continue;
      const row = parts.edge[i];
      const node = parts.node[i];
      branches.forEachPart(node, from, to, (left, right) => {
        const last = kept.length - 1;
        const continuesLast = kept.edge[last] === row && kept.node[last] === node &&
          kept.right[last] === left;
        if (continuesLast) kept.right[last] = right;
        else kept.push(left, right, node, row);
      });
    }
    const { left, right, node, edge, length } = kept;
    return this.input.migrations.take(edge.subarray(0, length), { left, right, node });
  }
}
