import { gather, rowOf } from "../../formats/tables/table.ts";
import { NONE, type Tables } from "../../formats/tables/tables.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { rowNumbers } from "../../runtime/collections/sort.ts";
import { LocalTree } from "../export/local_tree.ts";
import { ChildEdges } from "../sort/child_edges.ts";
import { inverse, remapIds } from "../sort/sort_tables.ts";

/** Puts into `output` the input's mutations that have a `newNode`, with true parents. */
export function carryMutations(input: Tables, output: Tables, newNode: Int32Array): void {
  const rows = rowNumbers(newNode.length).filter((row) => newNode[row] !== NONE);
  const { node } = input.mutations.columns, { time } = input.nodes.columns;
  output.mutations = input.mutations.take(rows);
  gather(newNode, rows, output.mutations.columns.node);
  const inputNodes = gather(node, rows, new Int32Array(rows.length));
  linkMutations(output, gather(time, inputNodes, new Float64Array(rows.length)));
}

/**
 * Sets each mutation's parent from the trees, and puts parents first where they are not. Of two
 * mutations on one node, that with the greater `height` is above; failing that, the earlier row.
 */
export function linkMutations(tables: Tables, height: Float64Array): void {
  const { site, node, parent } = tables.mutations.columns, { position } = tables.sites.columns;
  const { time } = tables.nodes.columns;
  parent.fill(NONE);
  if (site.every((id, row) => id !== site[row - 1])) return;
  const byChild = new ChildEdges(tables), order = rowNumbers(site.length);
  const lowest = new Int32Array(time.length).fill(NONE);
  let isReordered = false;
  for (let from = 0, to = 0; from < site.length; from = to) {
    while (site[to] === site[from]) to++;
    if (to - from === 1) continue;
    const rows = order.slice(from, to).sort((a, b) => height[b] - height[a] || a - b);
    const oldest = rows.reduce((most, row) => Math.max(most, time[node[row]]), -Infinity);
    for (const row of rows) {
      parent[row] = lowest[node[row]];
      lowest[node[row]] = row;
    }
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

/** Makes each mutation that all samples inherit its site's ancestral state. */
export function foldRootMutations(tables: Tables, samples: Int32Array): void {
  const { site, node, derivedState, derivedStateOffset } = tables.mutations.columns;
  const { position, ancestralState, ancestralStateOffset } = tables.sites.columns;
  const tree = new LocalTree(tables, samples), kept = new IntList();
  const lastFolded = new Int32Array(position.length).fill(NONE);
  for (let row = 0; row < site.length; row++) {
    tree.moveTo(position[site[row]]);
    // An isolated sample is missing data, unless it has a mutation.
    const isIsolated = tree.parent[node[row]] === NONE && tree.firstChild[node[row]] === NONE;
    if (!isIsolated && tree.isAboveAllSamples(node[row])) lastFolded[site[row]] = row;
    else kept.push(row);
  }
  const states = tables.sites.take(new Int32Array(0));
  lastFolded.forEach((row, id) =>
    states.add({
      position: position[id],
      ancestralState: row === NONE
        ? rowOf(ancestralState, ancestralStateOffset, id)
        : rowOf(derivedState, derivedStateOffset, row),
    })
  );
  const { metadata, metadataOffset } = tables.sites.columns;
  tables.sites = states.assign(states.length, { ...states.columns, metadata, metadataOffset });
  keepMutations(tables, kept.view());
}

function keepMutations(tables: Tables, rows: Int32Array): void {
  const map = inverse(rows, tables.mutations.length);
  tables.mutations = tables.mutations.take(rows);
  remapIds(tables.mutations.columns.parent, map);
}
