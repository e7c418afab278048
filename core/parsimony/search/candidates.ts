import { baseIndex, firstBase, isAmbiguous } from "../../formats/bases.ts";
import { IntList, lowerBound } from "../../runtime/collections/int_list.ts";
import { MAX_SITES, parentSet, SITE_BITS, siteOf } from "../tree/changes.ts";
import { UNLIMITED } from "./jobs.ts";
import type { SearchIndex } from "./range_index.ts";
import type { Source } from "./source.ts";

/**
 * An *interval* is three integers: its first point, one past its last, and a number for them all.
 */
export const INTERVAL = 3;

/** Sites of the source's lineage to look at, beyond one for each unit of the limit. */
const SPARE_SITES = 3;
/** Ends the climb for those sites in a deep tree that has few. */
const STEPS_PER_SITE = 8;
/** With this few edges left, scoring them is quicker than ruling them out. */
const FEW_EDGES = 2;
/** Keeps the weighted bounds of `findEqualScore` small. */
const MAX_EQUAL_SCORE_SITES = 1000;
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

  readonly #index: SearchIndex;
  readonly #wanted: Uint8Array;
  /** The intervals not yet ruled out, each with its lower bound; and the next such list. */
  #remaining = new IntList();
  #spare = new IntList();
  readonly #union = new IntList();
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
  }

  /**
   * Fills `intervals` with edges, among which is a best destination within `radius` if any gains.
   * With `ties`, they include all the edges that lose nothing.
   */
  find(source: Source, radius: number, ties: boolean = false): void {
    // Going back to the anchor costs this at most. For a group, that may be a gain already.
    const limit = source.savingSites.length + (ties ? 1 : 0);
    const { entries, parent } = this.#index;
    const top = this.#startAround(source, radius);
    this.#chooseSites(source, limit);
    // On dense data the lists are many and long, and a pass over all that is in reach is less work.
    const work = this.#mergeWork(limit);
    const isSmall = radius < parent.length && this.#keepWithin(source.anchor, top, radius, work);
    if (!isSmall && work <= 2 * (entries.length + parent.length)) this.#narrowByChosenSites(limit);
    this.#addCorrections(source, limit < source.saving ? source.anchor : -1);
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
    const { entries, parent } = this.#index;
    intervals.length = 0;
    if (saving > MAX_EQUAL_SCORE_SITES) return;
    this.#startAround(source, radius);
    this.#chooseSites(source, saving + 1);
    if (this.#mergeWork(saving + 1) > 2 * (entries.length + parent.length) + FREE_WORK) return;
    // With these weights, missing all the saving sites is as bad as missing any one more than that.
    for (let i = 0; i < this.#sites.length && this.#remaining.length > 0; i++) {
      const site = this.#sites.data[i] & MAX_SITES;
      const saves = savingSites.data[lowerBound(savingSites.data, 0, saving - 1, site)] === site;
      this.#narrow(site, saves ? saving + 1 : saving, saving * (saving + 1));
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
    this.#startAround(source, UNLIMITED);
    this.#chooseSites(source, limit);
    this.#narrowByChosenSites(limit);
    this.#addCorrections(source, source.anchor);
  }

  /** After `findCheaperThan`: its intervals below the root, each with its lower bound. */
  get bounded(): IntList {
    return this.#remaining;
  }

  /** How many of the sites that a source pays for match at no edge at all. */
  countUnmatchedSites({ savingSites }: Source): number {
    let count = 0;
    for (let i = 0; i < savingSites.length; i++) {
      if (this.#listLength(savingSites.data[i]) === 0) count++;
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

  /** Starts from a subtree that holds all within the radius, less the source. Returns its root. */
  #startAround({ anchor, members, isAbove }: Source, radius: number): number {
    const { parent, end, depth } = this.#index;
    const remaining = this.#remaining;
    remaining.length = 0;
    if (isAbove) {
      pushInterval(remaining, anchor + 1, end[anchor], 0);
      return anchor;
    }
    let top = radius > depth[anchor] ? 0 : anchor;
    for (let steps = 1; steps < radius && top > 0; steps++) top = parent[top];
    let start = top;
    for (let i = 0; i < members.length; i++) {
      pushInterval(remaining, start, members.data[i], 0);
      start = end[members.data[i]];
    }
    pushInterval(remaining, start, end[top], 0);
    return top;
  }

  /** Cuts the intervals down to the edges within the radius, if that takes under `budget` steps. */
  #keepWithin(anchor: number, top: number, radius: number, budget: number): boolean {
    const { parent, end, depth } = this.#index;
    const remaining = this.#remaining;
    const near = this.#spare;
    const isAbove = (node: number): boolean => node <= anchor && anchor < end[node];
    near.length = 0;
    for (let i = 0, fork = top; i < remaining.length; i += INTERVAL) {
      for (let node = remaining.data[i]; node < remaining.data[i + 1];) {
        budget--;
        if (budget < 0) return false;
        if (isAbove(node)) fork = node;
        else if (isAbove(parent[node])) fork = parent[node];
        const isNear = depth[anchor] + depth[node] - 2 * depth[fork] <= radius;
        if (isNear) pushInterval(near, node, node + 1, 0);
        node = isNear ? node + 1 : end[node];
      }
    }
    this.#remaining = near;
    this.#spare = remaining;
    return true;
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

  #listLength(site: number): number {
    const { rangeStart } = this.#index;
    let length = 0;
    for (let set = this.#wanted[site]; set !== 0; set &= set - 1) {
      const list = site * 4 + baseIndex(firstBase(set));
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
    for (let i = 0; i < length && !this.#fewLeft(); i++) {
      this.#narrow(data[i] & MAX_SITES, 1, limit);
    }
  }

  #fewLeft(): boolean {
    const { data, length } = this.#remaining;
    let edges = 0;
    for (let i = 0; i < length && edges <= FEW_EDGES; i += INTERVAL) edges += data[i + 1] - data[i];
    return edges <= FEW_EDGES;
  }

  /** Raises the bound of the edges that do not match at `site`, and drops those at the limit. */
  #narrow(site: number, weight: number, limit: number): void {
    const { ranges, rangeStart } = this.#index;
    const set = this.#wanted[site];
    const remaining = this.#remaining;
    const next = this.#spare;
    if (isAmbiguous(set)) {
      const union = this.#unionOfRanges(site, set);
      splitIntervals(remaining, union.data, 0, union.length, weight, limit, next);
    } else {
      const list = site * 4 + baseIndex(set);
      splitIntervals(
        remaining,
        ranges,
        rangeStart[list],
        rangeStart[list + 1],
        weight,
        limit,
        next,
      );
    }
    this.#remaining = next;
    this.#spare = remaining;
  }

  /** The ranges that hold any base of `set`. */
  #unionOfRanges(site: number, set: number): IntList {
    const { ranges, rangeStart } = this.#index;
    const union = this.#union;
    union.length = 0;
    for (; set !== 0; set &= set - 1) {
      const list = site * 4 + baseIndex(firstBase(set));
      const count = union.length;
      const to = rangeStart[list + 1];
      const data = union.reserve(count + to - rangeStart[list]);
      let out = count;
      for (let i = 0, j = rangeStart[list]; i < count || j < to;) {
        const mine = j === to || (i < count && data[i] <= ranges[j]);
        const start = mine ? data[i++] : ranges[j++];
        const end = mine ? data[i++] : ranges[j++];
        if (out > count && start <= data[out - 1]) {
          data[out - 1] = Math.max(data[out - 1], end);
        } else {
          data[out++] = start;
          data[out++] = end;
        }
      }
      data.copyWithin(0, count, out);
      union.length = out - count;
    }
    return union;
  }

  /** The bounds hold for the unpruned tree, so each corrected edge gets an interval of its own. */
  #addCorrections({ corrections }: Source, alwaysListed: number): void {
    const remaining = this.#remaining.data;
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
      for (; i < this.#remaining.length && remaining[i] < edge; i += INTERVAL) {
        pushInterval(intervals, Math.max(remaining[i], done), Math.min(remaining[i + 1], edge), 0);
        if (remaining[i + 1] > edge) break;
      }
      if (j === corrections.length) break;
      let correction = 0;
      while (j < corrections.length && corrections.data[j] >> 1 === edge) {
        correction += corrections.data[j++] & 1 ? 1 : -1;
      }
      const isRemaining = i < this.#remaining.length && remaining[i] <= edge;
      if (isRemaining || correction < 0 || edge === alwaysListed) {
        pushInterval(intervals, edge, edge + 1, correction);
      }
      done = edge + 1;
    }
  }
}

