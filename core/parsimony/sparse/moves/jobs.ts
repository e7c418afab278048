import { SharedArena, sharedInts } from "../../../runtime/collections/arena.ts";
import type { Sample } from "../../model/state_tree.ts";
import type { SearchIndex } from "../index/range_index.ts";
import { type PackedSamples, packSamples } from "./packed_samples.ts";
import type { Proposal } from "./proposals.ts";
import type { Settled } from "./settled.ts";

/** A radius or a limit that nothing reaches. */
export const UNLIMITED = 2 ** 30;

/** The minimum of nodes plus entries in one job, which is about a millisecond of work. */
const MIN_JOB_WEIGHT = 512;

/**
 * Some sources take far longer than others, so that it takes many jobs to keep all threads busy.
 */
const JOBS_PER_THREAD = 128;
const MAX_JOBS = 2048;
/** Bounds the size of a plan. */
const MAX_PLAN_WEIGHT = 8192;
const MOVES_PER_JOB = 4096;
const SAMPLES_PER_JOB = 32;

/** Asks for the best move of each source that has one that gains. */
export interface BestMoves {
  /** The maximum distance of a destination. */
  readonly radius: number;
  /** Whether groups of a polytomy's children are sources too. */
  readonly groups: boolean;
  /** Whether to try other roots for each subtree: a destination below its source means that. */
  readonly reroots: boolean;
  /** Per node, in shared memory: whether it, and groups of its children, are sources. */
  readonly chosen?: Uint8Array;
  /**
   * Whether to leave out the groups of a node while it or a child is far from its place. They take
   * long to search, and that node's own move, which is made first, undoes most of theirs.
   */
  readonly defersGroups?: boolean;
  /** Whether to screen the sources, which changes no answer. By default a large index does. */
  readonly screens?: boolean;
  /** Spares the sources that cannot have a move. It changes no answer. */
  readonly settled?: Settled;
  /** A seed. With one, the search asks instead for some move, picked by it, that loses nothing. */
  readonly drift?: number;
}

/** Asks for the gain of each of some moves, whatever its sign. */
export interface GivenMoves {
  /** Triples: source; destination; 1 to attach at that node, or 0 on the edge above it. */
  readonly moves: Int32Array;
}

/** Asks for the best edge for each of some new leaves. */
export interface Placements {
  readonly samples: readonly Sample[];
}

/** Asks for all the best edges of some new leaves, given each one's gain at one of them. */
export interface Ties extends PackedSamples {
  readonly gains: Int32Array;
}

export type Query = BestMoves | GivenMoves | Placements;

/** One thread's share of a query. */
export interface SearchJob {
  readonly index: SearchIndex;
  readonly query: BestMoves | GivenMoves | PackedSamples | Ties;
  /** Its range of the nodes to search from, or of the moves or samples. */
  readonly from: number;
  readonly to: number;
  /** Whether to score the candidates, or to hand them back as a `Plan`. */
  readonly planOnly: boolean;
}

/** Divides a query into jobs whose results, in order, are the query's. */
export function divideQuery(
  index: SearchIndex,
  query: Query,
  planOnly: boolean,
  threads: number,
): SearchJob[] {
  if ("radius" in query) return divideSources(index, query, planOnly, threads);
  if ("samples" in query) {
    return divideList(
      { index, query: packSamples(query.samples), planOnly },
      query.samples.length,
      SAMPLES_PER_JOB,
    );
  }
  const moves = new SharedArena().share("moves", query.moves);
  return divideList({ index, query: { moves }, planOnly }, moves.length / 3, MOVES_PER_JOB);
}

export function divideTies(
  index: SearchIndex,
  samples: readonly Sample[],
  best: readonly Proposal[],
): SearchJob[] {
  const gains = sharedInts(best.length);
  gains.set(best.map(({ gain }) => gain));
  const query = { ...packSamples(samples), gains };
  return divideList({ index, query, planOnly: false }, samples.length, SAMPLES_PER_JOB);
}

function divideList(
  whole: Omit<SearchJob, "from" | "to">,
  count: number,
  size: number,
): SearchJob[] {
  const jobs: SearchJob[] = [];
  for (let from = 0; from < count; from += size) {
    jobs.push({ ...whole, from, to: Math.min(count, from + size) });
  }
  return jobs;
}

function divideSources(
  index: SearchIndex,
  query: BestMoves,
  planOnly: boolean,
  threads: number,
): SearchJob[] {
  const total = totalWeight(index, query.chosen);
  const share = Math.max(MIN_JOB_WEIGHT, total / Math.min(MAX_JOBS, JOBS_PER_THREAD * threads));
  const weight = planOnly ? Math.min(share, MAX_PLAN_WEIGHT) : share;
  const jobs: SearchJob[] = [];
  for (let from = 0; from < index.end.length && total > 0;) {
    const to = endOfJob(index, query.chosen, from, weight);
    jobs.push({ index, query, from, to, planOnly });
    from = to;
  }
  return jobs;
}

function totalWeight({ entryFrom, entryTo }: SearchIndex, chosen: Uint8Array | undefined): number {
  let weight = 0;
  for (let node = 0; node < entryFrom.length; node++) {
    if (!chosen || chosen[node]) weight += 1 + entryTo[node] - entryFrom[node];
  }
  return weight;
}

function endOfJob(
  { entryFrom, entryTo }: SearchIndex,
  chosen: Uint8Array | undefined,
  node: number,
  full: number,
): number {
  for (let weight = 0; node < entryFrom.length && weight < full; node++) {
    if (!chosen || chosen[node]) weight += 1 + entryTo[node] - entryFrom[node];
  }
  return node;
}

/** The radius that applies to a query. */
export function radiusOf(query: Query | PackedSamples): number {
  return "radius" in query ? query.radius : UNLIMITED;
}
