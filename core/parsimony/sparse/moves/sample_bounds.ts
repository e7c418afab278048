import { IntList, lowerBound } from "../../../runtime/collections/int_list.ts";
import { parentSet, siteOf } from "../../model/changes.ts";
import { listOf, type SearchIndex } from "../index/range_index.ts";
import { optimalSet } from "../index/tree_index.ts";
import { INTERVAL } from "./bounded_edges.ts";
import type { CandidateFinder } from "./candidates.ts";
import { UNLIMITED } from "./jobs.ts";
import type { Source } from "./source.ts";
import type { SplitCosts } from "./split_costs.ts";

/**
 * Bounds for a new sample, which unlike a pruned subtree has no present cost to beat. Its sites
 * that the root does not match bound whole ranges of edges. Below its best place those sites all
 * match, and what rules a subtree out there is a mutation that the sample lacks.
 */
export class SampleBounds {
  /** Per site, 1 if the candidates' bounds may already count it. */
  readonly #isCounted: Uint8Array;
  readonly #counted = new IntList();
  /**
   * Pairs for the subtrees that the walk is in: the end, and the mismatches that hold throughout.
   */
  readonly #open = new IntList();
  /** Where the walk is among the candidates' intervals. */
  #interval = 0;
  readonly #firstEdges = new IntList();

  /** `wanted` holds the current sample's sets. */
  constructor(
    private readonly index: SearchIndex,
    private readonly wanted: Uint8Array,
    private readonly candidates: CandidateFinder,
    private readonly costs: SplitCosts,
  ) {
    this.#isCounted = new Uint8Array(wanted.length);
  }

  /**
   * Lists candidates, among which is the first of the cheapest edges. Returns a limit that it is
   * under.
   */
  findBestCandidates(source: Source): number {
    let limit = source.anchorCost + 1;
    // Ranges fall away quickly under a low limit, so the first is as low as any edge could be
    // under.
    const unmatched = this.candidates.countUnmatchedSites(source);
    for (let slack = 1;; slack *= 2) {
      const tried = Math.min(limit, unmatched + slack);
      this.findCandidates(source, tried);
      limit = Math.min(limit, this.#costOfFirstEdges(source, limit) + 1);
      if (limit > tried) continue;
      if (limit < tried) this.findCandidates(source, limit);
      return limit;
    }
  }

  /** Lists the candidates under a limit, and readies `skip` for one walk over them. */
  findCandidates(source: Source, limit: number): void {
    const counted = this.#counted;
    for (let i = 0; i < counted.length; i++) this.#isCounted[counted.data[i]] = 0;
    counted.length = 0;
    counted.append(source.savingSites.data, 0, source.savingSites.length);
    for (let i = 0; i < counted.length; i++) this.#isCounted[counted.data[i]] = 1;
    this.#open.length = 0;
    this.#interval = 0;
    this.candidates.findCheaperThan(source, limit);
  }

  /** The next edge after a node that could cost under `limit`. Nodes must come in preorder. */
  readonly skip = (node: number, limit: number): number => {
    const { data, length } = this.candidates.bounded;
    while (this.#interval < length && data[this.#interval + 1] <= node) this.#interval += INTERVAL;
    const at = this.#interval;
    if (at === length || node < data[at]) return node + 1;

    const stop = data[at + 1];
    const slack = limit - data[at + 2];
    if (slack <= 0) return stop;
    const end = this.index.end[node];
    // A later interval within the subtree has another bound, so the walk resumes there.
    return end > node + 1 && this.#lastingMismatches(node) >= slack
      ? Math.min(end, stop)
      : node + 1;
  };

  /**
   * The lowest cost, under `limit`, among the intervals' first edges. Each has the fewest other
   * mutations above it, and so is mostly its interval's best. The lowest bounds go first, and may
   * spare the rest.
   */
  #costOfFirstEdges(source: Source, limit: number): number {
    const { data, length } = this.candidates.bounded;
    const edges = this.#firstEdges;
    for (let bound = 0, next = 0; bound < limit; bound = next) {
      edges.length = 0;
      next = limit;
      for (let at = 0; at < length; at += INTERVAL) {
        if (data[at + 2] > bound) next = Math.min(next, data[at + 2]);
        if (data[at + 2] !== bound) continue;
        edges.push(data[at]);
        edges.push(data[at] + 1);
        edges.push(0);
      }
      this.costs.cheapest(source, edges, limit, UNLIMITED);
      limit = this.costs.cost;
    }
    return limit;
  }

  /**
   * Some of the sites that no edge below a node matches, apart from those that the bounds count.
   */
  #lastingMismatches(node: number): number {
    const { end, entries, entrySets, entryFrom, entryTo } = this.index;
    const open = this.#open;
    while (open.length > 0 && open.data[open.length - 2] <= node) open.length -= 2;
    const inherited = open.length > 0 ? open.data[open.length - 1] : 0;

    let lasting = inherited;
    for (let i = entryFrom[node]; i < entryTo[node]; i++) {
      const site = siteOf(entries[i]);
      const set = this.wanted[site];
      const isLostHere = (set & optimalSet(entrySets[i])) === 0 &&
        (set & parentSet(entries[i])) !== 0;
      if (isLostHere && !this.#isCounted[site] && !this.#matchesBelow(node, site)) lasting++;
    }
    if (lasting > inherited) {
      open.push(end[node]);
      open.push(lasting);
    }
    return lasting;
  }

  #matchesBelow(node: number, site: number): boolean {
    const { end, ranges, rangeStart } = this.index;
    for (let set = this.wanted[site]; set !== 0; set &= set - 1) {
      const list = listOf(site, set);
      const from = rangeStart[list];
      const to = rangeStart[list + 1];
      // After an odd number of bounds, the first edge below the node lies within a range.
      const next = lowerBound(ranges, from, to, node + 2);
      if ((next - from) % 2 === 1 || (next < to && ranges[next] < end[node])) return true;
    }
    return false;
  }
}
