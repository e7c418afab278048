import { IntList, lowerBound } from "../../../runtime/collections/int_list.ts";
import { MAX_SITES, ownSet, parentSet, SITE_BITS, siteOf } from "../../model/changes.ts";
import { listOf, type SearchIndex } from "../index/range_index.ts";
import { BoundedEdges, INTERVAL, pushInterval } from "./bounded_edges.ts";
import { UNLIMITED } from "./jobs.ts";
import { LineageFence } from "./lineage_fence.ts";
import type { Source } from "./source.ts";

/** Sites of the source's lineage to look at, beyond one for each unit of the limit. */
const SPARE_SITES = 3;
/** Ends the climb for those sites in a deep tree that has few. */
const STEPS_PER_SITE = 8;
/** With this few edges left, scoring them is quicker than ruling them out. */
const FEW_EDGES = 2;
/** Keeps the weighted bounds of `findEqualScore` small. */
const MAX_EQUAL_SCORE_SITES = 1000;
/**
 * The fence pays if the lists to merge are this long, and this many times longer than its region.
 */
const MIN_FENCED_WORK = 128;
const MIN_FENCE_RATIO = 4;

/** A search is quick if its lists are this many times shorter than the tree. */
const QUICK_RATIO = 4;
/** The work that `findEqualScore` allows however small the tree is. */
const FREE_WORK = 10_000;

/**
 * Lists the edges where a source could cost less than a limit. Each site that the source does
 * not match adds 1 to an edge's split cost, and the range index says where a site matches. So
 * any choice of sites gives a lower bound for whole ranges of edges at once. The best choices are
 * the sites that the source pays for now, and then the changes on its way up to the root.
 */
export class CandidateFinder {
  /** The result: ascending intervals, each with the correction to its points' split costs. */
  readonly intervals = new IntList();
  readonly fence: LineageFence;

  readonly #index: SearchIndex;
  readonly #wanted: Uint8Array;
  /** The edges not yet ruled out. */
  readonly #edges: BoundedEdges;
  /**
   * The sites to bound by, shortest list first: above `SITE_BITS` is the logarithm of its length.
   */
  readonly #sites = new IntList();
  readonly #chosen: Uint8Array;

  /** `wanted` holds the current source's sets. */
  constructor(index: SearchIndex, wanted: Uint8Array) {
    this.#index = index;
    this.#wanted = wanted;
    this.#chosen = new Uint8Array(wanted.length);
    this.#edges = new BoundedEdges(index);
    this.fence = new LineageFence(index, wanted);
  }

  /**
   * Fills `intervals` with edges, among which are all within `radius` that cost under `limit`. By
   * default that is what going back to the anchor costs at most. For a group, that may be a gain.
   */
  find(source: Source, radius: number, limit: number = source.savingSites.length): void {
    const anchorGains = limit === source.savingSites.length && limit < source.saving;
    const { entryCount, parent } = this.#index;
    const edges = this.#edges;
    this.#chooseSites(source, limit);
    // Where the anchor gains, an earlier edge that ties with it wins if it is listed. Stored move
    // files depend on which edges are, so such a source gets no fence.
    const top = this.#start(source, radius, anchorGains ? UNLIMITED : limit);

    // On dense data the lists are many and long, and a pass over all that is in reach is less work.
    const work = this.#mergeWork(limit);
    const isSmall = radius < parent.length && edges.keepWithin(source.anchor, top, radius, work);
    if (!isSmall && work <= 2 * (entryCount + parent.length)) this.#narrowByChosenSites(limit);
    this.#addCorrections(source, anchorGains ? source.anchor : -1);
  }

  /** Whether the last search left more than so many edges, apart from corrected ones. */
  hasMoreThan(edges: number): boolean {
    return this.#edges.hasMoreThan(edges);
  }

