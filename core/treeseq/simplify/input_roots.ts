import type { Tables } from "../../formats/tables/tables.ts";
import { rowNumbers, sortRows } from "../../runtime/collections/sort.ts";
import type { ChildEdges } from "../sort/child_edges.ts";
import type { Ancestry } from "./ancestry.ts";
import type { OutputBuilder } from "./output_builder.ts";
import { Segments } from "./segments.ts";

/** tskit's `keep_input_roots`: finds where a root of the input passes on ancestry, and keeps it. */
export class InputRoots {
  /** In these, `node` is the label of the ancestry, and `edge` is the root. */
  readonly #stretches = new Segments();

  constructor(
    private readonly input: Tables,
    private readonly ancestry: Ancestry,
    private readonly byChild: () => ChildEdges,
  ) {}

  /** Notes the parts of a node's ancestry that none of its edges to parents covers. */
  visit(node: number): void {
    this.ancestry.forEachPart(node, 0, Infinity, (from, to, label) => {
      let uncoveredFrom = from;
      this.byChild().forEachPart(node, from, to, (left, right) => {
        if (uncoveredFrom < left) this.#stretches.push(uncoveredFrom, left, label, node);
        uncoveredFrom = right;
      });
      if (uncoveredFrom < to) this.#stretches.push(uncoveredFrom, to, label, node);
    });
  }

  /**
   * Adds the roots and their edges to the output. Returns the youngest root's time, or infinity.
   */
  addTo(output: OutputBuilder): number {
    const { left, right, node: label, edge: root, length } = this.#stretches;
    const { time } = this.input.nodes.columns;
    const order = rowNumbers(length);
    sortRows(order, new Float64Array(root.subarray(0, length)));
    let youngest = Infinity;
    order.forEach((i, k) => {
      youngest = Math.min(youngest, time[root[i]]);
      if (label[i] !== output.retain(root[i])) {
        this.#recordEdge(output, left[i], right[i], label[i], root[i]);
      }
      const isLastOfRoot = k + 1 === length || root[order[k + 1]] !== root[i];
      if (isLastOfRoot) output.flush(root[i]);
    });
    return youngest;
  }

  #recordEdge(output: OutputBuilder, from: number, to: number, label: number, root: number): void {
    const { parent, metadata } = this.input.edges.columns;
    if (metadata.length === 0) return output.pending.push(from, to, label, 0);

    // The new edge takes the metadata of the input's edge below the root. Finding that means
    // following the lineage up through the input.
    const found: { left: number; right: number; row: number }[] = [];
    const pending = [[output.inputOf(label), from, to]];
    while (pending.length > 0) {
      const [node, start, end] = pending.pop()!;
      this.byChild().forEachPart(node, start, end, (left, right, row) => {
        if (parent[row] === root) found.push({ left, right, row });
        else pending.push([parent[row], left, right]);
      });
    }
    found.sort((a, b) => a.left - b.left);
    for (const { left, right, row } of found) output.pending.push(left, right, label, row);
  }
}
