import { startThread } from "../../runtime/platform/threads.ts";
import { coalesce } from "../../runtime/threads/coalesce.ts";
import type { Team } from "../../runtime/threads/team.ts";
import { threadCount, WorkerPool } from "../../runtime/threads/worker_pool.ts";
import type { Columns } from "../dense/columns/columns.ts";
import type { DenseJob } from "../dense/jobs.ts";
import type { QuickResult, QuickSearches } from "../dense/moves/quick_search.ts";
import type { Solved, SolveJob } from "../dense/moves/solver.ts";
import type { TaxonTree } from "../model/shapes.ts";
import type { Sample, StateTree } from "../model/state_tree.ts";
import { withMajorSets } from "../sparse/edit/tree_editor.ts";
import type { SearchIndex } from "../sparse/index/range_index.ts";
import { type BestEdges, unpackBestEdges } from "../sparse/moves/best_edges.ts";
import { divideQuery, divideTies, type Query, type SearchJob } from "../sparse/moves/jobs.ts";
import type { Plan } from "../sparse/moves/plan.ts";
import { type Proposal, unpackProposals } from "../sparse/moves/proposals.ts";
import type { Found } from "../sparse/moves/scorer.ts";
import { SPARSE_PASSES } from "../sparse/passes.ts";
import { scoresAtMajorSets } from "../sparse/sets/site_scores.ts";
import { type GpuUsage, NO_GPU_USAGE, type Scorer } from "./backend.ts";
import { FILE_PASSES } from "./file_passes.ts";
import { type Job, parsimonyWorker, type Result } from "./worker_jobs.ts";

const TREES_PER_JOB = 256;
/** A search's jobs can be as short as a millisecond, and a worker takes many to get going. */
const SEARCH_JOBS_PER_THREAD = 12;
/** Plans are large, so only this many may wait for a slow device. */
const WAITING_PLANS_PER_THREAD = 16;

const WAITING_RESULTS_PER_THREAD = 64;

/** Scores on this thread and on workers, over an index in shared memory. */
export class CpuScorer implements Scorer {
  reason: string;
  readonly team: Team;
  readonly #pool: WorkerPool<Job, Result>;
  /** Jobs of different callers go to the pool together, or each would stay on this thread. */
  readonly #dense = coalesce((jobs: DenseJob[]) => Array.fromAsync(this.#pool.map(jobs)));

  constructor(threads?: number, reason: string = "as asked") {
    this.reason = reason;
    this.#pool = new WorkerPool(
      threadCount(threads),
      () => startThread(new URL("./worker.ts", import.meta.url)),
      parsimonyWorker(),
    );
    this.team = this.#pool.teamFor([...SPARSE_PASSES, ...FILE_PASSES]);
  }

  get name(): "cpu" | "gpu" {
    return "cpu";
  }

  get gpuUsage(): Readonly<GpuUsage> {
    return NO_GPU_USAGE;
  }

  get parallelSeconds(): number {
    return this.#pool.activity.parallelSeconds;
  }

  siteScores(trees: readonly StateTree[]): Promise<Uint32Array[]> {
    return Promise.resolve(trees.map((tree) => scoreSites(tree, this.team)));
  }

  async *search(index: SearchIndex, query: Query, signal?: AbortSignal): AsyncIterable<Found> {
    const jobs = divideQuery(index, query, false, this.#pool.threads);
    for await (const [packed, done] of this.#run(jobs, signal)) {
      yield { proposals: unpackProposals(packed as Int32Array), done };
    }
  }

  async bestEdges(
    index: SearchIndex,
    samples: readonly Sample[],
    best: readonly Proposal[],
    signal?: AbortSignal,
  ): Promise<BestEdges[]> {
    const parts = await Array.fromAsync(this.#run(divideTies(index, samples, best), signal));
    return parts.flatMap(([packed]) => unpackBestEdges(packed as Int32Array));
  }

  async treeLengths(columns: Columns, trees: readonly TaxonTree[]): Promise<Int32Array> {
    const lengths = new Int32Array(trees.length);
    const jobs: Promise<void>[] = [];
    for (let at = 0; at < trees.length; at += TREES_PER_JOB) {
      const job = this.#dense({ columns, trees: trees.slice(at, at + TREES_PER_JOB) });
      jobs.push(job.then((part) => lengths.set(part as Int32Array, at)));
    }
    await Promise.all(jobs);
    return lengths;
  }

  solve(job: SolveJob): Promise<Solved> {
    return this.#dense({ solve: job }) as Promise<Solved>;
  }

  /** The searches that `isDone` marks, in shared memory, by the time of their turn are left out. */
  async *quickSearches(
    { patterns, resampling, seeds }: QuickSearches,
    signal?: AbortSignal,
    isDone?: Int32Array,
  ): AsyncIterable<readonly [number, QuickResult]> {
    const jobs = seeds.map((seed, search) => ({ patterns, resampling, seed, search, isDone }));
    const ahead = WAITING_RESULTS_PER_THREAD * this.#pool.threads;
    let search = 0;
    for await (const result of this.#pool.map(jobs, signal, { ahead })) {
      if (result) yield [search, result as QuickResult];
      search++;
    }
  }

  get threads(): number {
    return this.#pool.threads;
  }

  /** The first half of `search`, for a backend that scores the candidates itself. */
  plan(index: SearchIndex, query: Query, signal?: AbortSignal): AsyncIterable<[Plan, number]> {
    const { threads } = this.#pool;
    const jobs = divideQuery(index, query, true, threads);
    return this.#run(jobs, signal, WAITING_PLANS_PER_THREAD * threads) as AsyncIterable<
      [Plan, number]
    >;
  }

  /** Each job's result, and the share of the jobs that is done with it. */
  async *#run(
    jobs: SearchJob[],
    signal?: AbortSignal,
    ahead?: number,
  ): AsyncIterable<[Result, number]> {
    const options = { ahead, jobsPerThread: SEARCH_JOBS_PER_THREAD };
    let done = 0;
    for await (const result of this.#pool.map(jobs, signal, options)) {
      done++;
      yield [result, done / jobs.length];
    }
  }

  close(): void {
    this.#pool.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }
}

function scoreSites(tree: StateTree, team: Team): Uint32Array {
  return scoresAtMajorSets(tree, team) ?? scoresAtMajorSets(withMajorSets(tree, team), team)!;
}
