import { UsageError } from "../runtime/errors.ts";
import { checkOptions, wholeNumber } from "../runtime/options.ts";
import { warn } from "../runtime/task.ts";
import { concurrencyFor, runConcurrently } from "./backend/concurrency.ts";
import { leaseScorer } from "./backend/lease.ts";
import { type ReplicateOptions, runReplicates } from "./bootstrap/replicates.ts";
import { optimize, warnAboutResult } from "./optimize.ts";
import { type Optimized, type OptimizeOptions, resolveOptions } from "./optimize_options.ts";
import { dataOf, makeTree, type Tree } from "./tree/tree.ts";

/** Options of `optimizeBatch`. The limits on time and the checkpoints are for the whole batch. */
export interface BatchOptions extends OptimizeOptions {
  /** The searches from each tree, with the seeds `seed`, `seed + 1` and so on. By default 1. */
  starts?: number;
  /** The bootstrap replicates, whose support values go on the best tree. By default 0. */
  bootstrap?: number;
  /** Told each time that a search or a replicate ends. */
  onSearch?: (progress: { finished: number; total: number }) => void;
}

/** The result of `optimizeBatch`. */
export interface OptimizedBatch {
  /** Per start tree, the best of its searches. */
  readonly results: readonly Optimized[];
  /** The first of those with the lowest score. Its Newick has the support values as labels. */
  readonly best: Optimized;
  /** The score of every search, by tree and then by start. A search that never began has none. */
  readonly scores: readonly number[];
  /** The replicates that finished. */
  readonly replicates: number;
  /**
   * Per node of the best tree, the percentage of them that have its split; NaN if it is trivial.
   */
  readonly support?: Float32Array;
}

/**
 * Optimises many trees, or one from many starts, over one backend.
 *
 * ```ts
 * import { optimizeBatch, readTree } from "@coppice/coppice";
 *
 * const tree = await readTree({ vcf: "examples/outbreak.vcf" });
 * const { best, support } = await optimizeBatch([tree], { starts: 3, bootstrap: 10 });
 * console.log(best.score, support?.length);
 * ```
 */
export async function optimizeBatch(
  trees: readonly Tree[],
  options: BatchOptions = {},
): Promise<OptimizedBatch> {
  checkOptions(options, { starts: wholeNumber({ min: 1 }), bootstrap: wholeNumber({ min: 0 }) });
  const { starts = 1, bootstrap = 0, signal } = options;
  const { seed, maxSeconds } = resolveOptions(options);
  if (trees.length === 0) throw new UsageError("there is no tree to optimise");
  using lease = leaseScorer(options);

  const deadline = performance.now() + maxSeconds * 1000;
  const total = trees.length * starts + bootstrap;
  let finished = 0;
  const batch: SharedByBatch = {
    backend: lease.scorer,
    seed,
    signal,
    secondsLeft: () => Math.max(0, deadline - performance.now()) / 1000,
    onFinished(): void {
      finished++;
      options.onSearch?.({ finished, total });
    },
  };

  const { results, scores } = await runSearches(trees, batch, options);
  const best = results.reduce((a, b) => b.score < a.score ? b : a);
  warnAboutResult(best, options);
  if (bootstrap === 0) return { results, best, scores, replicates: 0 };

  const counter = await runReplicates(best.tree, 0, bootstrap, batch);
  const { replicates } = counter;
  if (replicates < bootstrap) {
    warn(
      options,
      "bootstrapStopped",
      `only ${replicates} of ${bootstrap} bootstrap replicates finished`,
    );
  }
  if (replicates === 0) return { results, best, scores, replicates };

  const support = counter.percentages();
  const labelled = { ...best, tree: makeTree({ ...dataOf(best.tree), support }) };
  return {
    results: results.with(results.indexOf(best), labelled),
    best: labelled,
    scores,
    replicates,
    support,
  };
}

type SharedByBatch =
  & ReplicateOptions
  & Required<Pick<ReplicateOptions, "secondsLeft" | "onFinished">>;

/** Returns each tree's best result, and every search's score. */
async function runSearches(
  trees: readonly Tree[],
  { backend, seed, signal, secondsLeft, onFinished }: SharedByBatch,
  options: BatchOptions,
): Promise<{ results: Optimized[]; scores: number[] }> {
  const { starts = 1, bootstrap = 0 } = options;
  const searches = trees.length * starts;
  const concurrency = concurrencyFor(trees[0]);
  const listenersOfSearch = shareListeners(options);
  const bests: { result: Optimized; start: number }[] = [];
  const scores: (number | undefined)[] = [];

  await runConcurrently(searches, concurrency, async (i) => {
    const tree = Math.floor(i / starts);
    const start = i % starts;
    // Every tree's first search runs, however late, so that each tree has a result.
    if (start > 0 && (signal?.aborted || secondsLeft() === 0)) return;
    // A deep search takes all the time that it gets, so it gets only its share.
    const waves = Math.ceil((searches - i) / concurrency) + Math.ceil(bootstrap / concurrency);
    const maxSeconds = secondsLeft() / (options.effort === "deep" ? waves : 1);
    const result = await optimize(trees[tree], {
      ...options,
      ...listenersOfSearch(),
      backend,
      seed: seed + start,
      maxSeconds,
    });

    // A tie goes to the earlier start, so that the order in which searches end does not matter.
    const previous = bests[tree];
    if (!previous || (result.score - previous.result.score || start - previous.start) < 0) {
      bests[tree] = { result, start };
    }
    scores[i] = result.score;
    onFinished();
  });
  return {
    results: bests.map(({ result }) => result),
    scores: scores.filter((score) => score !== undefined),
  };
}

/**
 * Returns a function that makes one search's listeners. The caller is told the best score of all
 * searches, and gets a checkpoint only if it beats the last one.
 */
function shareListeners({ onProgress, onCheckpoint }: BatchOptions): () => OptimizeOptions {
  let bestScore = Infinity;
  let savedScore = Infinity;
  return () => {
    let score = Infinity;
    const saveIfBest = async (tree: Tree): Promise<void> => {
      if (score >= savedScore) return;
      savedScore = score;
      await onCheckpoint!(tree);
    };
    return {
      onProgress(progress): void {
        score = progress.score;
        // While samples are placed, the score is that of a part of the tree.
        if (progress.round > 0) bestScore = Math.min(bestScore, score);
        onProgress?.({ ...progress, score: Math.min(bestScore, score) });
      },
      onCheckpoint: onCheckpoint && saveIfBest,
      // Only the best result's warnings matter, and the batch gives those.
      onWarn: undefined,
    };
  };
}
