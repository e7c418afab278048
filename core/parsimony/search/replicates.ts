import { timePhase } from "../../runtime/phases.ts";
import { Random } from "../../runtime/random.ts";
import { resample } from "../analysis/support/resample.ts";
import { SupportCounter } from "../analysis/support/support_counter.ts";
import type { Backend, Scorer } from "../backend/backend.ts";
import type { Resampling } from "../dense/moves/quick_search.ts";
import { charactersOf, suitsColumns } from "../matrix/any_tree.ts";
import { isMatrixTree } from "../matrix/matrix_tree.ts";
import { patternsOf, shapeOfPorts } from "../model/characters.ts";
import { leafNames, taxonTreeOf } from "../model/shapes.ts";
import type { Tree } from "../model/tree.ts";
import { optimize } from "../optimize.ts";
import { concurrencyFor, runConcurrently } from "./concurrency.ts";
import { Deadline } from "./deadline.ts";

export interface ReplicateOptions {
  readonly backend: Backend;
  readonly seed: number;
  readonly resampling: Resampling;
  readonly fullSearches?: boolean;
  readonly signal?: AbortSignal;
  readonly secondsLeft?: () => number;
  readonly onFinished?: () => void;
}

/**
 * Runs the replicates `[from, to)` of the first tree's data, and counts the splits of all the
 * trees. Each replicate has its own seed, whichever are run.
 */
export async function runReplicates(
  trees: readonly Tree[],
  from: number,
  to: number,
  options: ReplicateOptions,
): Promise<SupportCounter> {
  using _ = timePhase("searching");
  const random = new Random(options.seed);
  const seeds = Array.from({ length: to }, () => random.seed()).slice(from);
  using deadline = new Deadline(options.secondsLeft?.() ?? Infinity, options.signal);
  const run = areReplicatesQuick(trees[0], options.fullSearches) ? runOnColumns : runOnMutations;
  return await run(trees, seeds, { ...options, signal: deadline.signal });
}

export function areReplicatesQuick(tree: Tree, fullSearches: boolean = false): boolean {
  return suitsColumns(tree) && (!fullSearches || isMatrixTree(tree));
}

async function runOnColumns(
  trees: readonly Tree[],
  seeds: readonly number[],
  { backend, resampling, signal, onFinished }: ReplicateOptions,
): Promise<SupportCounter> {
  const characters = charactersOf(trees[0], "resampling");
  const counter = new SupportCounter(characters.taxa, trees);
  const searches = { patterns: patternsOf(characters), resampling, seeds };
  for await (
    const [, { back, isSupported }] of (backend as Scorer).quickSearches(searches, signal)
  ) {
    counter.add(shapeOfPorts(characters, back, isSupported));
    onFinished?.();
  }
  return counter;
}

async function runOnMutations(
  trees: readonly Tree[],
  seeds: readonly number[],
  { backend, resampling, signal, onFinished }: ReplicateOptions,
): Promise<SupportCounter> {
  const [tree] = trees;
  const counter = new SupportCounter(leafNames(tree), trees);
  await runConcurrently(seeds.length, concurrencyFor(tree), async (i) => {
    if (signal?.aborted) return;
    // A matrix comes here only if it has too few taxa for a second tree.
    const start = isMatrixTree(tree) ? tree : resample(tree, new Random(seeds[i]), resampling);
    const replicate = await optimize(start, { backend, signal, seed: seeds[i] + 1 });
    // A search that was cut short would lower the support of every split.
    if (replicate.stopped === "converged") counter.add(taxonTreeOf(counter.taxa, replicate.tree));
    onFinished?.();
  });
  return counter;
}
