import { baseIndex, firstBase } from "../../formats/bases.ts";
import { SharedArena } from "../../runtime/threads/shared_arena.ts";
import { parentSet, siteOf } from "../tree/changes.ts";
import { type StateTree, walkTree } from "../tree/state_tree.ts";
import { indexTree, optimalSet, type TreeIndex } from "./tree_index.ts";

/**
 * A `TreeIndex` with, for each site and base, the preorder ranges of the edges whose middle can
 * take that base. An edge has the number of the node below it. Ranges may touch or be empty.
 */
export interface SearchIndex extends TreeIndex {
  /** Tells this index from others, also after it was sent to a worker. */
  readonly id: string;
  /** The list of a site and base starts at `rangeStart[4 * site + base]` and ends at the next. */
  readonly rangeStart: Int32Array;
  readonly ranges: Int32Array;
}

/** Indexes a tree whose inner nodes hold their major sets. It overwrites the arena's last index. */
export function indexForSearch(
  tree: StateTree,
  arena: SharedArena = new SharedArena(),
): SearchIndex {
  const index = indexTree(tree, arena);
  const lists = index.top.length * 4;
  const rangeStart = arena.ints("rangeStart", lists + 1).fill(0);
  countBounds(index, rangeStart.subarray(1));
  for (let list = 0; list < lists; list++) rangeStart[list + 1] += rangeStart[list];
  const ranges = arena.ints("ranges", rangeStart[lists]);
  writeBounds(index, rangeStart.slice(0, lists), ranges);
  return { ...index, id: crypto.randomUUID(), rangeStart, ranges };
}

/** The bases that an entry gains, and for an inner node also those that it loses. */
function toggled(index: TreeIndex, node: number, entry: number): number {
  const own = optimalSet(index.entrySets[entry]);
  const above = parentSet(index.entries[entry]);
  return index.end[node] > node + 1 ? own ^ above : own & ~above;
}

function countBounds(index: TreeIndex, counts: Int32Array): void {
  const { top, entries, entryFrom, entryTo } = index;
  const count = (site: number, set: number): void => {
    for (; set !== 0; set &= set - 1) counts[site * 4 + baseIndex(firstBase(set))] += 2;
  };
  for (let site = 0; site < top.length; site++) count(site, top[site]);
  for (let node = 0; node < entryFrom.length; node++) {
    for (let i = entryFrom[node]; i < entryTo[node]; i++) {
      count(siteOf(entries[i]), toggled(index, node, i));
    }
  }
}

function writeBounds(index: TreeIndex, cursor: Int32Array, ranges: Int32Array): void {
  const { top, entries, entryFrom, entryTo } = index;
  const write = (site: number, set: number, edge: number): void => {
    for (; set !== 0; set &= set - 1) ranges[cursor[site * 4 + baseIndex(firstBase(set))]++] = edge;
  };
  for (let site = 0; site < top.length; site++) write(site, top[site], 0);
  walkTree(index.parent, (node) => {
    for (let i = entryFrom[node]; i < entryTo[node]; i++) {
      const set = toggled(index, node, i);
      const above = parentSet(entries[i]);
      write(siteOf(entries[i]), set & ~above, node);
      // The node's own edge still takes the bases that the node loses.
      write(siteOf(entries[i]), set & above, node + 1);
    }
  }, (node, next) => {
    for (let i = entryFrom[node]; i < entryTo[node]; i++) {
      write(siteOf(entries[i]), toggled(index, node, i), next);
    }
  });
  for (let site = 0; site < top.length; site++) write(site, top[site], entryFrom.length);
}
