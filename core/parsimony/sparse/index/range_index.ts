import { ANY_BASE, baseIndex, firstBase } from "../../../formats/bases.ts";
import { SharedArena } from "../../../runtime/collections/arena.ts";
import { IntList } from "../../../runtime/collections/int_list.ts";
import { ALONE, type Part, type Team } from "../../../runtime/threads/team.ts";
import { parentSet, siteOf } from "../../model/changes.ts";
import type { StateTree } from "../../model/state_tree.ts";
import { ancestorsOf } from "../../model/tree_parts.ts";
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
export function indexForSearch(tree: StateTree, team: Team = ALONE): SearchIndex {
  return addRanges(indexTree(tree, new SharedArena(), { team }), new SharedArena(), team);
}

/** Each part has a cursor for every list, and those take less work than its entries do. */
const MIN_ENTRIES_PER_CURSOR = 2;

/** Completes an index. It overwrites what it last added in `arena`. */
export function addRanges(index: TreeIndex, arena: SharedArena, team: Team = ALONE): SearchIndex {
  const lists = index.top.length * 4;
  // It is a counting sort: each part counts its bounds, and is told where in each list they go.
  const parts = team.divide(index.end.length, index.entryCount / lists / MIN_ENTRIES_PER_CURSOR);
  const cursors = arena.ints("cursors", parts.length * lists).fill(0);
  team.run(countBounds, { index, cursors }, parts);
  const rangeStart = arena.ints("rangeStart", lists + 1);
  placeCursors(index.top, cursors, rangeStart);
  const ranges = arena.ints("ranges", rangeStart[lists]);
  team.run(writeBounds, { index, cursors, ranges }, parts);
  writeTopBounds(index, { rangeStart, ranges });
  return {
    ...index,
    ...measureSubtrees(index, arena, team),
    id: crypto.randomUUID(),
    rangeStart,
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

/** Turns the counts into cursors. A base of `top` has a further bound at each end of its list. */
function placeCursors(top: Uint8Array, cursors: Int32Array, rangeStart: Int32Array): void {
  const lists = top.length * 4;
  let at = 0;
  for (let list = 0; list < lists; list++) {
    const atTop = (top[list >> 2] >> (list & 3)) & 1;
    rangeStart[list] = at;
    at += atTop;
    for (let cursor = list; cursor < cursors.length; cursor += lists) {
      const count = cursors[cursor];
      cursors[cursor] = at;
      at += count;
    }
    at += atTop;
  }
  rangeStart[lists] = at;
}

function writeTopBounds({ top, end }: TreeIndex, { rangeStart, ranges }: RangeLists): void {
  for (let site = 0; site < top.length; site++) {
    for (let set = top[site]; set !== 0; set &= set - 1) {
      const list = listOf(site, set);
      ranges[rangeStart[list]] = 0;
      ranges[rangeStart[list + 1] - 1] = end.length;
    }
  }
}

interface Sorting {
  readonly index: TreeIndex;
  /** Per part, a cursor for each list. */
  readonly cursors: Int32Array;
}

function cursorsOf({ index, cursors }: Sorting, { number }: Part): Int32Array {
  const lists = index.top.length * 4;
  return cursors.subarray(number * lists, (number + 1) * lists);
}

/**
 * A stack of pairs: a list that is open at a node, and the edge at which it gets its next bound.
 */
function openAbove(index: TreeIndex, node: number): IntList {
  const { parent, end, entries, entrySets, entryFrom, entryTo } = index;
  const open = new IntList();
  for (const above of ancestorsOf(parent, node)) {
    for (let i = entryFrom[above]; i < entryTo[above]; i++) {
      for (let set = toggled(entries[i], entrySets[i], false); set !== 0; set &= set - 1) {
        open.push(listOf(siteOf(entries[i]), set));
        open.push(end[above]);
      }
    }
  }
  return open;
}

/** A part has the first bounds of its own nodes, and the second of the subtrees that end in it. */
export function countBounds(sorting: Sorting, parts: Iterable<Part>): void {
  for (const part of parts) {
    const counts = cursorsOf(sorting, part);
    const { data, length } = openAbove(sorting.index, part.from);
    for (let i = 0; i < length; i += 2) if (data[i + 1] <= part.to) counts[data[i]]++;
    countOwnBounds(sorting.index, part.from, part.to, counts);
  }
}

function countOwnBounds(index: TreeIndex, first: number, stop: number, counts: Int32Array): void {
  const { end, entries, entrySets, entryFrom, entryTo } = index;
  for (let node = first; node < stop; node++) {
    const isLeaf = end[node] === node + 1;
    const bounds = end[node] <= stop ? 2 : 1;
    for (let i = entryFrom[node], to = entryTo[node]; i < to; i++) {
      for (let set = toggled(entries[i], entrySets[i], isLeaf); set !== 0; set &= set - 1) {
        counts[listOf(siteOf(entries[i]), set)] += bounds;
      }
    }
  }
}

export function writeBounds(
  sorting: Sorting & Pick<RangeLists, "ranges">,
  parts: Iterable<Part>,
): void {
  for (const part of parts) {
    writePart(sorting.index, part, cursorsOf(sorting, part), sorting.ranges);
  }
}

function writePart(
  index: TreeIndex,
  { from: first, to: stop }: Part,
  cursor: Int32Array,
  ranges: Int32Array,
): void {
  const { end, entries, entrySets, entryFrom, entryTo } = index;
  const open = openAbove(index, first);
  for (let node = first; node < stop; node++) {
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
