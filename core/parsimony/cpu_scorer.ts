import { firstBase } from "../formats/bases.ts";
import { UsageError } from "../runtime/errors.ts";
import { WorkerPool } from "../runtime/worker_pool.ts";
import { ownSet, parentSet, siteOf } from "./changes.ts";
import { TreeEditor } from "./edit/tree_editor.ts";
import type { Found, Scorer } from "./scorer.ts";
import { divideQuery, type Query, type SearchJob } from "./search/jobs.ts";
import type { Plan } from "./search/plan.ts";
import { unpackProposals } from "./search/proposals.ts";
import type { SearchIndex } from "./search/range_index.ts";
import { type SearchResult, searchWorker } from "./search/searcher.ts";
import type { StateTree } from "./state_tree.ts";

/** Scores on this thread and on workers, over an index in shared memory. */
export class CpuScorer implements Scorer {
  readonly name = "cpu";
  reason: string;
  readonly #pool: WorkerPool<SearchJob, SearchResult>;

  constructor(threads: number = navigator.hardwareConcurrency, reason: string = "as asked") {
    if (!Number.isInteger(threads) || threads < 1) {
      throw new UsageError(`threads is ${threads}; give a whole number from 1 up`);
    }
    this.reason = reason;
    this.#pool = new WorkerPool(
      threads,
      () => new Worker(new URL("./search/worker.ts", import.meta.url), { type: "module" }),
      searchWorker(),
    );
  }

  siteScores(trees: readonly StateTree[]): Promise<Uint32Array[]> {
    return Promise.resolve(trees.map(scoreSites));
  }

  async *search(index: SearchIndex, query: Query, signal?: AbortSignal): AsyncIterable<Found> {
    for await (const [packed, done] of this.#run(divideQuery(index, query, false), signal)) {
      yield { proposals: unpackProposals(packed as Int32Array), done };
    }
  }

  /** The first half of `search`, for a backend that scores the candidates itself. */
  plan(index: SearchIndex, query: Query, signal?: AbortSignal): AsyncIterable<[Plan, number]> {
    return this.#run(divideQuery(index, query, true), signal) as AsyncIterable<[Plan, number]>;
  }

  /** Each job's result, and the share of the jobs that is done with it. */
  async *#run(jobs: SearchJob[], signal?: AbortSignal): AsyncIterable<[SearchResult, number]> {
    let done = 0;
    for await (const result of this.#pool.map(jobs, signal)) yield [result, ++done / jobs.length];
  }

  close(): void {
    this.#pool.close();
  }
}

function scoreSites(tree: StateTree): Uint32Array {
  const { changes, changeStart } = new TreeEditor(tree).snapshot().tree;
  const scores = new Uint32Array(tree.reference.length);
  for (let i = 0; i < changes.length; i++) {
    const above = parentSet(changes[i]), taken = i < changeStart[1] ? above : firstBase(above);
    if ((ownSet(changes[i]) & taken) === 0) scores[siteOf(changes[i])]++;
  }
  return scores;
}
