/**
 * Shows for most sources that they have no move, from a few values in the range lists.
 *
 * A move gains only at an edge that matches `j` of the sites that its source pays for, and lacks
 * fewer than `j` of the mutations above the source. Pruning lets no edge take the source's base at
 * such a site that did not take it before, so the unpruned tree's lists say where those edges can
 * be. The edges that lack few of the mutations lie close together round the source in preorder, so
 * only the ranges next to the source's own are read.
 */
import { IntList, lowerBound } from "../../../runtime/collections/int_list.ts";
import { inRanges, ownSet, siteOf } from "../../model/changes.ts";
import { listOf, type SearchIndex } from "../index/range_index.ts";
import { optimalSet, upSet } from "../index/tree_index.ts";
import type { LineageFence } from "./lineage_fence.ts";
import type { SourceBases } from "./source_bases.ts";

/** Sources come in preorder, so a list is mostly needed this few values on from the last time. */
const MAX_STEPS = 4;
/** A site counts as matching if so many of its ranges lie round the source. */
const MAX_RANGES = 24;

// The fields of a row of `#lists`: a list, and where in it the source's own ranges start and end.
const LIST = 0;
const OWN_FROM = 1;
const OWN_TO = 2;
const ROW = 3;

export class SourceScreen {
  readonly #index: SearchIndex;
  readonly #bases: SourceBases;
  readonly #fence: LineageFence;
  /** Per list, how many of its values lay before the edge that was last looked up in it. */
  readonly #cursors: Int32Array;
  /** Rows for the lists of the sites that the source pays for. */
  readonly #lists = new IntList();
  /** A sum of the values that `prefetch` has read, or the compiler would drop the reading. */
  #prefetched = 0;
  /** The latest anchor, and how many of the fence's mutations it does not have. */
  #anchor = -1;
  #lostAtAnchor = 0;

  /** The fence reads the sets of `bases`, which must have no source loaded during a call. */
  constructor(index: SearchIndex, bases: SourceBases, fence: LineageFence) {
    this.#index = index;
    this.#bases = bases;
    this.#fence = fence;
    this.#cursors = new Int32Array(index.rangeStart.length);
  }

  /**
   * Reads the lists that some nodes will need. Each of those is a miss of the processor's cache,
   * and in this loop the misses overlap.
   */
  prefetch(from: number, to: number): void {
    const { entries, entryFrom, entryTo, ranges, rangeStart } = this.#index;
    const cursors = this.#cursors;
    const last = ranges.length - 1;
    if (last < 0) return;
    let sum = 0;
    for (let node = from; node < to; node++) {
      for (let i = entryFrom[node], stop = entryTo[node]; i < stop; i++) {
        const list = listOf(siteOf(entries[i]), ownSet(entries[i]));
        sum ^= ranges[Math.min(last, rangeStart[list] + cursors[list] + 2)];
      }
    }
    this.#prefetched ^= sum;
  }

