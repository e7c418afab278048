import { NONE, type Tables } from "../../formats/tables/tables.ts";
import { rowNumbers } from "../../runtime/collections/sort.ts";
import { ChildEdges } from "../sort/child_edges.ts";
import { inverse, remapIds } from "../sort/sort_tables.ts";

/**
 * Sets each mutation's parent from the trees, and puts parents first where they are not. Of two
 * mutations on one node, that with the greater `height` is above; failing that, the earlier row.
 */
export function computeMutationParents(tables: Tables, height: Float64Array): void {
  const { site, node, parent } = tables.mutations.columns;
  const { position } = tables.sites.columns;
  const { time } = tables.nodes.columns;
  parent.fill(NONE);
  if (site.every((id, row) => id !== site[row - 1])) return;
  const byChild = new ChildEdges(tables);
  const order = rowNumbers(site.length);
  const lowest = new Int32Array(time.length).fill(NONE);
  let isReordered = false;
  for (let from = 0, to = 0; from < site.length; from = to) {
    while (site[to] === site[from]) to++;
    if (to - from === 1) continue;
    const rows = order.slice(from, to).sort((a, b) => height[b] - height[a] || a - b);
    const oldest = rows.reduce((max, row) => Math.max(max, time[node[row]]), -Infinity);

    // First, the mutations on each node are chained. `lowest` has the last one of each chain.
    for (const row of rows) {
      parent[row] = lowest[node[row]];
      lowest[node[row]] = row;
    }

    // Then the first of each chain looks up the tree, as far as the site's oldest mutation.
    for (const row of rows) {
      for (let above = node[row]; parent[row] === NONE && time[above] < oldest;) {
        above = byChild.parentAt(above, position[site[row]]);
        if (above === NONE) break;
        parent[row] = lowest[above];
      }
    }
    for (const row of rows) lowest[node[row]] = NONE;
    if (rows.every((row) => parent[row] < row)) continue;
    order.set(rows, from);
    isReordered = true;
  }
  if (isReordered) keepMutations(tables, order);
}

export function keepMutations(tables: Tables, rows: Int32Array): void {
  const map = inverse(rows, tables.mutations.length);
  tables.mutations = tables.mutations.take(rows);
  remapIds(tables.mutations.columns.parent, map);
}
