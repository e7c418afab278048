import type { Sample } from "../tree/state_tree.ts";
import type { SearchIndex } from "./range_index.ts";

/** A radius or a limit that nothing reaches. */
export const UNLIMITED = 2 ** 30;

/** Nodes plus entries in one job: a few milliseconds of work on an outbreak tree. */
const JOB_WEIGHT = 8192;
/** Where range lists are longer than this, sources take longer and a job gets fewer. */
const USUAL_LIST = 512;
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

export type Query = BestMoves | GivenMoves | Placements;

/** One thread's share of a query. */
export interface SearchJob {
  readonly index: SearchIndex;
  readonly query: Query;
  /** For `BestMoves`, the range of nodes to search from. */
  readonly from: number;
  readonly to: number;
  /** Whether to score the candidates, or to hand them back as a `Plan`. */
  readonly planOnly: boolean;
}

/** Divides a query into jobs whose results, in order, are the query's. */
export function divideQuery(index: SearchIndex, query: Query, planOnly: boolean): SearchJob[] {
  const jobs: SearchJob[] = [];
  if ("moves" in query) {
    for (let at = 0; at < query.moves.length; at += MOVES_PER_JOB * 3) {
      const moves = query.moves.slice(at, at + MOVES_PER_JOB * 3);
      jobs.push({ index, query: { moves }, from: 0, to: 0, planOnly });
    }
    return jobs;
  }
  if ("samples" in query) {
    for (let at = 0; at < query.samples.length; at += SAMPLES_PER_JOB) {
      const samples = query.samples.slice(at, at + SAMPLES_PER_JOB);
      jobs.push({ index, query: { samples }, from: 0, to: 0, planOnly });
    }
    return jobs;
  }
  const { entryFrom, entryTo } = index;
  const count = entryFrom.length;
  const full = JOB_WEIGHT / Math.max(1, typicalListLength(index) / USUAL_LIST);
  for (let node = 0, from = 0, weight = 0; node < count; node++) {
    if (!query.chosen || query.chosen[node]) weight += 1 + entryTo[node] - entryFrom[node];
    if (weight >= full || (node === count - 1 && weight > 0)) {
      jobs.push({ index, query, from, to: node + 1, planOnly });
      from = node + 1;
      weight = 0;
    }
  }
  return jobs;
}

/** The mean length of the list that a range is in. */
function typicalListLength({ rangeStart, ranges }: SearchIndex): number {
  let squares = 0;
  for (let i = 1; i < rangeStart.length; i++) squares += (rangeStart[i] - rangeStart[i - 1]) ** 2;
  return squares / (ranges.length || 1);
}

/** The radius that applies to a query. */
export function radiusOf(query: Query): number {
  return "radius" in query ? query.radius : UNLIMITED;
}
