import { IntList } from "../../../runtime/collections/int_list.ts";
import { scramble } from "../../../runtime/random.ts";
import type { Work } from "../../../runtime/threads/serve.ts";
import type { SearchIndex } from "../index/range_index.ts";
import { StableIndex } from "../index/stable_index.ts";
import { packEdge } from "./best_edges.ts";
import { CandidateFinder } from "./candidates.ts";
import { GroupFinder } from "./groups.ts";
import { type BestMoves, radiusOf, type SearchJob, type Ties, UNLIMITED } from "./jobs.ts";
import { type PackedSamples, sampleAt } from "./packed_samples.ts";
import { type Plan, PlanBuilder } from "./plan.ts";
import { packProposal } from "./proposals.ts";
import { Pruner } from "./pruner.ts";
import { SampleBounds } from "./sample_bounds.ts";
import type { Settled } from "./settled.ts";
import { Source } from "./source.ts";
import { SourceBases } from "./source_bases.ts";
import { GROUPS, REROOT, SourceFilter, SUBTREE } from "./source_filter.ts";
import { SplitCosts, type WalkOptions } from "./split_costs.ts";

/** A `Plan` if the job asked for one, or else packed proposals or best edges. */
export type SearchResult = Plan | Int32Array;

/** Sources between two chances to pause. On a ladder of dense data, one takes milliseconds. */
const SOURCES_PER_STEP = 32;

// A source tries low limits first if it pays for so many sites, or else has so many candidates.
const MANY_SITES = 12;
const MANY_EDGES = 4000;

/** A function that does search jobs, and keeps its working memory while the index is the same. */
export function searchWorker(): Work<SearchJob, SearchResult> {
  let searcher: Searcher | undefined;
  return (job) => {
    if (searcher?.id !== job.index.id) searcher = new Searcher(new StableIndex(job.index));
    return searcher.run(job);
  };
}

/** The search from each source: prune it, bound its destinations, score those that remain. */
class Searcher {
  readonly id: string;
  readonly #index: SearchIndex;
  readonly #source = new Source();
  readonly #pruner: Pruner;
  readonly #groups: GroupFinder;
  readonly #bases: SourceBases;
  readonly #candidates: CandidateFinder;
  readonly #filter: SourceFilter;
  readonly #costs: SplitCosts;
  readonly #sampleBounds: SampleBounds;
  readonly #proposals = new IntList();
  #plan: PlanBuilder | undefined;
  #radius = UNLIMITED;
  #drift: number | undefined;
  #defersGroups = false;
  #settled: Settled | undefined;
  #sources = 0;

  constructor(index: SearchIndex) {
    this.id = index.id;
    this.#index = index;
    this.#pruner = new Pruner(index, this.#source);
    this.#groups = new GroupFinder(index, this.#source, this.#pruner);
    this.#bases = new SourceBases(index);
    this.#candidates = new CandidateFinder(index, this.#bases.sets);
    this.#filter = new SourceFilter(index, this.#bases, this.#candidates);
    this.#costs = new SplitCosts(index, this.#bases);
    this.#sampleBounds = new SampleBounds(index, this.#bases.sets, this.#candidates, this.#costs);
  }

  *run({ query, from, to, planOnly }: SearchJob): Generator<void, SearchResult> {
    this.#proposals.length = 0;
    this.#plan = planOnly ? new PlanBuilder() : undefined;
    this.#radius = radiusOf(query);
    this.#drift = "drift" in query ? query.drift : undefined;
    if ("moves" in query) yield* this.#scoreGiven(query.moves.subarray(3 * from, 3 * to));
    else if ("gains" in query) yield* this.#listTies(query, from, to);
    else if ("starts" in query) yield* this.#place(query, from, to);
    else yield* this.#searchNodes(this.#takeQuery(query), from, to);
    return this.#plan?.finish() ?? this.#proposals.toArray();
  }

