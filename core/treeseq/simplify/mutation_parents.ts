import { gather } from "../../formats/tables/table.ts";
import { NONE, type Tables } from "../../formats/tables/tables.ts";
import { rowNumbers } from "../../runtime/collections/sort.ts";
import { inverse, remapIds } from "../sort/sort_tables.ts";
import { NearestAncestors } from "./nearest_ancestors.ts";

/**
 * Sets each mutation's parent from the trees, and puts parents first where they are not. Of two
 * mutations on one node, that with the greater `height` is above; failing that, the earlier row.
 */
export function computeMutationParents(tables: Tables, height: Float64Array): void {
  const { parent, order } = findParents(tables, height);
  tables.mutations.columns.parent.set(parent);
  if (order.some((row, i) => row !== i)) keepMutations(tables, order);
}

/** Per mutation, the time of its node. */
export function nodeTimes({ nodes, mutations }: Tables): Float64Array {
  return gather(nodes.columns.time, mutations.columns.node, new Float64Array(mutations.length));
}

/**
 * How many mutations, sorted by site, have another parent than the trees give. None if none has
 * one.
 */
export function countStaleParents(tables: Tables): number {
  const given = tables.mutations.columns.parent;
  if (given.every((row) => row === NONE)) return 0;
  return findParents(tables, nodeTimes(tables)).parent.filter((row, i) => row !== given[i]).length;
}

/** Each row's parent, and an order of the rows in which parents come first. */
function findParents(
  tables: Tables,
  height: Float64Array,
): { parent: Int32Array; order: Int32Array } {
  const { site, node } = tables.mutations.columns;
  const { position } = tables.sites.columns;
  const parent = new Int32Array(site.length).fill(NONE);
  const order = rowNumbers(site.length);
  if (site.every((id, row) => id !== site[row - 1])) return { parent, order };
  const ancestors = new NearestAncestors(tables);
  const lowest = new Int32Array(tables.nodes.length).fill(NONE);
  for (let from = 0, to = 0; from < site.length; from = to) {
    while (site[to] === site[from]) to++;
    if (to - from === 1) continue;
    const rows = order.slice(from, to).sort((a, b) => height[b] - height[a] || a - b);

    // First, the mutations on each node are chained. `lowest` has the last one of each chain.
    const firsts: number[] = [];
    for (const row of rows) {
      parent[row] = lowest[node[row]];
      lowest[node[row]] = row;
      if (parent[row] === NONE) firsts.push(row);
    }

    // Then the first of each chain hangs from the nearest chain above it.
    ancestors.among(firsts.map((row) => node[row]), position[site[from]]).forEach((above, i) => {
      if (above !== NONE) parent[firsts[i]] = lowest[above];
    });
    for (const row of firsts) lowest[node[row]] = NONE;
    if (rows.some((row) => parent[row] >= row)) order.set(rows, from);
  }
  return { parent, order };
}

export function keepMutations(tables: Tables, rows: Int32Array): void {
  const map = inverse(rows, tables.mutations.length);
  tables.mutations = tables.mutations.take(rows);
  remapIds(tables.mutations.columns.parent, map);
}
