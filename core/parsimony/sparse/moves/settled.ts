import { Arena, type SharedArena } from "../../../runtime/collections/arena.ts";
import { Random, scramble } from "../../../runtime/random.ts";
import { parentSet, siteOf } from "../../model/changes.ts";
import type { RangeLists, SearchIndex } from "../index/range_index.ts";
import { optimalSet } from "../index/tree_index.ts";
import type { Proposal } from "./proposals.ts";

/** Sums of a few hundred multiples of such keys are exact, and two seldom agree by chance. */
const KEY_RANGE = 2 ** 40;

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
  readonly searchIndex: SearchIndex;
  readonly ids: Int32Array;
}

/** Per node, a hash of the bases that its edge can take; and one of all else about it. */
interface Hashes {
  readonly ofEdge: Float64Array;
  readonly ofSource: Int32Array;
}

/** Remembers the tree of the latest search of all sources, as hashes. */
export class SearchMemory {
  #keys: Float64Array = new Float64Array(0);
  readonly #arena = new Arena();
  #top: Uint8Array | undefined;
  /** By id. The hash of the edge is NaN for a node that had a move. */
  #remembered: Hashes | undefined;
  #latest: { readonly index: SearchIndex; readonly hashes: Hashes } | undefined;

  /** `found` has every move that gains, with no limit on the radius. */
  remember(tree: Numbered, found: readonly Proposal[]): void {
    const { ids, searchIndex: index } = tree;
    const byId = orderById(this.#hashesOf(tree), ids, this.#arena);
    for (const { sources } of found) byId.ofEdge[ids[sources[0]]] = NaN;
    this.#remembered = byId;
    this.#top = index.top.slice();
    this.#latest = undefined;
  }

  recall(tree: Numbered, arena: SharedArena): Settled | undefined {
    const { ids, searchIndex: index } = tree;
    const before = this.#remembered;
    if (!before || this.#top!.some((set, site) => set !== index.top[site])) return undefined;
    const now = this.#hashesOf(tree);
    const sources = arena.bytes("settled", ids.length);
    const nextFresh = this.#arena.ints("nextFresh", ids.length + 1);
    compare(before, now, ids, { sources, nextFresh });
    return {
      sources,
      subtrees: markWholeSubtrees(index.parent, sources, arena.bytes("subtrees", ids.length)),
      fresh: keepFreshRanges(index, nextFresh, arena),
    };
  }

  #hashesOf({ searchIndex: index, ids }: Numbered): Hashes {
    if (this.#latest?.index === index) return this.#latest.hashes;
    if (this.#keys.length === 0) this.#keys = randomKeys(index.top.length);
    const hashes = {
      ofEdge: this.#arena.floats("ofEdge", ids.length),
      ofSource: this.#arena.ints("ofSource", ids.length).fill(0),
    };
    hashEdges(index, this.#keys, hashes.ofEdge);
    hashSources(index, ids, hashes.ofSource);
    this.#latest = { index, hashes };
    return hashes;
  }
}

function randomKeys(count: number): Float64Array {
  const random = new Random(0);
  const half = Math.sqrt(KEY_RANGE);
  return new Float64Array(count).map(() => random.below(half) * half + random.below(half));
}

function orderById({ ofEdge, ofSource }: Hashes, ids: Int32Array, arena: Arena): Hashes {
  const size = maxOf(ids) + 1;
  const byId = {
    ofEdge: arena.floats("ofEdge by id", size).fill(NaN),
    ofSource: arena.ints("ofSource by id", size),
  };
  for (let node = 0; node < ids.length; node++) {
    byId.ofEdge[ids[node]] = ofEdge[node];
    byId.ofSource[ids[node]] = ofSource[node];
  }
  return byId;
}

function maxOf(values: Int32Array): number {
  let max = 0;
  for (let i = 0; i < values.length; i++) max = Math.max(max, values[i]);
  return max;
}

/** Fills `sources`; and `nextFresh` with, per edge, the first from there on that has changed. */
function compare(
  before: Hashes,
  now: Hashes,
  ids: Int32Array,
  { sources, nextFresh }: { sources: Uint8Array; nextFresh: Int32Array },
): void {
  nextFresh[ids.length] = ids.length;
  for (let node = ids.length - 1; node >= 0; node--) {
    const id = ids[node];
    const isSame = id < before.ofEdge.length && before.ofEdge[id] === now.ofEdge[node];
    nextFresh[node] = isSame ? nextFresh[node + 1] : node;
    sources[node] = isSame && before.ofSource[id] === now.ofSource[node] ? 1 : 0;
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
): RangeLists {
  const keptStart = arena.ints("fresh rangeStart", rangeStart.length);
  const kept = arena.ints("fresh ranges", ranges.length);
  let count = 0;
  for (let list = 1; list < rangeStart.length; list++) {
    for (let i = rangeStart[list - 1], to = rangeStart[list]; i < to; i += 2) {
      const first = nextFresh[ranges[i]];
      if (first >= ranges[i + 1]) continue;
      kept[count++] = first;
      kept[count++] = ranges[i + 1];
    }
    keptStart[list] = count;
  }
  return { rangeStart: keptStart, ranges: kept.subarray(0, count) };
}

function hashEdges(index: SearchIndex, keys: Float64Array, hashes: Float64Array): void {
  const { depth, entries, entrySets, entryFrom, entryTo } = index;
  // By depth, a hash of the optimal sets above the node. It is the same by whatever path.
  const above = new Float64Array(index.height + 2);
  for (let node = 0; node < depth.length; node++) {
    let optimal = above[depth[node]];
    let ofEdge = optimal;
    for (let i = entryFrom[node], to = entryTo[node]; i < to; i++) {
      const key = keys[siteOf(entries[i])];
      optimal += key * (optimalSet(entrySets[i]) - parentSet(entries[i]));
      ofEdge += key * (optimalSet(entrySets[i]) & ~parentSet(entries[i]));
    }
    above[depth[node] + 1] = optimal;
    hashes[node] = ofEdge;
  }
}

/** `hashes` starts as zeros. */
function hashSources(index: SearchIndex, ids: Int32Array, hashes: Int32Array): void {
  const { parent, entries, entrySets, entryFrom, entryTo } = index;
  const { close, closeStart, missing, missingStart } = index;

  for (let node = ids.length - 1; node >= 0; node--) {
    // So far a node has the sum over the ids below it, and only that is passed on.
    let hash = (hashes[node] + scramble(ids[node] + 1)) | 0;
    if (node > 0) hashes[parent[node]] += hash;
    for (let i = entryFrom[node], to = entryTo[node]; i < to; i++) {
      hash = scramble(hash ^ entries[i]) ^ entrySets[i];
    }
    for (let i = closeStart[node]; i < closeStart[node + 1]; i++) hash = scramble(hash ^ close[i]);
    for (let i = missingStart[node]; i < missingStart[node + 1]; i++) {
      hash = scramble(hash ^ missing[i]);
    }
    hashes[node] = hash;
  }
}
