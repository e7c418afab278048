import { gather, rowsAgree } from "../../formats/tables/table.ts";
import { NONE, rowError, type Tables, withParts } from "../../formats/tables/tables.ts";
import { groupRows, rowNumbers, sortRows } from "../../runtime/collections/sort.ts";

/** Whether tskit takes the sites, mutations and migrations without sorting them. */
export function othersAreSorted(tables: Tables): boolean {
  const { position } = tables.sites.columns;
  const { site, parent, time } = tables.mutations.columns;
  const moved = tables.migrations.columns.time;
  const areSitesSorted = position.every((value, row) => row === 0 || position[row - 1] < value);
  const areMutationsSorted = site.every((value, row) => {
    if (parent[row] >= row) return false;
    if (row === 0 || site[row - 1] < value) return true;
    // An unknown time is NaN, and is in order beside any other.
    return site[row - 1] === value && !(time[row - 1] < time[row]);
  });
  const areMigrationsSorted = moved.every((value, row) => row === 0 || moved[row - 1] <= value);
  return areSitesSorted && areMutationsSorted && areMigrationsSorted;
}

/**
 * Sorts all but the edges as tskit's `sort` does, and merges the sites at one position as its
 * `deduplicate_sites` does.
 */
export function sortAllButEdges(tables: Tables): Tables {
  const { kept, siteMap } = orderSites(tables);
  const { mutations, migrations } = tables;
  const site = gather(siteMap, mutations.columns.site, new Int32Array(mutations.length));
  const order = orderMutations(tables, site, kept.length);
  const sorted = mutations.take(order);
  gather(site, order, sorted.columns.site);
  remapIds(sorted.columns.parent, inverse(order, order.length));
  const moves = rowNumbers(migrations.length);
  const { time, source, dest, left, node } = migrations.columns;
  for (const key of [node, left, dest, source, time]) sortRows(moves, new Float64Array(key));
  return withParts(tables, {
    sites: tables.sites.take(kept),
    mutations: sorted,
    migrations: migrations.take(moves),
  });
}

/** Per old ID, its place in `kept`, or `NONE`. */
export function inverse(kept: Int32Array, count: number): Int32Array {
  const map = new Int32Array(count).fill(NONE);
  for (let i = 0; i < kept.length; i++) map[kept[i]] = i;
  return map;
}

export function remapIds(ids: Int32Array, map: Int32Array): void {
  for (let i = 0; i < ids.length; i++) if (ids[i] !== NONE) ids[i] = map[ids[i]];
}

function orderSites(tables: Tables): { kept: Int32Array; siteMap: Int32Array } {
  const { position, ancestralState, ancestralStateOffset } = tables.sites.columns;
  const rows = rowNumbers(position.length);
  const siteMap = new Int32Array(position.length);
  sortRows(rows, position);
  let count = 0;
  for (const row of rows) {
    const first = rows[count - 1];
    if (count === 0 || position[first] !== position[row]) rows[count++] = row;
    else if (!rowsAgree(ancestralState, ancestralStateOffset, first, row)) {
      const problem = `row ${first} is also at ${position[row]}, with another ancestral state.`;
      throw rowError(tables, "sites", row, problem);
    }
    siteMap[row] = count - 1;
  }
  return { kept: rows.subarray(0, count), siteMap };
}

/**
 * By site; then older times, older nodes, more descendants, lower nodes, earlier sites and rows.
 */
function orderMutations(tables: Tables, site: Int32Array, sites: number): Int32Array {
  const { node, time, site: oldSite } = tables.mutations.columns;
  const nodeTime = tables.nodes.columns.time;
  const { start, rows } = groupRows(site, sites);
  const descendants = countDescendants(tables)!;
  const compare = (a: number, b: number): number =>
    time[b] - time[a] || nodeTime[node[b]] - nodeTime[node[a]] ||
    descendants[b] - descendants[a] || node[a] - node[b] || oldSite[a] - oldSite[b] || a - b;
  for (let id = 0; id < sites; id++) {
    if (start[id + 1] - start[id] > 1) rows.subarray(start[id], start[id + 1]).sort(compare);
  }
  return rows;
}

/**
 * Per mutation, those below it; or undefined if one is its own ancestor. A row passes its count up
 * once all its children have.
 */
export function countDescendants(tables: Tables): Int32Array | undefined {
  const { parent } = tables.mutations.columns;
  const descendants = new Int32Array(parent.length);
  const waiting = new Int32Array(parent.length);
  for (const above of parent) if (above !== NONE) waiting[above]++;
  for (let leaf = 0; leaf < parent.length; leaf++) {
    for (let row = leaf; row !== NONE && waiting[row] === 0; row = parent[row]) {
      waiting[row] = -1;
      if (parent[row] === NONE) break;
      descendants[parent[row]] += descendants[row] + 1;
      waiting[parent[row]]--;
    }
  }
  return waiting.some((count) => count > 0) ? undefined : descendants;
}