  /** Whether `find` under a limit takes far less work than a pass over the tree. */
  isQuickUnder(source: Source, limit: number): boolean {
    this.#chooseSites(source, limit);
    return this.#mergeWork(limit) * QUICK_RATIO < this.#index.parent.length;
  }

  /**
   * Fills `intervals` with edges that may lose nothing by sharing one of the source's mutations,
   * where the many other ties only make empty edges. Those before a place that `pick` chooses are
   * left out.
   */
  findEqualScore(source: Source, radius: number, pick: number): void {
    const { savingSites } = source;
    const saving = savingSites.length;
    const intervals = this.intervals;
    const { entryCount, parent } = this.#index;
    intervals.length = 0;
    if (saving > MAX_EQUAL_SCORE_SITES) return;
    this.#chooseSites(source, saving + 1);
    if (this.#mergeWork(saving + 1) > 2 * (entryCount + parent.length) + FREE_WORK) return;
    this.#start(source, radius, saving + 1);
    // With these weights, missing all the saving sites is as bad as missing any one more than that.
    for (let i = 0; i < this.#sites.length && this.#edges.hasMoreThan(0); i++) {
      const site = this.#sites.data[i] & MAX_SITES;
      const saves = savingSites.data[lowerBound(savingSites.data, 0, saving - 1, site)] === site;
      this.#edges.narrow(
        site,
        this.#wanted[site],
        saves ? saving + 1 : saving,
        saving * (saving + 1),
      );
    }
    this.#addCorrections(source, -1);
    // An edge that costs more without the source matched only by the source's own vote.
    let kept = 0;
    for (let i = 0; i < intervals.length; i += INTERVAL) {
      if (intervals.data[i + 2] > 0) continue;
      for (let field = 0; field < INTERVAL; field++) {
        intervals.data[kept++] = intervals.data[i + field];
      }
    }

    const skipped = kept === 0 ? 0 : (pick >>> 0) % (kept / INTERVAL) * INTERVAL;
    if (skipped > 0) intervals.data.copyWithin(0, skipped, kept);
    intervals.length = kept - skipped;
  }

  /** Fills `intervals` with edges, among which are all where a new sample costs under `limit`. */
  findCheaperThan(source: Source, limit: number): void {
    this.#chooseSites(source, limit);
    this.#start(source, UNLIMITED, limit);
    this.#narrowByChosenSites(limit);
    this.#addCorrections(source, source.anchor);
  }

  /** After `findCheaperThan`: its intervals below the root, each with its lower bound. */
  get bounded(): IntList {
    return this.#edges.intervals;
  }

  /** How many of the sites that a source pays for match at no edge at all. */
  countUnmatchedSites({ savingSites, changes }: Source): number {
    let count = 0;
    for (let i = 0, at = 0; i < savingSites.length; i++) {
      const site = savingSites.data[i];
      while (siteOf(changes.data[at]) !== site) at++;
      if (this.#listLength(site, ownSet(changes.data[at])) === 0) count++;
    }
    return count;
  }

  /** Fills `intervals` with one point. */
  only(source: Source, point: number): void {
    let correction = 0;
    for (const noted of source.corrections.view()) {
      if (noted >> 1 === point) correction += noted & 1 ? 1 : -1;
    }
    this.intervals.length = 0;
    pushInterval(this.intervals, point, point + 1, correction);
  }

  /**
   * Starts from the edges that may be within the radius and cost under the limit, less the source's
   * own. Returns the root of a subtree that holds all within the radius.
   */
  #start(source: Source, radius: number, limit: number): number {
    const { anchor, members } = source;
    const { parent, depth } = this.#index;
    if (source.isAbove) {
      this.#edges.startBelow(anchor);
      return anchor;
    }
    let top = radius > depth[anchor] ? 0 : anchor;
    for (let steps = 1; steps < radius && top > 0; steps++) top = parent[top];

    const { fence } = this;
    const work = this.#mergeWork(limit);
    const region = work < MIN_FENCED_WORK ? fence.everywhere : fence.around(anchor, limit);
    const pays = region.length * MIN_FENCE_RATIO < work;
    this.#edges.startWithin(pays ? region : fence.everywhere, top, members);
    return top;
  }

