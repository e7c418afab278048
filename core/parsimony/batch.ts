import { UsageError } from "../runtime/errors.ts";
import { checkOptions, oneOf, optionError, wholeNumber } from "../runtime/options.ts";
import { warn } from "../runtime/task.ts";
import { leaseScorer } from "./backend/lease.ts";
import { type Consensus, consensus } from "./consensus.ts";
import { checkHasCharacters, withSupport } from "./matrix/any_tree.ts";
import type { NamedShape, Tree } from "./model/tree.ts";
import { warnAboutResult } from "./optimize.ts";
import { type Optimized, type OptimizeOptions, resolveOptions } from "./optimize_options.ts";
import { runSearches, type SharedByBatch } from "./search/many_searches.ts";
import { runReplicates } from "./search/replicates.ts";
import { findShortestTrees } from "./search/shortest_trees.ts";

/** Options of `optimizeBatch`. The limits on time and the checkpoints are for the whole batch. */
export interface BatchOptions extends OptimizeOptions {
  /** The searches from each tree, with the seeds `seed`, `seed + 1` and so on. By default 1. */
  starts?: number;
  /** The bootstrap replicates, whose support values go on the best tree. By default 0. */
  bootstrap?: number;
  /** Jackknife replicates in their place, each of which drops 37% of the characters. */
  jackknife?: number;
  /**
   * Gives each start and replicate of dense DNA the default search, in place of a quick one. That
   * is many times slower. Replicates of other characters are always quick.
   */
  fullSearches?: boolean;
  /**
   * Asks for the equally short trees, up to this many. By default there are none, or with
   * `consensus` up to 100. A tree of plain DNA may have at most 5,000 samples for that.
   */
  maxTrees?: number;
  /** Asks for their consensus, by this rule. It gets the support values too. */
  consensus?: "strict" | "majority";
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
  /** With `maxTrees` or `consensus`: the distinct trees of the best score, collapsed. */
  readonly trees?: readonly Tree[];
  /** Whether those are all that were met. If not, they still have the same strict consensus. */
  readonly hasAllTrees?: boolean;
  /** Their consensus, if it was asked for. */
  readonly consensus?: Consensus;
}

/** As in PAUP* and TNT. */
export const DEFAULT_MAX_TREES = 100;
/** Under a time limit, the share that the searches leave for the equally short trees. */
const SHORTEST_TREES_SHARE = 0.1;
/** And the share of the rest that deep searches leave for replicates. */
const REPLICATES_SHARE = 0.5;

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
  checkBatch(trees, options);
  const { starts = 1, bootstrap, jackknife, signal } = options;
  const { maxTrees = options.consensus && DEFAULT_MAX_TREES } = options;
  const replicates = jackknife || bootstrap || 0;
  const { seed, maxSeconds } = resolveOptions(options);
  using lease = leaseScorer(options);

  const deadline = performance.now() + maxSeconds * 1000;
  const total = trees.length * starts + replicates;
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

  const leavesTime = options.effort === "deep" && replicates > 0;
  const share = (maxTrees ? 1 - SHORTEST_TREES_SHARE : 1) * (leavesTime ? 1 - REPLICATES_SHARE : 1);
  const { results, scores, ties } = await runSearches(trees, batch, share, options);
  const first = results.reduce((a, b) => b.score < a.score ? b : a);
  let result: OptimizedBatch = { results, best: first, scores, replicates: 0 };
  if (maxTrees) result = await addShortestTrees(result, ties(first), maxTrees, batch, options);
  warnAboutResult(result.best, options);
  if (replicates > 0) result = await addSupport(result, replicates, batch, options);
  return { ...result, results: results.with(results.indexOf(first), result.best) };
}

function checkBatch(trees: readonly Tree[], options: BatchOptions): void {
  checkOptions(options, {
    starts: wholeNumber({ min: 1 }),
    bootstrap: wholeNumber({ min: 0 }),
    jackknife: wholeNumber({ min: 0 }),
    maxTrees: wholeNumber({ min: 1 }),
    consensus: oneOf(["strict", "majority"]),
  });
  if (trees.length === 0) throw new UsageError("there is no tree to optimise");
  if (options.bootstrap && options.jackknife) {
    throw optionError((name) => `give ${name("bootstrap")} or ${name("jackknife")}, not both`);
  }
  if (!options.maxTrees && !options.consensus) return;
  for (const tree of trees) checkHasCharacters(tree, "keeping the equally short trees");
}

async function addShortestTrees(
  result: OptimizedBatch,
  ties: readonly NamedShape[],
  maxTrees: number,
  { backend, secondsLeft }: SharedByBatch,
  options: BatchOptions,
): Promise<OptimizedBatch> {
  const { consensus: rule, outgroup } = options;
  const maxSeconds = secondsLeft() *
    (options.bootstrap || options.jackknife ? 1 - REPLICATES_SHARE : 1);
  const { best, trees, surplus, isComplete } = await findShortestTrees(
    result.best,
    ties,
    maxTrees,
    {
      ...options,
      ...{ backend, maxSeconds, onCheckpoint: undefined, onProgress: undefined },
    },
  );
  if (rule && !isComplete) warnOfPartialConsensus(rule, trees.length, surplus.length, options);
  const members = rule === "strict" ? [...trees, ...surplus] : trees;
  return {
    ...result,
    best,
    trees,
    hasAllTrees: isComplete,
    consensus: rule && await consensus(members, { rule, outgroup }),
  };
}

function warnOfPartialConsensus(
  rule: "strict" | "majority",
  kept: number,
  surplus: number,
  options: BatchOptions,
): void {
  if (rule === "strict" && surplus === 0) return;
  const message = rule === "strict"
    ? `the consensus is also of ${surplus} tree(s) for which there was no room among the ${kept}`
    : `the majority is among ${kept} equally short trees, which are no fair sample of all`;
  warn(options, "moreTrees", message);
}

async function addSupport(
  result: OptimizedBatch,
  wanted: number,
  batch: SharedByBatch,
  options: BatchOptions,
): Promise<OptimizedBatch> {
  const { best, consensus } = result;
  const resampling = options.jackknife ? "jackknife" : "bootstrap";
  const targets = consensus ? [best.tree, consensus.tree] : [best.tree];
  const { fullSearches } = options;
  const counter = await runReplicates(targets, 0, wanted, { ...batch, resampling, fullSearches });
  const { replicates } = counter;
  if (replicates < wanted) {
    const message = `only ${replicates} of ${wanted} ${resampling} replicates finished`;
    warn(options, "bootstrapStopped", message);
  }
  if (replicates === 0) return result;

  const labelled = (tree: Tree): Tree => withSupport(tree, counter.percentages(tree));
  return {
    ...result,
    best: { ...best, tree: labelled(best.tree) },
    consensus: consensus && { ...consensus, tree: labelled(consensus.tree) },
    replicates,
    support: counter.percentages(best.tree),
  };
}
