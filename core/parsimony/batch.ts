import { UsageError } from "../runtime/errors.ts";
import { checkOptions, oneOf, optionError, wholeNumber } from "../runtime/options.ts";
import { warn } from "../runtime/task.ts";
import { leaseScorer } from "./backend/lease.ts";
import { type BatchOptions, DEFAULT_MAX_TREES } from "./batch_options.ts";
import { type Consensus, consensus } from "./consensus.ts";
import type { NamedShape } from "./model/shapes.ts";
import { type Tree, withSupport } from "./model/tree.ts";
import { checkHasCharacters } from "./model/tree_characters.ts";
import { type Optimized, resolveOptions } from "./optimize_options.ts";
import type { Batch } from "./search/batch_resources.ts";
import { Checkpoints } from "./search/checkpoints.ts";
import { Deadline } from "./search/deadline.ts";
import { runSearches } from "./search/many_searches.ts";
import { runReplicates } from "./search/replicates.ts";
import { findShortestTrees } from "./search/shortest_trees.ts";
import { warnAboutResult } from "./search/warnings.ts";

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
  const { starts = 1, bootstrap, jackknife } = options;
  const { maxTrees = options.consensus && DEFAULT_MAX_TREES } = options;
  const replicates = jackknife || bootstrap || 0;
  const settings = resolveOptions(options);
  using lease = leaseScorer(options);
  using deadline = Deadline.after(settings.maxSeconds, settings.signal);

  const total = trees.length * starts + replicates;
  let finished = 0;
  const batch: Batch = {
    settings,
    scorer: lease.scorer,
    deadline,
    checkpoints: new Checkpoints(settings),
    onFinished(): void {
      finished++;
      options.onSearch?.({ finished, total });
    },
  };

  const leavesTime = options.effort === "deep" && replicates > 0;
  const share = (maxTrees ? 1 - SHORTEST_TREES_SHARE : 1) * (leavesTime ? 1 - REPLICATES_SHARE : 1);
  using forSearches = deadline.part(share);
  const { results, scores, ties } = await runSearches(trees, { ...batch, deadline: forSearches });
  const first = results.reduce((a, b) => b.score < a.score ? b : a);
  let result: OptimizedBatch = { results, best: first, scores, replicates: 0 };
  if (maxTrees) result = await addShortestTrees(result, ties(first), maxTrees, batch);
  warnAboutResult(result.best, options);
  if (replicates > 0) result = await addSupport(result, replicates, batch);

  // A caller tells a finished job from an interrupted one by this value alone.
  const best = { ...result.best, stopped: deadline.cutBy ?? result.best.stopped };
  return { ...result, best, results: results.with(results.indexOf(first), best) };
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
  batch: Batch,
): Promise<OptimizedBatch> {
  const { settings: options } = batch;
  const { consensus: rule, outgroup, bootstrap, jackknife } = options;
  using deadline = batch.deadline.part(bootstrap || jackknife ? 1 - REPLICATES_SHARE : 1);
  const { best, trees, surplus, isComplete } = await findShortestTrees(
    result.best,
    ties,
    maxTrees,
    { ...batch, deadline },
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
  batch: Batch,
): Promise<OptimizedBatch> {
  const { settings: options } = batch;
  const { best, consensus } = result;
  // Replicates may take far longer than the search, and do not change its tree.
  await batch.checkpoints.save({ score: best.score, tree: () => best.tree });
  const resampling = options.jackknife ? "jackknife" : "bootstrap";
  const targets = consensus ? [best.tree, consensus.tree] : [best.tree];
  const { seed, fullSearches } = options;
  const counter = await runReplicates(targets, 0, wanted, {
    ...batch,
    seed,
    resampling,
    fullSearches,
  });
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