  /** False if a subtree gains at no edge of the lists. */
  maySubtreeGain(node: number): boolean {
    const { parent, end, entries, entrySets, entryFrom, entryTo } = this.#index;
    this.#lists.length = 0;
    for (let i = entryFrom[node], to = entryTo[node]; i < to; i++) {
      const down = ownSet(entries[i]);
      if ((down & upSet(entrySets[i])) !== 0) continue;
      this.#addLists(siteOf(entries[i]), down, node, end[node]);
    }
    if (this.#lists.length === 0) return false;
    const lost = this.#moveTo(parent[node]);
    return this.#areMatchesNear(lost + this.#countAtEntries(node) + this.#countMissing(node));
  }

  /** False if a subtree gains by no other root. */
  mayRerootGain(node: number): boolean {
    const { end, entries, entrySets, entryFrom, entryTo, ranges, rangeStart } = this.#index;
    const rows = this.#lists;
    rows.length = 0;
    for (let i = entryFrom[node], to = entryTo[node]; i < to; i++) {
      const up = upSet(entrySets[i]);
      if ((up & ownSet(entries[i])) === 0) this.#addLists(siteOf(entries[i]), up, node, node + 1);
    }
    for (let row = 0; row < rows.length; row += ROW) {
      const next = rows.data[row + OWN_TO];
      if (next < rangeStart[rows.data[row + LIST] + 1] && ranges[next] < end[node]) return true;
    }
    return false;
  }

  /**
   * Of the sites of a node's `LoneRivals`, those at which a group must save if it is to gain. A
   * group that saves by one rival can also save only by that one, by the node's parent, or where
   * that one is N.
   */
  sitesForGroups(node: number, rivals: IntList): Set<number> | undefined {
    const { entries } = this.#index;
    const { data, length } = rivals;
    let sites: Set<number> | undefined;
    let excused = -1;
    for (let first = 0, next = 0; first < length; first = next) {
      const rival = data[first];
      while (next < length && data[next] === rival) next += 2;
      this.#addListsOfGroups(node, rivals, first, next);
      if (this.#lists.length === 0) continue;

      if (excused < 0) excused = this.#moveTo(node) + this.#countAtNeighbours(node);
      // A group is missing only where each of its members is.
      const missing = rival === node ? this.#countMissingInAll(node) : this.#countMissing(rival);
      if (!this.#areMatchesNear(excused + missing)) continue;
      sites ??= new Set();
      for (let i = first; i < next; i += 2) sites.add(siteOf(entries[data[i + 1]]));
    }
    return sites;
  }

  /** Takes the lists of the rival whose pairs are `[first, next)`, and of those that may join it. */
  #addListsOfGroups(node: number, { data, length }: IntList, first: number, next: number): void {
    const { entries, missing, missingStart } = this.#index;
    const rival = data[first];
    this.#lists.length = 0;
    for (let i = first; i < next; i += 2) this.#addListOfRival(node, rival, data[i + 1]);
    if (rival === node) return;
    let i = 0;
    for (; data[i] === node; i += 2) this.#addListOfRival(node, node, data[i + 1]);
    const from = missingStart[rival];
    const to = missingStart[rival + 1];
    for (; from < to && i < length; i += 2) {
      const isMissing = inRanges(missing, from, to, siteOf(entries[data[i + 1]]));
      if (isMissing) this.#addListOfRival(node, data[i], data[i + 1]);
    }
  }

  /** Where the parent is the rival, it is the node's own base that a group would take along. */
  #addListOfRival(node: number, rival: number, entry: number): void {
    const { end, entries, entrySets } = this.#index;
    const base = rival === node ? optimalSet(entrySets[entry]) : ownSet(entries[entry]);
    this.#addLists(siteOf(entries[entry]), base, rival, end[rival]);
  }

  /** Notes each list of a site's set, unless it has only the source's edges, `[from, to)`. */
  #addLists(site: number, set: number, from: number, to: number): void {
    const { ranges, rangeStart } = this.#index;
    const rows = this.#lists;
    for (; set !== 0; set &= set - 1) {
      const list = listOf(site, set);
      const first = rangeStart[list];
      const stop = rangeStart[list + 1];
      if (first === stop) continue;
      let at = first + this.#cursors[list];
      at = at > first && ranges[at - 1] >= from
        ? lowerBound(ranges, first, at, from)
        : stepTo(ranges, at, stop, from);
      this.#cursors[list] = at - first;
      const after = stepTo(ranges, at, stop, to + 1);
      if (at === first && after === stop) continue;
      const data = rows.reserve(ROW);
      data[rows.length + LIST] = list;
      // A range that reaches into the source counts on both sides.
      data[rows.length + OWN_FROM] = at + ((at - first) & 1);
      data[rows.length + OWN_TO] = after - ((after - first) & 1);
      rows.length += ROW;
    }
  }

