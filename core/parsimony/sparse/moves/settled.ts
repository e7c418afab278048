import { SharedArena } from "../../../runtime/collections/arena.ts";
import { lowerBound } from "../../../runtime/collections/int_list.ts";
import { fillColumn } from "../../../runtime/threads/columns.ts";
import { ALONE, type Part, type Team } from "../../../runtime/threads/team.ts";
import type { RangeLists } from "../index/range_index.ts";
import type { TreeIndex } from "../index/tree_index.ts";
import { type Hashes, hashNodes } from "./node_hashes.ts";
import type { Proposal } from "./proposals.ts";

/**
 * What an earlier search of all sources proves about a tree that has been edited since. A split
 * cost depends only on the sets of the source and of the edge. So a source that had no move, and is
 * the same now, can have one only at an edge that is not.
 */
export interface Settled {
  /** Per node, 1 if it had no move, and has the same votes and the same nodes below it. */
  readonly sources: Uint8Array;
  /** Per node, 1 if that holds for its whole subtree, which then gains by no other root. */
  readonly subtrees: Uint8Array;
  /** The index's lists, with only the ranges that hold a new or changed edge. */
  readonly fresh: RangeLists;
}

/** An indexed tree, and for each of its nodes a number that lasts through edits. */
interface Numbered {
  readonly index: TreeIndex;
  readonly ids: Int32Array;
}

/** Remembers the tree of the latest search of all sources, as hashes. */
export class SearchMemory {
  readonly #arena = new SharedArena();
  #top: Uint8Array | undefined;
  /** By id. A node that had a move has the hash of its source inverted. */
  #remembered: Hashes | undefined;
  #latest: { readonly index: TreeIndex; readonly hashes: Hashes } | undefined;

  constructor(private readonly team: Team = ALONE) {}

  /** `found` has every move that gains, with no limit on the radius. */
  remember(tree: Numbered, found: readonly Proposal[]): void {
    const { ids, index } = tree;
    const size = maxOf(ids) + 1;
    const ofEdge = this.#arena.floats("ofEdge by id", size);
    // With all its bits set, a number is NaN, which equals no hash.
    fillColumn(this.team, new Int32Array(ofEdge.buffer, 0, 2 * size), -1);
    const byId = { ofEdge, ofSource: this.#arena.ints("ofSource by id", size) };
    const now = this.#hashesOf(tree);
    this.team.run(orderById, { now, byId, ids }, this.team.divide(ids.length));
    for (const { sources } of found) byId.ofSource[ids[sources[0]]] = ~now.ofSource[sources[0]];
    this.#remembered = byId;
    this.#top = index.top.slice();
    this.#latest = undefined;
  }

  recall(tree: Numbered & { searchIndex: RangeLists }, arena: SharedArena): Settled | undefined {
    const { ids, index } = tree;
    const byId = this.#remembered;
    if (!byId || this.#top!.some((set, site) => set !== index.top[site])) return undefined;
    const now = this.#hashesOf(tree);
    const sources = arena.bytes("settled", ids.length);
    const nextFresh = this.#perNode(ids);
    const parts = this.team.divide(ids.length);
    this.team.run(compareHashes, { now, byId, ids, sources, nextFresh }, parts);
    joinFresh(nextFresh, parts);
    return {
      sources,
      subtrees: markWholeSubtrees(index.parent, sources, arena.bytes("subtrees", ids.length)),
      fresh: keepFreshRanges(tree.searchIndex, nextFresh, arena, this.team),
    };
  }

  /** One column serves first for the sums of the ids, and then for the next fresh edges. */
  #perNode(ids: Int32Array): Int32Array {
    return this.#arena.ints("per node", ids.length + 1);
  }

  #hashesOf({ index, ids }: Numbered): Hashes {
    if (this.#latest?.index !== index) {
      this.#latest = {
        index,
        hashes: hashNodes(index, ids, this.#perNode(ids), this.#arena, this.team),
      };
    }
    return this.#latest.hashes;
  }
}

