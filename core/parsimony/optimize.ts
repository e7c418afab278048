import { type TaskOptions, warn } from "../runtime/task.ts";
import { checkRescored } from "./backend/backend.ts";
import { leaseScorer } from "./backend/lease.ts";
import { searchMatrix } from "./dense/dense_engine.ts";
import { charactersOf, isUnbuilt, suitsColumns } from "./matrix/any_tree.ts";
import { isMatrixTree } from "./matrix/matrix_tree.ts";
import { findOutgroup, warnOfOutgroup } from "./model/rooting.ts";
import { countCladeChanges } from "./model/sample_clades.ts";
import { hasReferenceBases } from "./model/state_tree.ts";
import { dataOf, makeTree, type NamedShape, type Tree } from "./model/tree.ts";
import {
  isUnrestricted,
  type Optimized,
  type OptimizeOptions,
  resolveOptions,
  type Searched,
} from "./optimize_options.ts";
import { score } from "./score.ts";
import { searchDeeply } from "./search/deep_search.ts";
import { SearchContext } from "./search/search_context.ts";
import { descend, driftAndDescend, settleLabels } from "./sparse/climb/descent.ts";
import { rootOn } from "./sparse/climb/outgroup.ts";
import { placeSamples } from "./sparse/climb/stepwise_addition.ts";

/**
 * Lowers a tree's parsimony score by subtree moves, until no move helps. Unplaced samples are
 * placed first. The start tree is left as it is.
 *
 * ```ts
 * import { optimize, readTree } from "@coppice/coppice";
 *
 * const tree = await readTree({ newick: "examples/outbreak.nwk", vcf: "examples/outbreak.vcf" });
 * const { startScore, score } = await optimize(tree, { maxSeconds: 60 });
 * console.log(`${startScore} → ${score}`);
 * ```
 */
export async function optimize(start: Tree, options: OptimizeOptions = {}): Promise<Optimized> {
  const { result } = await search(start, options);
  warnAboutResult(result, options);
  return result;
}

/** `optimize` without its warnings. Given a `shape`, the start tree takes that one first. */
export function search(
  start: Tree,
  options: OptimizeOptions,
  shape?: NamedShape,
): Promise<Searched> {
  if (isMatrixTree(start)) return searchMatrix(start, options, shape);
  return (isBestAsMatrix(start, options) ? searchDnaAsMatrix : searchDna)(start, options, shape);
}

/** A deep search of a dense alignment without a reference has no use for a tree of mutations. */
function isBestAsMatrix(start: Tree, options: OptimizeOptions): boolean {
  const settings = resolveOptions(options);
  if (settings.effort !== "deep" || !isUnrestricted(settings) || settings.driftRounds > 0) {
    return false;
  }
  const { reshaped, unplaced, states } = dataOf(start);
  if (!reshaped || hasReferenceBases(states) || (unplaced && !isUnbuilt(start))) return false;
  return suitsColumns(start);
}

async function searchDnaAsMatrix(
  start: Tree,
  options: OptimizeOptions,
  shape?: NamedShape,
): Promise<Searched> {
  const characters = charactersOf(start, "a search");
  const isRootedOnOutgroup = Boolean(options.outgroup);
  const asDna = (tree: Tree): Tree =>
    dataOf(start).reshaped!(tree, { characters, isRootedOnOutgroup });
  const { onCheckpoint } = options;
  const own = {
    ...options,
    onCheckpoint: onCheckpoint && ((tree: Tree) => onCheckpoint(asDna(tree))),
  };
  const { result, ties } = await searchMatrix(start, own, shape);
  return { result: { ...result, tree: asDna(result.tree) }, ties };
}

async function searchDna(
  start: Tree,
  options: OptimizeOptions,
  shape?: NamedShape,
): Promise<Searched> {
  const began = performance.now();
  const settings = resolveOptions(options);
  const outgroup = settings.outgroup && findOutgroup(start, settings.outgroup);
  using lease = leaseScorer(options);
  using context = new SearchContext(dataOf(start), settings, lease.scorer);
  const { climb, scorer } = context;

  const placed = await placeSamples(context, shape);
  const startScore = climb.score;
  if (!context.buildsTree) climb.fixRoot();
  let stopped = await descend(context);
  if (settings.radius !== 0 && !context.signal.aborted) {
    await driftAndDescend(context);
    if (settings.effort === "deep") {
      await searchDeeply(context);
      stopped = "maxRounds";
    }
  }
  await settleLabels(context, stopped === "converged" || settings.effort === "deep");
  if (context.signal.aborted) stopped = context.abortReason;
  const rootMoved = climb.rootHasMoved;
  if (outgroup) climb.releaseRoot();
  const outgroupIsClade = outgroup && rootOn(climb, outgroup);

  // The backend scores the result from its leaves, as a check on the score that was tracked.
  const tree = makeTree({ ...climb.current(), isRootedOnOutgroup: outgroup !== undefined });
  const rescored = context.signal.aborted
    ? climb.score
    : (await score(tree, { backend: scorer })).score;
  checkRescored(climb.score, rescored, scorer);
  const { rounds, iterations } = context;
  const seconds = (performance.now() - began) / 1000;
  const work = { rounds, iterations, moves: climb.moves, placed, seconds, stopped };
  const result = {
    tree,
    startScore,
    score: rescored,
    ...work,
    outgroupIsClade,
    rootMoved,
    cladeChanges: countCladeChanges(start, tree),
    backend: scorer.name,
  };
  return { result, ties: context.ties };
}

export function warnAboutResult(result: Optimized, options: Pick<OptimizeOptions, "onWarn">): void {
  const { outgroupIsClade, placed, rounds, stopped } = result;
  if (result.rootMoved) warn(options, "rootMoved", "the root moved towards the reference");
  if (!isMatrixTree(result.tree)) warnOfExtraMutations(result, options);
  if (outgroupIsClade === false) warnOfOutgroup(options);
  if (placed > 0 && rounds === 0 && (stopped === "signal" || stopped === "maxSeconds")) {
    warn(
      options,
      "placementStopped",
      "stopped before the first round; samples not yet placed hang from the root",
    );
  }
}

/** See `annotate` for why a tree may have more mutations than its score. */
export function warnOfExtraMutations(
  { tree, score }: Pick<Optimized, "tree" | "score">,
  options: Pick<TaskOptions, "onWarn">,
): void {
  const { assignment } = dataOf(tree);
  const extra = assignment ? assignment.changes.length - score : 0;
  if (extra === 0) return;
  warn(
    options,
    "extraMutations",
    `the tree has ${extra} mutation(s) more than its score, so that the root and the clades that ` +
      "revert its mutations keep their own",
  );
}
