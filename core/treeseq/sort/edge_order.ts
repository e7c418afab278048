import type { EdgeIndex } from "../../formats/tables/arrays.ts";
import { gather } from "../../formats/tables/table.ts";
import type { Tables } from "../../formats/tables/tables.ts";
import { sortRows } from "../../runtime/collections/sort.ts";
import { ChildEdges } from "./child_edges.ts";

type Graph = Pick<Tables, "nodes" | "edges">;

/** The edges' rows by parent time and then parent, in linear time. A parent's keep their order. */
export function orderByParent(parent: Int32Array, time: Float64Array): Int32Array {
  const next = new Int32Array(time.length);
  let count = 0;
  for (let row = 0; row < parent.length; row++) if (next[parent[row]]++ === 0) count++;
  const order = new Int32Array(parent.length);
  const parents = new Int32Array(count);
  for (let node = 0, i = 0; i < count; node++) if (next[node] > 0) parents[i++] = node;
  sortRows(parents, time);

  // Each parent's count of edges becomes the place of its first one.
  for (let i = 0, sum = 0; i < count; i++) {
    const size = next[parents[i]];
    next[parents[i]] = sum;
    sum += size;
  }
  for (let row = 0; row < parent.length; row++) order[next[parent[row]]++] = row;
  return order;
}

/** The edges' rows as tskit sorts them: by parent time, parent, child and left. */
export function sortedEdgeRows(tables: Graph): Int32Array {
  const { rows } = new ChildEdges(tables);
  const parent = gather(tables.edges.columns.parent, rows, new Int32Array(rows.length));
  const order = orderByParent(parent, tables.nodes.columns.time);
  return gather(rows, order, order);
}

/** The index of sorted edges. Among edges that start together, younger parents come first. */
export function indexEdges(tables: Graph): EdgeIndex {
  const insertion = orderByParent(tables.edges.columns.parent, tables.nodes.columns.time);
  const removal = insertion.toReversed();
  sortRows(insertion, tables.edges.columns.left);
  sortRows(removal, tables.edges.columns.right);
  return { insertion, removal };
}
