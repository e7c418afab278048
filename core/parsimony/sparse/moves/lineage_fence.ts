import { isAmbiguous } from "../../../formats/bases.ts";
import { IntList, lowerBound } from "../../../runtime/collections/int_list.ts";
import { parentSet, siteOf } from "../../model/changes.ts";
import { listOf, type SearchIndex } from "../index/range_index.ts";
import { optimalSet } from "../index/tree_index.ts";

/** A mutation above fewer nodes has too few sources to share the work of its regions. */
const MIN_CLADE_SIZE = 256;
/** Bounds the mutations of a lineage: so many for each halving of the clade's size. */
const MUTATIONS_PER_HALVING = 6;
/** A source that may differ at more of them is not fenced in. */
const MAX_MISMATCHES = 16;
/** A gap is closed if it is this many times shorter than the range on either side of it. */
const GAP_RATIO = 2;

const NOWHERE = new Int32Array(0);

/** A mutation on the way from the root to the anchor. */
interface LineageMutation {
  readonly node: number;
  readonly site: number;
  readonly base: number;
  /**
   * At `k`, ranges that hold all the edges that lack fewer than `k` of the mutations from the root
   * down to this one. They are worked out as they are needed.
   */
  readonly regions: Int32Array[];
}

/**
 * Narrows a search to the neighbourhood of its source, before any list is read whole. A site's
 * lists grow with the tree, so without this a round would take quadratic time. Sources come in
 * preorder and share most of their lineage, so each mutation's list is cut down once for them all.
 */
export class LineageFence {
  /** One range with all the edges. */
  readonly everywhere: Int32Array;
  /** Per site, how many of the lineage's mutations lie there. */
  readonly mutationsAt: Uint8Array;
  readonly #index: SearchIndex;
  readonly #wanted: Uint8Array;
  /** The anchor's ancestors that have large clades, from the root down; and their mutations. */
  readonly #path = new IntList();
  readonly #mutations: LineageMutation[] = [];
  /** The sites of those, ascending. It is empty until it is needed. */
  readonly #sites = new IntList();
  #anchor = -1;

  readonly #matching = new IntList();
  readonly #merged = new IntList();

  /** `wanted` holds the current source's sets. */
  constructor(index: SearchIndex, wanted: Uint8Array) {
    this.#index = index;
    this.#wanted = wanted;
    this.everywhere = Int32Array.of(0, index.parent.length);
    this.mutationsAt = new Uint8Array(wanted.length);
    this.#path.push(0);
  }

  /**
   * Ranges that hold all the edges where the current source, from `anchor`, costs under `limit`.
   */
  around(anchor: number, limit: number): Int32Array {
    this.moveTo(anchor);
    // An edge loses nothing by lacking a mutation that the source may lack too.
    return this.lackingFewerThan(limit + this.countUnwanted());
  }

  /** Ranges that hold all the edges that lack fewer than so many of the lineage's mutations. */
  lackingFewerThan(mismatches: number): Int32Array {
    const mutations = this.#mutations;
    if (mismatches > Math.min(mutations.length, MAX_MISMATCHES)) return this.everywhere;

    let known = mutations.length;
    while (known > 0 && mutations[known - 1].regions.length <= mismatches) known--;
    for (let i = known; i < mutations.length; i++) this.#addRegions(i, mismatches);
    return mutations[mutations.length - 1].regions[mismatches];
  }

  /** How many of the lineage's mutations are not the only base that is wanted at their site. */
  countUnwanted(): number {
    const mutations = this.#mutations;
    const wanted = this.#wanted;
    let count = 0;
    for (let i = 0; i < mutations.length; i++) {
      if (wanted[mutations[i].site] !== mutations[i].base) count++;
    }
    return count;
  }

