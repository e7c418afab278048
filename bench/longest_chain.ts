/**
 * Optimises a MAT on one thread, with its work cut as for many, and times each job:
 * `deno run -A bench/longest_chain.ts THREADS INPUT OUTPUT`. The longest chain is all that the
 * calling thread does alone, and the longest job of each step that threads would share.
 */
import { CpuScorer } from "../core/parsimony/backend/cpu_scorer.ts";
import type { SearchIndex } from "../core/parsimony/sparse/index/range_index.ts";
import { divideQuery, type Query } from "../core/parsimony/sparse/moves/jobs.ts";
import { unpackProposals } from "../core/parsimony/sparse/moves/proposals.ts";
import type { Found } from "../core/parsimony/sparse/moves/scorer.ts";
import { searchWorker } from "../core/parsimony/sparse/moves/searcher.ts";
import { type Part, partsForThreads, type Pass, type Team } from "../core/runtime/threads/team.ts";
import { optimize, readTree, writeTree } from "../mod.ts";

class TimingScorer extends CpuScorer {
  /** In milliseconds: all the jobs, and the longest of each step. */
  shared = 0;
  longest = 0;
  override readonly team: Team;
  readonly #search = searchWorker();

  constructor(private readonly pretended: number) {
    super(1);
    this.team = {
      threads: pretended,
      divide: (size, maxParts = Infinity): Part[] => partsForThreads(pretended, size, maxParts),
      run: <Input>(pass: Pass<Input>, input: Input, parts: readonly Part[]): void => {
        pass(input, this.#timed(parts));
      },
    };
  }

  override async *search(index: SearchIndex, query: Query): AsyncIterable<Found> {
    const results: Int32Array[] = [];
    for (const job of this.#timed(divideQuery(index, query, false, this.pretended))) {
      const steps = this.#search(job);
      let step = steps.next();
      while (!step.done) step = steps.next();
      results.push(step.value as Int32Array);
    }
    for (const packed of results) yield { proposals: unpackProposals(packed), done: 1 };
  }

  /** A job's time is that from when it is handed out until the next is asked for. */
  *#timed<Job>(jobs: readonly Job[]): Generator<Job> {
    let longest = 0;
    for (const job of jobs) {
      const began = performance.now();
      yield job;
      const time = performance.now() - began;
      this.shared += time;
      longest = Math.max(longest, time);
    }
    this.longest += longest;
  }
}

const [threads, input, output] = Deno.args;
using backend = new TimingScorer(Number(threads));
const { tree } = await optimize(await readTree({ mat: input }, { backend }), { backend });
await writeTree(tree, output, { backend });
const all = performance.now();
const seconds = { all, alone: all - backend.shared, longestJobs: backend.longest };
console.log(
  JSON.stringify(seconds, (_, value) => typeof value === "number" ? value / 1000 : value),
);