  /** The upward phase: a change above the anchor counts against all the edges beyond it. */
  #chooseSites({ anchor, savingSites, isAbove }: Source, limit: number): void {
    const { parent, entries, entryFrom, entryTo } = this.#index;
    const sites = this.#sites;
    sites.length = 0;
    for (let i = 0; i < savingSites.length; i++) this.#choose(savingSites.data[i]);
    const enough = sites.length + limit + SPARE_SITES;
    let steps = isAbove ? 0 : enough * STEPS_PER_SITE;
    for (let node = anchor; node > 0 && sites.length < enough && steps > 0; node = parent[node]) {
      steps--;
      for (let i = entryFrom[node]; i < entryTo[node] && sites.length < enough; i++) {
        const site = siteOf(entries[i]);
        if ((this.#wanted[site] & parentSet(entries[i])) === 0) this.#choose(site);
      }
    }
    for (let i = 0; i < sites.length; i++) this.#chosen[sites.data[i] & MAX_SITES] = 0;
    sites.sort();
  }

  #choose(site: number): void {
    if (this.#chosen[site]) return;
    this.#chosen[site] = 1;
    this.#sites.push(((32 - Math.clz32(this.#listLength(site))) << SITE_BITS) | site);
  }

  #listLength(site: number, bases: number = this.#wanted[site]): number {
    const { rangeStart } = this.#index;
    let length = 0;
    for (let set = bases; set !== 0; set &= set - 1) {
      const list = listOf(site, set);
      length += rangeStart[list + 1] - rangeStart[list];
    }
    return length;
  }

  /** Nothing is ruled out before `limit` lists are merged. This estimates the steps for that. */
  #mergeWork(limit: number): number {
    let work = 0;
    for (let i = 0; i < Math.min(limit, this.#sites.length); i++) {
      work += (limit - i) * this.#listLength(this.#sites.data[i] & MAX_SITES);
    }
    return work;
  }

  #narrowByChosenSites(limit: number): void {
    const { data, length } = this.#sites;
    for (let i = 0; i < length && this.#edges.hasMoreThan(FEW_EDGES); i++) {
      const site = data[i] & MAX_SITES;
      this.#edges.narrow(site, this.#wanted[site], 1, limit);
    }
  }

  /** The bounds hold for the unpruned tree, so each corrected edge gets an interval of its own. */
  #addCorrections({ corrections }: Source, alwaysListed: number): void {
    const { data: remaining, length } = this.#edges.intervals;
    const intervals = this.intervals;

    // Two corrections that cancel give this edge an interval of its own, at its true cost.
    if (alwaysListed >= 0) {
      corrections.push(alwaysListed * 2);
      corrections.push(alwaysListed * 2 + 1);
    }
    corrections.sort();
    intervals.length = 0;
    let i = 0;
    let done = 0;
    for (let j = 0; j <= corrections.length;) {
      const edge = j < corrections.length ? corrections.data[j] >> 1 : this.#index.parent.length;
      for (; i < length && remaining[i] < edge; i += INTERVAL) {
        pushInterval(intervals, Math.max(remaining[i], done), Math.min(remaining[i + 1], edge), 0);
        if (remaining[i + 1] > edge) break;
      }
      if (j === corrections.length) break;
      let correction = 0;
      while (j < corrections.length && corrections.data[j] >> 1 === edge) {
        correction += corrections.data[j++] & 1 ? 1 : -1;
      }
      const isRemaining = i < length && remaining[i] <= edge;
      if (isRemaining || correction < 0 || edge === alwaysListed) {
        pushInterval(intervals, edge, edge + 1, correction);
      }
      done = edge + 1;
    }
  }
}