  /** How many of the lineage's mutations lie in some ranges of sites. */
  countInRanges(ranges: Int32Array, from: number, to: number): number {
    const sites = this.#sites;
    if (sites.length === 0) {
      for (const { site } of this.#mutations) sites.push(site);
      sites.sort();
    }
    let count = 0;
    for (let i = from, at = 0; i < to; i += 2) {
      const first = lowerBound(sites.data, at, sites.length, ranges[i]);
      at = first;
      while (at < sites.length && sites.data[at] < ranges[i + 1]) at++;
      count += at - first;
    }
    return count;
  }

  /** Takes the lineage from the root to an anchor. */
  moveTo(anchor: number): void {
    if (anchor === this.#anchor) return;
    const { parent, end } = this.#index;
    const path = this.#path;
    const mutations = this.#mutations;
    const isAbove = (node: number): boolean => node <= anchor && anchor < end[node];
    while (!isAbove(path.data[path.length - 1])) path.length--;
    while (mutations.length > 0 && !isAbove(mutations[mutations.length - 1].node)) {
      this.mutationsAt[mutations.pop()!.site]--;
      this.#sites.length = 0;
    }

    const kept = path.length;
    for (let node = anchor; node !== path.data[kept - 1]; node = parent[node]) {
      if (end[node] - node >= MIN_CLADE_SIZE) path.push(node);
    }
    if (path.length > kept + 1) path.sort(kept);
    for (let i = kept; i < path.length; i++) this.#enter(path.data[i]);
    this.#anchor = anchor;
  }

  #enter(node: number): void {
    const { top, entries, entrySets, entryFrom, entryTo } = this.#index;
    const mutations = this.#mutations;
    for (let i = entryFrom[node]; i < entryTo[node] && this.#hasRoomFor(node); i++) {
      const site = siteOf(entries[i]);
      const base = optimalSet(entrySets[i]);
      // A reversion's base is found nearly everywhere, and so rules nothing out.
      if (isAmbiguous(base) || base === parentSet(entries[i]) || (base & top[site]) !== 0) continue;
      if (mutations.some((other) => other.site === site && other.base === base)) continue;
      mutations.push({ node, site, base, regions: [NOWHERE] });
      this.mutationsAt[site]++;
      this.#sites.length = 0;
    }
  }

  #hasRoomFor(node: number): boolean {
    const { end } = this.#index;
    const earlier = this.#mutations.at(-MUTATIONS_PER_HALVING)?.node;
    return earlier === undefined || (end[node] - node) * 2 <= end[earlier] - earlier;
  }

  /**
   * An edge lacks under `k` if it has the latest mutation, or else lacks under `k - 1` of the rest.
   */
  #addRegions(rank: number, upTo: number): void {
    const { site, base, regions } = this.#mutations[rank];
    const before = (k: number): Int32Array => {
      if (k > rank) return this.everywhere;
      return k === 0 ? NOWHERE : this.#mutations[rank - 1].regions[k];
    };
    for (let k = regions.length; k <= upTo; k++) {
      if (k > rank + 1) {
        regions.push(this.everywhere);
      } else {
        this.#findMatching(before(k), listOf(site, base));
        regions.push(this.#uniteWithMatching(before(k - 1)));
      }
    }
  }

  /** Fills `#matching` with the parts of a list's ranges that lie in a region. */
  #findMatching(region: Int32Array, list: number): void {
    const { ranges, rangeStart } = this.#index;
    const from = rangeStart[list];
    const to = rangeStart[list + 1];
    const matching = this.#matching;
    matching.length = 0;
    for (let i = 0, at = from; i < region.length; i += 2) {
      at = lowerBound(ranges, at, to, region[i] + 1);
      for (let j = at - ((at - from) & 1); j < to && ranges[j] < region[i + 1]; j += 2) {
        matching.push(Math.max(ranges[j], region[i]));
        matching.push(Math.min(ranges[j + 1], region[i + 1]));
      }
    }
  }

  /** The union need not be exact, and closing its small gaps keeps it short. */
  #uniteWithMatching(region: Int32Array): Int32Array {
    const { data: matching, length: count } = this.#matching;
    const merged = this.#merged;
    merged.length = 0;
    const out = merged.reserve(count + region.length);
    let at = 0;
    for (let i = 0, j = 0; i < count || j < region.length;) {
      const isMatching = j === region.length || (i < count && matching[i] <= region[j]);
      const start = isMatching ? matching[i++] : region[j++];
      const end = isMatching ? matching[i++] : region[j++];
      const longer = at === 0 ? -1 : Math.max(end - start, out[at - 1] - out[at - 2]);
      if (at > 0 && (start - out[at - 1]) * GAP_RATIO <= longer) {
        out[at - 1] = Math.max(out[at - 1], end);
      } else {
        out[at++] = start;
        out[at++] = end;
      }
    }
    return out.slice(0, at);
  }
}
