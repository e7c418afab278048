import { BackendError } from "../../runtime/errors.ts";
import type { Columns } from "../dense/columns/columns.ts";
import type { TaxonTree } from "../dense/moves/ports.ts";
import type { QuickResult, QuickSearches } from "../dense/moves/quick_search.ts";
import type { Solved, SolveJob } from "../dense/moves/solver.ts";
import type { PairTable } from "../dense/pair_table.ts";
import type { Sample, StateTree } from "../model/state_tree.ts";
import type { SearchIndex } from "../sparse/index/range_index.ts";
import type { BestEdges } from "../sparse/moves/best_edges.ts";
import type { Query } from "../sparse/moves/jobs.ts";
import type { Proposal } from "../sparse/moves/proposals.ts";

/**
 * Where scoring runs. Get one from `openBackend`, share it between calls, and close it or dispose
 * of it.
 */
export interface Backend extends Disposable {
  /** What does the scoring. For `"auto"` it is `"gpu"` once a device has finished a search. */
  readonly name: "cpu" | "gpu";
  /** Why that one, in words for a user. */
  readonly reason: string;
  /** Stops the workers and frees the device. */
  close(): void;
}

/** The next answers to a query. */
export interface Found {
  readonly proposals: Proposal[];
  /** The share of the query that is answered, from 0 to 1. */
  readonly done: number;
}

/** What a backend has had a GPU do. */
export interface GpuUsage {
  /** The quick searches that finished on the device. */
  searches: number;
  dispatches: number;
  /** Of all dispatches, the median number of workgroups. */
  medianWorkgroups: number;
  readbacks: number;
  bytesUp: number;
  bytesDown: number;
  /** The host's time in the calls that the device serves, without its waits for the device. */
  hostSeconds: number;
}

export const NO_GPU_USAGE: Readonly<GpuUsage> = {
  searches: 0,
  dispatches: 0,
  medianWorkgroups: 0,
  readbacks: 0,
  bytesUp: 0,
  bytesDown: 0,
  hostSeconds: 0,
};

/** What the optimiser asks of a backend. All backends give the same answers, in the same order. */
export interface Scorer extends Backend {
  /** For how long two or more of the CPU's threads have had work. */
  readonly parallelSeconds: number;
  readonly gpuUsage: Readonly<GpuUsage>;
  /** For each tree, the parsimony score of each site. Only the leaves' sets count. */
  siteScores(trees: readonly StateTree[]): Promise<Uint32Array[]>;
  /**
   * The answers to a query, in the order of their sources. An abort ends them early. `tree` is the
   * one that was indexed.
   */
  search(
    index: SearchIndex,
    query: Query,
    signal?: AbortSignal,
    tree?: StateTree,
  ): AsyncIterable<Found>;
  /** All the best edges of some new samples, given what `search` found for each. On CPU threads. */
  bestEdges(
    index: SearchIndex,
    samples: readonly Sample[],
    best: readonly Proposal[],
    signal?: AbortSignal,
  ): Promise<BestEdges[]>;
  /** The scores of many trees over the same columns. */
  treeLengths(columns: Columns, trees: readonly TaxonTree[]): Promise<Int32Array>;
  /**
   * Per source of a table, its minimum cost, or its present one if that is lower. Calls that
   * overlap in time are done as one batch.
   */
  minCosts(table: PairTable): Promise<Int32Array>;
  /** Each move in such a job depends on the last, so every backend does it on a CPU thread. */
  solve(job: SolveJob): Promise<Solved>;
  /** Each search's number and result, in any order. An abort ends them early. */
  quickSearches(
    searches: QuickSearches,
    signal?: AbortSignal,
  ): AsyncIterable<readonly [number, QuickResult]>;
}

/** A search keeps track of its score move by move, and the backend scores its tree afresh. */
export function checkRescored(tracked: number, rescored: number, { name }: Backend): void {
  if (rescored === tracked) return;
  throw new BackendError(
    `the search ended at ${tracked}, but the ${name} scores its tree at ${rescored}. ` +
      "This is a fault in coppice or in the device's driver.",
  );
}

/** The share of a process's `seconds` in which its backend had work for only one thread. */
export function serialShare(backend: Backend, seconds: number): number {
  return 1 - (backend as Scorer).parallelSeconds / seconds;
}

export function gpuUsageOf(backend: Backend): Readonly<GpuUsage> {
  return (backend as Scorer).gpuUsage;
}