  /** Queries differ in shape, so the loop over the nodes does not read them. */
  #takeQuery(query: BestMoves): SourceFilter {
    this.#defersGroups = query.defersGroups ?? false;
    this.#settled = query.settled;
    this.#filter.take(query);
    return this.#filter;
  }

  *#searchNodes(filter: SourceFilter, from: number, to: number): Generator<void> {
    for (let node = filter.next(from, to); node < to; node = filter.next(node + 1, to)) {
      const { kinds } = filter;
      if (kinds & SUBTREE) this.#searchSubtree(node);
      if (kinds & REROOT) this.#searchRoots(node);
      const groups = kinds & GROUPS ? this.#groupsUnder(node) : undefined;
      if (groups) yield* this.#searchGroups(groups, this.#isSettledWithChildren(node));
      if (this.#stepIsOver()) yield;
    }
  }

  #searchSubtree(node: number): void {
    this.#pruner.pruneSubtree(node, false);
    this.#searchIfItSaves(this.#settled?.sources[node] === 1);
  }

  #searchRoots(node: number): void {
    this.#pruner.pruneRestOfTree(node);
    this.#searchIfItSaves(false);
  }

  #groupsUnder(node: number): Iterable<number[]> | undefined {
    const { end } = this.#index;
    if (this.#defersGroups) {
      if (node > 0 && this.#isFarFromItsPlace(node)) return undefined;
      for (let child = node + 1; child < end[node]; child = end[child]) {
        if (this.#isFarFromItsPlace(child)) return undefined;
      }
    }
    return this.#groups.groupsUnder(node, this.#filter.groupSites);
  }

  /** Whether a subtree has several reversions, and a move that saves most of what it costs. */
  #isFarFromItsPlace(node: number): boolean {
    const source = this.#source;
    if (!this.#filter.mayBeFar(node)) return false;
    this.#pruner.pruneSubtree(node, false);
    if (source.saving === 0) return false;
    this.#pruner.addCorrections();
    this.#bases.load(source);
    const candidates = this.#candidates;
    const limit = Math.min(this.#listCandidates(candidates), (source.saving + 1) >> 1);
    const best = this.#costs.cheapest(source, candidates.intervals, limit, this.#radius);
    this.#bases.unload(source);
    return best >= 0;
  }

  /** Such a node has the groups that it had. A group's move would have marked its first member. */
  #isSettledWithChildren(node: number): boolean {
    const { end } = this.#index;
    const sources = this.#settled?.sources;
    if (!sources?.[node]) return false;
    for (let child = node + 1; child < end[node]; child = end[child]) {
      if (!sources[child]) return false;
    }
    return true;
  }

  *#searchGroups(groups: Iterable<number[]>, areSettled: boolean): Generator<void> {
    for (const members of groups) {
      if (this.#groups.pruneGroup(members)) this.#search(this.#finderFor(areSettled));
      if (this.#stepIsOver()) yield;
    }
  }

  #stepIsOver(): boolean {
    this.#sources++;
    return this.#sources % SOURCES_PER_STEP === 0;
  }

  #searchIfItSaves(isSettled: boolean): void {
    if (this.#source.saving === 0) return;
    this.#pruner.addCorrections();
    this.#search(this.#finderFor(isSettled));
  }

  #finderFor(isSettled: boolean): CandidateFinder {
    return isSettled && this.#areCorrectionsSettled()
      ? this.#filter.freshCandidates!
      : this.#candidates;
  }

  /** They are, if all the nodes that they come from are. */
  #areCorrectionsSettled(): boolean {
    const { sources } = this.#settled!;
    const { data, length } = this.#pruner.consulted;
    for (let i = 0; i < length; i++) if (!sources[data[i]]) return false;
    return true;
  }

  #search(candidates: CandidateFinder): void {
    const source = this.#source;
    // A fresh edge that takes none of the bases that the source pays for cannot gain.
    const isHopeless = candidates === this.#filter.freshCandidates &&
      candidates.countUnmatchedSites(source) === source.saving;
    if (isHopeless) return;
    this.#bases.load(source);
    const limit = this.#listCandidates(candidates);
    if (this.#drift === undefined) this.#score(limit, candidates);
    else this.#gainOrDrift(limit, this.#drift);
    this.#bases.unload(source);
  }

  /** Takes a source's best move if that gains, and otherwise one of those that lose nothing. */
  #gainOrDrift(limit: number, seed: number): void {
    const source = this.#source;
    const candidates = this.#candidates;
    let best = this.#costs.cheapest(source, candidates.intervals, limit, this.#radius);
    if (best < 0) {
      candidates.findEqualScore(source, this.#radius, scramble(seed + source.members.data[0]));
      const goodEnough = source.saving;
      best = this.#costs.cheapest(source, candidates.intervals, goodEnough + 1, this.#radius, {
        goodEnough,
      });
    }
    if (best < 0) return;
    candidates.only(source, best);
    this.#score(UNLIMITED);
  }

  /**
   * Lists a source's candidates, and returns a limit that the best one is under if it gains. A node
   * far from its place pays for so many sites that they rule nothing out, so low limits go first.
   */
  #listCandidates(candidates: CandidateFinder): number {
    const source = this.#source;
    const sites = source.savingSites.length;
    if (sites < MANY_SITES) {
      candidates.find(source, this.#radius);
      if (sites < 2 || !candidates.hasMoreThan(MANY_EDGES)) return source.saving;
    }
    for (let limit = 1; limit * 2 <= sites; limit *= 2) {
      if (!candidates.isQuickUnder(source, limit)) break;
      candidates.find(source, this.#radius, limit);
      const best = this.#costs.cheapest(source, candidates.intervals, limit, this.#radius);
      if (best >= 0) return this.#costs.cost + 1;
    }
    candidates.find(source, this.#radius);
    return source.saving;
  }

  *#place(samples: PackedSamples, from: number, to: number): Generator<void> {
    const source = this.#source;
    const bounds = this.#sampleBounds;
    for (let sample = from; sample < to; sample++) {
      this.#pruner.loadNewSample(sampleAt(samples, sample));
      this.#bases.load(source);
      this.#score(bounds.findBestCandidates(source), this.#candidates, { skip: bounds.skip });
      this.#bases.unload(source);
      yield;
    }
  }

  *#listTies(samples: Ties, from: number, to: number): Generator<void> {
    const source = this.#source;
    const bounds = this.#sampleBounds;
    const packed = this.#proposals;
    for (let sample = from; sample < to; sample++) {
      this.#pruner.loadNewSample(sampleAt(samples, sample));
      const score = source.saving - samples.gains[sample];
      packed.push(score);
      packed.push(0);
      const first = packed.length;

      this.#bases.load(source);
      bounds.findCandidates(source, score + 1);
      this.#costs.cheapest(source, this.#candidates.intervals, score + 1, UNLIMITED, {
        each: (_cost, _parent, parentCost, node, nodeCost) =>
          packed.push(packEdge(node, node > 0 && parentCost === score, nodeCost === score)),
        skip: bounds.skip,
      });
      this.#bases.unload(source);
      packed.data[first - 1] = packed.length - first;
      yield;
    }
  }

  *#scoreGiven(moves: Int32Array): Generator<void> {
    const source = this.#source;
    for (let i = 0; i < moves.length; i += 3) {
      this.#pruner.pruneSubtree(moves[i], moves[i + 2] === 1);
      this.#pruner.addCorrections();
      this.#bases.load(source);
      this.#candidates.only(source, moves[i + 1]);
      this.#score(UNLIMITED);
      this.#bases.unload(source);
      if (this.#stepIsOver()) yield;
    }
  }

  #score(
    limit: number,
    { intervals }: CandidateFinder = this.#candidates,
    options?: WalkOptions,
  ): void {
    const source = this.#source;
    if (intervals.length === 0) return;
    if (this.#plan) return this.#plan.add(source, intervals, limit);
    const best = this.#costs.cheapest(source, intervals, limit, this.#radius, options);
    if (best < 0) return;
    packProposal(this.#proposals, source.saving - this.#costs.cost, best, source.members.view());
  }
}