interface Comparing {
  readonly now: Hashes;
  readonly byId: Hashes;
  readonly ids: Int32Array;
}

export function orderById({ now, byId, ids }: Comparing, parts: Iterable<Part>): void {
  for (const { from, to } of parts) {
    for (let node = from; node < to; node++) {
      byId.ofEdge[ids[node]] = now.ofEdge[node];
      byId.ofSource[ids[node]] = now.ofSource[node];
    }
  }
}

function maxOf(values: Int32Array): number {
  let max = 0;
  for (let i = 0; i < values.length; i++) max = Math.max(max, values[i]);
  return max;
}

/**
 * Fills `sources`; and `nextFresh` with, per edge, the first from there on that has changed, or
 * else the end of its part.
 */
export function compareHashes(
  comparing: Comparing & { sources: Uint8Array; nextFresh: Int32Array },
  parts: Iterable<Part>,
): void {
  const { now, byId, ids, sources, nextFresh } = comparing;
  for (const { from, to } of parts) {
    for (let node = to - 1, fresh = to; node >= from; node--) {
      const id = ids[node];
      const isSame = id < byId.ofEdge.length && byId.ofEdge[id] === now.ofEdge[node];
      if (!isSame) fresh = node;
      nextFresh[node] = fresh;
      sources[node] = isSame && byId.ofSource[id] === now.ofSource[node] ? 1 : 0;
    }
  }
}

/** Lets the unchanged edges at the end of each part point into the later parts. */
function joinFresh(nextFresh: Int32Array, parts: readonly Part[]): void {
  nextFresh[nextFresh.length - 1] = nextFresh.length - 1;
  for (const { from, to } of parts.toReversed()) {
    nextFresh.fill(nextFresh[to], lowerBound(nextFresh, from, to, to), to);
  }
}

function markWholeSubtrees(parent: Int32Array, sources: Uint8Array, marks: Uint8Array): Uint8Array {
  marks.set(sources);
  for (let node = parent.length - 1; node > 0; node--) marks[parent[node]] &= marks[node];
  return marks;
}

function keepFreshRanges(
  { rangeStart, ranges }: RangeLists,
  nextFresh: Int32Array,
  arena: SharedArena,
  team: Team,
): RangeLists {
  const fresh = {
    rangeStart: arena.ints("fresh rangeStart", rangeStart.length),
    ranges: arena.ints("fresh ranges", ranges.length),
  };
  const parts = team.divide(rangeStart.length - 1);
  team.run(filterRanges, { all: { rangeStart, ranges }, fresh, nextFresh }, parts);
  // Each part has kept its ranges where its old ones began, and those are now joined up.
  let count = 0;
  for (const { from, to } of parts) {
    const first = rangeStart[from];
    if (from < to) fresh.ranges.copyWithin(count, first, fresh.rangeStart[to]);
    for (let list = from + 1; list <= to; list++) fresh.rangeStart[list] += count - first;
    count = fresh.rangeStart[to];
  }
  return { rangeStart: fresh.rangeStart, ranges: fresh.ranges.subarray(0, count) };
}

export function filterRanges(
  { all, fresh, nextFresh }: { all: RangeLists; fresh: RangeLists; nextFresh: Int32Array },
  parts: Iterable<Part>,
): void {
  const { rangeStart, ranges } = all;
  const kept = fresh.ranges;
  for (const { from, to } of parts) {
    for (let list = from, at = rangeStart[from]; list < to; list++) {
      for (let i = rangeStart[list], stop = rangeStart[list + 1]; i < stop; i += 2) {
        const first = nextFresh[ranges[i]];
        if (first >= ranges[i + 1]) continue;
        kept[at++] = first;
        kept[at++] = ranges[i + 1];
      }
      fresh.rangeStart[list + 1] = at;
    }
  }
}
