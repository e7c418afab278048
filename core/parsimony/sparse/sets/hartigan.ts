import { IntList, lowerBound } from "../../../runtime/collections/int_list.ts";
import { makeChange, ownSet, parentSet, siteOf } from "../../model/changes.ts";

/**
 * Counts, for Hartigan's rule, how many of a node's neighbours hold each base. Only the sites
 * where a neighbour differs from the node's baseline are listed; at the others all agree.
 *
 * The order of calls is `clear`; any of `list`, `vote` and `addChanges`; `sort`; any `addMissing`;
 * `finish`.
 */
export class VoteTally {
  /** The listed sites, as changes whose parent's set is the baseline. */
  readonly sites = new IntList();
  /** Four per site: the voters that hold each base. Those that are N there are left out. */
  readonly counts: Int32Array;
  /** Per site, the voters that are N there. */
  readonly absent: Int32Array;
  /** Per site, one more than the voters that `vote` has counted; 0 for a site not listed. */
  readonly #voted: Int32Array;
  /** Per listed site, by rank: the ranges of N that start there less those that end there. */
  readonly #steps: Int32Array;

  constructor(siteCount: number) {
    this.counts = new Int32Array(siteCount * 4);
    this.absent = new Int32Array(siteCount);
    this.#voted = new Int32Array(siteCount);
    this.#steps = new Int32Array(siteCount + 1);
  }

  clear(): void {
    const { data, length } = this.sites;
    for (let i = 0; i < length; i++) this.#voted[siteOf(data[i])] = 0;
    this.sites.length = 0;
  }

  list(site: number, baseline: number): void {
    if (this.#voted[site] !== 0) return;
    this.#voted[site] = 1;
    const counts = this.counts;
    const at = site * 4;
    counts[at] = 0;
    counts[at + 1] = 0;
    counts[at + 2] = 0;
    counts[at + 3] = 0;
    this.sites.push(makeChange(site, 0, baseline));
  }

  vote(site: number, set: number, baseline: number): void {
    this.list(site, baseline);
    this.#voted[site]++;
    this.#add(site, set, 1);
  }

  addChanges(changes: Int32Array, from: number, to: number): void {
    for (let i = from; i < to; i++) {
      this.vote(siteOf(changes[i]), ownSet(changes[i]), parentSet(changes[i]));
    }
  }

  sort(): void {
    this.sites.sort();
  }

  addMissing(ranges: Int32Array, from: number, to: number): void {
    const { data, length } = this.sites;
    // Few ranges among many sites are looked up; otherwise the two are merged.
    const seeks = (to - from) * 8 < length;
    for (let i = from, rank = 0; i < to && rank < length; i++) {
      const bound = ranges[i] << 8;
      if (seeks) rank = lowerBound(data, rank, length, bound);
      else while (rank < length && data[rank] < bound) rank++;
      this.#steps[rank] += (i - from) & 1 ? -1 : 1;
    }
  }

  /** Counts the baseline for each of `voters` that neither voted otherwise nor is absent. */
  finish(voters: number): void {
    const { data, length } = this.sites;
    for (let rank = 0, absent = 0; rank < length; rank++) {
      const site = siteOf(data[rank]);
      absent += this.#steps[rank];
      this.#steps[rank] = 0;
      this.absent[site] = absent;
      this.#add(site, parentSet(data[rank]), voters - absent - (this.#voted[site] - 1));
    }
    this.#steps[length] = 0;
  }

  /** The highest count at a site. */
  maxVotes(site: number): number {
    const counts = this.counts;
    const at = site * 4;
    return Math.max(counts[at], counts[at + 1], counts[at + 2], counts[at + 3]);
  }

  /** The bases with the highest count, after taking away one vote for the set `without`. */
  major(site: number, without: number = 0): number {
    const counts = this.counts;
    const at = site * 4;
    return majorOf(
      counts[at] - (without & 1),
      counts[at + 1] - ((without >> 1) & 1),
      counts[at + 2] - ((without >> 2) & 1),
      counts[at + 3] - (without >> 3),
    );
  }

  /** The lead of the highest count over the next. */
  margin(site: number): number {
    const counts = this.counts;
    const at = site * 4;
    const a = counts[at];
    const c = counts[at + 1];
    const g = counts[at + 2];
    const t = counts[at + 3];
    const left = Math.max(a, c);
    const right = Math.max(g, t);
    return Math.max(left, right) - Math.max(Math.min(left, right), Math.min(a, c), Math.min(g, t));
  }

  #add(site: number, set: number, votes: number): void {
    const counts = this.counts;
    const at = site * 4;
    counts[at] += votes * (set & 1);
    counts[at + 1] += votes * ((set >> 1) & 1);
    counts[at + 2] += votes * ((set >> 2) & 1);
    counts[at + 3] += votes * (set >> 3);
  }
}

/** The set of the bases with the highest of four counts. */
export function majorOf(a: number, c: number, g: number, t: number): number {
  const maxVotes = Math.max(a, c, g, t);
  return (a === maxVotes ? 1 : 0) | (c === maxVotes ? 2 : 0) | (g === maxVotes ? 4 : 0) |
    (t === maxVotes ? 8 : 0);
}
