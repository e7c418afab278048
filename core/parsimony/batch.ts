import { UsageError } from "../runtime/errors.ts";
import { Random } from "../runtime/random.ts";
import type { Backend } from "./backend/backend.ts";
import { leaseScorer } from "./backend/lease.ts";
import { resample, SupportCounter } from "./bootstrap/resample.ts";
import { optimize } from "./optimize.ts";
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

/** The searches under way at once, which share batches on the backend; and their nodes at most. */
const MAX_CONCURRENT_SEARCHES = 32, MAX_CONCURRENT_NODES = 200_000;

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
  const { starts = 1, bootstrap = 0, signal, onCheckpoint, onProgress } = options;
  const { seed, maxSeconds } = resolveOptions(options);
  if (trees.length === 0) throw new UsageError("there is no tree to optimise");
  if (!Number.isInteger(starts) || starts < 1 || !Number.isInteger(bootstrap) || bootstrap < 0) {
    throw new UsageError("starts is a whole number from 1 up, and bootstrap one from 0 up");
  }
  using lease = leaseScorer(options);
  const backend = lease.scorer, searches = trees.length * starts, total = searches + bootstrap;
  const concurrency = concurrencyFor(trees[0]);
  const deadline = performance.now() + maxSeconds * 1000;
  const secondsLeft = (): number => Math.max(0, deadline - performance.now()) / 1000;
  const isOver = (): boolean => Boolean(signal?.aborted) || secondsLeft() === 0;
  let finished = 0, bestScore = Infinity, savedScore = Infinity;

  const results: (Optimized & { start: number })[] = [], scores: number[] = [];
  await runConcurrently(searches, concurrency, async (i) => {
    const tree = Math.floor(i / starts), start = i % starts;
    if (start > 0 && isOver()) return;
    // A deep search takes all the time that it gets, so it gets only its share.
    const waves = Math.ceil((searches - i) / concurrency) + Math.ceil(bootstrap / concurrency);
    let score = Infinity;
    const result = await optimize(trees[tree], {
      ...options,
      backend,
      seed: seed + start,
      maxSeconds: secondsLeft() / (options.effort === "deep" ? waves : 1),
      onProgress(progress): void {
        score = progress.score;
        if (progress.round > 0) bestScore = Math.min(bestScore, score);
        onProgress?.({ ...progress, score: Math.min(bestScore, score) });
      },
      onCheckpoint: onCheckpoint &&
        ((now) => score < savedScore ? (savedScore = score, onCheckpoint(now)) : undefined),
    });
    const previous = results[tree];
    if (!previous || (result.score - previous.score || start - previous.start) < 0) {
      results[tree] = { ...result, start };
    }
    scores[i] = result.score;
    options.onSearch?.({ finished: ++finished, total });
  });
  const bests = results.map(({ start: _, ...result }) => result);
  const best = bests.reduce((a, b) => b.score < a.score ? b : a);
  const outcome = { results: bests, best, scores: scores.filter(() => true), replicates: 0 };
  if (bootstrap === 0) return outcome;

  const onReplicate = (): void => options.onSearch?.({ finished: ++finished, total });
  const counter = await runReplicates(best.tree, 0, bootstrap, {
    backend,
    seed,
    signal,
    secondsLeft,
    onReplicate,
  });
  if (counter.replicates === 0) return outcome;
  const support = counter.percentages();
  const labelled = { ...best, tree: makeTree({ ...dataOf(best.tree), support }) };
  const all = bests.map((result) => result === best ? labelled : result);
  return { ...outcome, results: all, best: labelled, replicates: counter.replicates, support };
}

export interface ReplicateOptions {
  readonly backend: Backend;
  readonly seed: number;
  readonly signal?: AbortSignal;
  readonly secondsLeft?: () => number;
  readonly onReplicate?: () => void;
}

/**
 * Runs the bootstrap replicates `[from, to)` of a tree. Each has its own seed, whichever are run.
 */
export async function runReplicates(
  tree: Tree,
  from: number,
  to: number,
  { backend, seed, signal, secondsLeft = () => Infinity, onReplicate }: ReplicateOptions,
): Promise<SupportCounter> {
  const counter = new SupportCounter(tree), random = new Random(seed);
  const seeds = Array.from({ length: to }, () => random.seed()).slice(from);
  await runConcurrently(seeds.length, concurrencyFor(tree), async (i) => {
    if (signal?.aborted || secondsLeft() === 0) return;
    const limits = { backend, signal, maxSeconds: secondsLeft() };
    const replicate = await optimize(resample(tree, new Random(seeds[i])), {
      ...limits,
      seed: seeds[i] + 1,
    });
    if (replicate.stopped === "converged") counter.add(replicate.tree);
    onReplicate?.();
  });
  return counter;
}

function concurrencyFor({ parent }: Tree): number {
  return Math.min(MAX_CONCURRENT_SEARCHES, Math.ceil(MAX_CONCURRENT_NODES / parent.length));
}

/** Runs `task` for each number below `count`, `concurrency` at a time. A failure starts no more. */
async function runConcurrently(
  count: number,
  concurrency: number,
  task: (i: number) => Promise<void>,
): Promise<void> {
  let next = 0;
  const runUntilDone = async (): Promise<void> => {
    try {
      while (next < count) await task(next++);
    } finally {
      next = count;
    }
  };
  for (
    const outcome of await Promise.allSettled(Array.from({ length: concurrency }, runUntilDone))
  ) {
    if (outcome.status === "rejected") throw outcome.reason;
  }
}
