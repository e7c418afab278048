import type { Tables } from "../../formats/tables/tables.ts";
import { rowNumbers, sortRows } from "../../runtime/collections/sort.ts";
import { ChildEdges } from "../sort/child_edges.ts";
import type { OutputBuilder } from "./output_builder.ts";
import { Segments } from "./segments.ts";

/** The parts of the input's migrations that lie on a branch of the output, in the input's order. */
export function carryMigrations(
  input: Tables,
  output: Tables,
  parts: Segments,
  { grid }: OutputBuilder,
): Tables["migrations"] {
  const kept = new Segments(), order = rowNumbers(parts.length);
  sortRows(order, new Float64Array(parts.edge.subarray(0, parts.length)));
  let byChild: ChildEdges | undefined;
  for (const i of order) {
    const from = grid?.snap(parts.left[i]) ?? parts.left[i], row = parts.edge[i];
    const to = grid?.snap(parts.right[i]) ?? parts.right[i], node = parts.node[i];
    if (from === to) continue;
    (byChild ??= new ChildEdges(output)).forEachPart(node, from, to, (left, right) => {
      const last = kept.length - 1;
      const joins = kept.edge[last] === row && kept.node[last] === node &&
        kept.right[last] === left;
      if (joins) kept.right[last] = right;
      else kept.push(left, right, node, row);
    });
  }
  const { left, right, node, edge, length } = kept;
  return input.migrations.take(edge.subarray(0, length), { left, right, node });
}