  /**
   * Whether any `j` of the lists have an edge that lacks fewer than `j` of the fence's mutations,
   * apart from `excused` ones that may cost the source nothing. Each count of the lists bounds `j`,
   * and so narrows the edges for the next.
   */
  #areMatchesNear(excused: number): boolean {
    const rows = this.#lists;
    for (let most = rows.length / ROW; most > 0;) {
      const region = this.#fence.lackingFewerThan(most + excused);
      if (region.length === 0) return false;
      let kept = 0;
      for (let row = 0; row < rows.length; row += ROW) {
        if (!this.#meets(row, region)) continue;
        for (let field = 0; field < ROW; field++) rows.data[kept++] = rows.data[row + field];
      }
      if (kept === rows.length) return true;
      rows.length = kept;
      most = kept / ROW;
    }
    return false;
  }

  /** Whether a list may have an edge in a region, apart from the source's own. */
  #meets(row: number, region: Int32Array): boolean {
    const { ranges, rangeStart } = this.#index;
    const { data } = this.#lists;
    const first = rangeStart[data[row + LIST]];
    const stop = rangeStart[data[row + LIST] + 1];
    let budget = MAX_RANGES;
    for (let at = data[row + OWN_FROM]; at > first && ranges[at - 1] > region[0]; at -= 2) {
      if (budget-- === 0 || overlaps(region, ranges[at - 2], ranges[at - 1])) return true;
    }
    const last = region[region.length - 1];
    for (let at = data[row + OWN_TO]; at < stop && ranges[at] < last; at += 2) {
      if (budget-- === 0 || overlaps(region, ranges[at], ranges[at + 1])) return true;
    }
    return false;
  }

  /** Returns how many of the fence's mutations the anchor does not have. */
  #moveTo(anchor: number): number {
    this.#fence.moveTo(anchor);
    if (anchor !== this.#anchor) {
      this.#bases.moveTo(anchor);
      this.#anchor = anchor;
      this.#lostAtAnchor = this.#fence.countUnwanted();
    }
    return this.#lostAtAnchor;
  }

  /** Only where a node has an entry can it differ from its parent, or turn its parent's vote. */
  #countAtEntries(node: number): number {
    const { entries, entryFrom, entryTo } = this.#index;
    const { mutationsAt } = this.#fence;
    let count = 0;
    for (let i = entryFrom[node], to = entryTo[node]; i < to; i++) {
      count += mutationsAt[siteOf(entries[i])];
    }
    return count;
  }

  #countAtNeighbours(node: number): number {
    const { end } = this.#index;
    let count = this.#countAtEntries(node);
    for (let child = node + 1; child < end[node]; child = end[child]) {
      count += this.#countAtEntries(child);
    }
    return count;
  }

  #countMissing(node: number): number {
    const { missing, missingStart } = this.#index;
    if (missingStart[node] === missingStart[node + 1]) return 0;
    return this.#fence.countInRanges(missing, missingStart[node], missingStart[node + 1]);
  }

  /** The same for a group that has all of a node's children that are not N at some site. */
  #countMissingInAll(node: number): number {
    const { end, missingStart } = this.#index;
    let most = 0;
    for (let child = node + 1; child < end[node]; child = end[child]) {
      if (missingStart[child] === missingStart[child + 1]) return 0;
      most = Math.max(most, this.#countMissing(child));
    }
    return most;
  }
}

function overlaps(region: Int32Array, from: number, to: number): boolean {
  const at = lowerBound(region, 0, region.length, from + 1);
  return (at & 1) === 1 || (at < region.length && region[at] < to);
}

/** Like `lowerBound`, for an answer that is mostly close to `at`. */
function stepTo(column: Int32Array, at: number, stop: number, value: number): number {
  for (const last = at + MAX_STEPS; at < stop && column[at] < value; at++) {
    if (at === last) return lowerBound(column, at, stop, value);
  }
  return at;
}
