import { ANY_BASE, baseIndex, firstBase } from "../../../formats/bases.ts";
import { SharedArena } from "../../../runtime/collections/arena.ts";
import { IntList } from "../../../runtime/collections/int_list.ts";
import { parentSet, siteOf } from "../../model/changes.ts";
import type { StateTree } from "../../model/state_tree.ts";
import { indexTree } from "./indexer.ts";
import { measureSubtrees, type SubtreeBounds } from "./subtree_bounds.ts";
import { optimalSet, type TreeIndex } from "./tree_index.ts";

/**
 * For each site and base, the preorder ranges of the edges whose middle can take that base. An edge
 * has the number of the node below it. Ranges may touch or be empty.
 */
export interface RangeLists {
  /** The list of a site and base starts at `rangeStart[4 * site + base]` and ends at the next. */
  readonly rangeStart: Int32Array;
  readonly ranges: Int32Array;
}

/** All that a search reads, in shared memory. */
export interface SearchIndex extends TreeIndex, SubtreeBounds, RangeLists {
  /** Tells this index from others, also after it was sent to a worker. */
  readonly id: string;
}

/** Indexes a tree whose inner nodes hold their major sets. */
export function indexForSearch(tree: StateTree): SearchIndex {
  return addRanges(indexTree(tree, new SharedArena()), new SharedArena());
}

/** Completes an index that is in shared memory. It overwrites what it last added in `arena`. */
export function addRanges(index: TreeIndex, arena: SharedArena): SearchIndex {
  const lists = index.top.length * 4;
  // Each list's cursor runs from its start to that of the next list, where it then belongs.
  const starts = arena.ints("rangeStart", lists + 2).fill(0);
  countTopBounds(index.top, starts.subarray(2));
  countBounds(index, starts.subarray(2));
  accumulate(starts);
  const ranges = arena.ints("ranges", starts[lists + 1]);
  const cursor = starts.subarray(1);
  writeTopBounds(index.top, 0, cursor, ranges);
  writeBounds(index, cursor, ranges);
  writeTopBounds(index.top, index.end.length, cursor, ranges);
  return {
    ...index,
    ...measureSubtrees(index, arena),
    parent: arena.share("parent", index.parent),
    missingStart: arena.share("missingStart", index.missingStart),
    missing: arena.share("missing", index.missing),
    id: crypto.randomUUID(),
    rangeStart: starts.subarray(0, lists + 1),
    ranges,
  };
}

/** The bases that an entry gains, and for an inner node also those that it loses. */
function toggled(entry: number, entrySets: number, isLeaf: boolean): number {
  const own = optimalSet(entrySets);
  return (own ^ parentSet(entry)) & (isLeaf ? own : ANY_BASE);
}

/** The list of a site and the first base of a set. */
export function listOf(site: number, set: number): number {
  return site * 4 + baseIndex(firstBase(set));
}

function countTopBounds(top: Uint8Array, counts: Int32Array): void {
  for (let site = 0; site < top.length; site++) {
    for (let set = top[site]; set !== 0; set &= set - 1) counts[listOf(site, set)] += 2;
  }
}

function accumulate(counts: Int32Array): void {
  for (let i = 1; i < counts.length; i++) counts[i] += counts[i - 1];
}

function countBounds(index: TreeIndex, counts: Int32Array): void {
  const { end, entries, entrySets, entryFrom, entryTo } = index;
  for (let node = 0; node < end.length; node++) {
    const isLeaf = end[node] === node + 1;
    for (let i = entryFrom[node], to = entryTo[node]; i < to; i++) {
      for (let set = toggled(entries[i], entrySets[i], isLeaf); set !== 0; set &= set - 1) {
        counts[listOf(siteOf(entries[i]), set)] += 2;
      }
    }
  }
}

function writeBounds(index: TreeIndex, cursor: Int32Array, ranges: Int32Array): void {
  const { end, entries, entrySets, entryFrom, entryTo } = index;
  // A stack of pairs: a list, and the edge at which it gets its next bound.
  const open = new IntList();
  for (let node = 0; node < end.length; node++) {
    const isLeaf = end[node] === node + 1;
    for (let i = entryFrom[node], to = entryTo[node]; i < to; i++) {
      for (let set = toggled(entries[i], entrySets[i], isLeaf); set !== 0; set &= set - 1) {
        const list = listOf(siteOf(entries[i]), set);
        // The node's own edge still takes the bases that the node loses.
        ranges[cursor[list]++] = firstBase(set) & parentSet(entries[i]) ? node + 1 : node;
        if (isLeaf) {
          ranges[cursor[list]++] = node + 1;
        } else {
          open.push(list);
          open.push(end[node]);
        }
      }
    }
    while (open.length > 0 && open.data[open.length - 1] === node + 1) {
      open.length -= 2;
      ranges[cursor[open.data[open.length]]++] = node + 1;
    }
  }
}

function writeTopBounds(
  top: Uint8Array,
  edge: number,
  cursor: Int32Array,
  ranges: Int32Array,
): void {
  for (let site = 0; site < top.length; site++) {
    for (let set = top[site]; set !== 0; set &= set - 1) ranges[cursor[listOf(site, set)]++] = edge;
  }
}