function pushInterval(intervals: IntList, start: number, end: number, value: number): void {
  if (start >= end) return;
  const last = intervals.length - INTERVAL;
  if (last >= 0 && intervals.data[last + 1] === start && intervals.data[last + 2] === value) {
    intervals.data[last + 1] = end;
    return;
  }
  intervals.push(start);
  intervals.push(end);
  intervals.push(value);
}

/**
 * Copies `intervals` to `out`, with `weight` added outside `ranges`, leaving out what reaches
 * `limit`.
 */
function splitIntervals(
  intervals: IntList,
  ranges: Int32Array,
  from: number,
  to: number,
  weight: number,
  limit: number,
  out: IntList,
): void {
  out.length = 0;
  const input = intervals.data;
  const count = intervals.length;
  const output = out.reserve(count + (to - from) * INTERVAL);
  // Few intervals against a long list are looked up; otherwise the two are merged.
  const seek = count * 4 < to - from;
  let at = 0;
  let next = from;
  for (let i = 0; i < count; i += INTERVAL) {
    let start = input[i];
    const end = input[i + 1];
    const bound = input[i + 2];
    if (seek) next = lowerBound(ranges, next, to, start + 1);
    else while (next < to && ranges[next] <= start) next++;
    for (;;) {
      const stop = next < to && ranges[next] < end ? ranges[next] : end;
      const raised = (next - from) & 1 ? bound : bound + weight;
      if (raised < limit && start < stop) {
        output[at++] = start;
        output[at++] = stop;
        output[at++] = raised;
      }
      if (stop === end) break;
      start = stop;
      next++;
    }
  }
  out.length = at;
}
