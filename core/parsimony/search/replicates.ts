import { timePhase } from "../../runtime/phases.ts";
import { Random } from "../../runtime/random.ts";
import { resample } from "../analysis/support/resample.ts";
import { SupportCounter } from "../analysis/support/support_counter.ts";
import { patternsOf } from "../dense/columns/patterns.ts";
import { shapeOfPorts } from "../dense/moves/ports.ts";
import type { Resampling } from "../dense/moves/quick_search.ts";
import { leafNames, taxonTreeOf } from "../model/shapes.ts";
import type { Tree } from "../model/tree.ts";
import { charactersOf } from "../model/tree_characters.ts";
import { resolveOptions } from "../optimize_options.ts";
import { concurrencyFor, runConcurrently } from "./concurrency.ts";
import { search, type SearchResources } from "./driver.ts";
import { canSearchQuickly } from "./quick_starts.ts";

export interface ReplicateOptions extends Pick<SearchResources, "scorer" | "deadline"> {
  readonly seed: number;
  readonly resampling: Resampling;
  readonly fullSearches?: boolean;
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
  const run = areReplicatesQuick(trees[0], options.fullSearches)
    ? runQuickSearches
    : runFullSearches;
  const counter = await run(trees, seeds, options);
  if (counter.replicates < seeds.length) options.deadline.noteCut();
  return counter;
}

export function areReplicatesQuick(tree: Tree, fullSearches: boolean = false): boolean {
  return canSearchQuickly(tree) && (!fullSearches || tree.kind === "matrix");
}

async function runQuickSearches(
  trees: readonly Tree[],
  seeds: readonly number[],
  { scorer, deadline, resampling, onFinished }: ReplicateOptions,
): Promise<SupportCounter> {
  const characters = charactersOf(trees[0], "resampling");
  const counter = new SupportCounter(characters.taxa, trees);
  const searches = { patterns: patternsOf(characters), resampling, seeds };
  for await (
    const [, { back, isSupported }] of scorer.quickSearches(searches, deadline.signal)
  ) {
    counter.add(shapeOfPorts(characters, back, isSupported));
    onFinished?.();
  }
  return counter;
}

async function runFullSearches(
  trees: readonly Tree[],
  seeds: readonly number[],
  { scorer, deadline, resampling, onFinished }: ReplicateOptions,
): Promise<SupportCounter> {
  const [tree] = trees;
  const counter = new SupportCounter(leafNames(tree), trees);
  await runConcurrently(seeds.length, concurrencyFor(tree), async (i) => {
    if (deadline.signal.aborted) return;
    // A matrix comes here only if it has too few taxa for a second tree.
    const start = tree.kind === "matrix" ? tree : resample(tree, new Random(seeds[i]), resampling);
    const settings = resolveOptions({ seed: seeds[i] + 1 });
    const { result: replicate } = await search(start, settings, { scorer, deadline });
    // A search that was cut short would lower the support of every split.
    if (replicate.stopped === "converged") counter.add(taxonTreeOf(counter.taxa, replicate.tree));
    onFinished?.();
  });
  return counter;
}
