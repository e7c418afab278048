/** After the searches of a batch: all the trees that are as short as its best one. */
import { timePhase } from "../../runtime/phases.ts";
import { Pacer } from "../../runtime/threads/pacer.ts";
import { patternsOf } from "../dense/columns/patterns.ts";
import { MIN_TAXA_TO_SEARCH, namedShapeOfPorts, toPorts } from "../dense/moves/ports.ts";
import { findEqualTrees } from "../dense/population/equal_trees.ts";
import type { CollapsedTree } from "../dense/population/tree_collection.ts";
import { type Characters, hasReference } from "../model/characters.ts";
import { outgroupLeaves, rootShapeOn } from "../model/rooting.ts";
import { type NamedShape, taxonTreeOf } from "../model/shapes.ts";
import { dataOf, makeTree, plainMatrixData, type Tree } from "../model/tree.ts";
import { charactersOf } from "../model/tree_characters.ts";
import { isUnrestricted, type Optimized, type OptimizeOptions } from "../optimize_options.ts";
import type { Batch } from "./batch_resources.ts";
import type { Checkpoints } from "./checkpoints.ts";
import { search } from "./driver.ts";

export interface ShortestTrees {
  /** It is a new one if a shorter tree has turned up on the way. */
  readonly best: Optimized;
  readonly trees: readonly Tree[];
  /** Further ones, past the limit, that the strict consensus needs. */
  readonly surplus: readonly Tree[];
  readonly isComplete: boolean;
}

/** `ties` are other trees that the searches have met at the best one's score. */
export async function findShortestTrees(
  best: Optimized,
  ties: readonly NamedShape[],
  maxTrees: number,
  batch: Batch,
): Promise<ShortestTrees> {
  using _ = timePhase("searching");
  const { settings, scorer, deadline, checkpoints } = batch;
  const { signal } = deadline;
  const characters = charactersOf(best.tree, "keeping the shortest trees");
  const { taxa } = characters;
  if (taxa.length < MIN_TAXA_TO_SEARCH) {
    return { best, trees: [best.tree], surplus: [], isComplete: true };
  }
  // Under a reference, a tree may be shorter just because its root has moved.
  const takesShorter = isUnrestricted(settings) && !hasReference(characters) && best.rounds > 0;
  const patterns = patternsOf(characters);
  for (let shapes = [best.tree, ...ties];; shapes = [best.tree]) {
    const starts = shapes.map((shape) => toPorts(taxonTreeOf(taxa, shape), taxa.length));
    const job = { patterns, starts, maxTrees, takesShorter, signal };
    const { trees, isComplete, shorter } = await runWithCheckpoints(
      findEqualTrees(job),
      checkpoints,
    );
    if (!shorter) {
      if (signal.aborted) deadline.noteCut();
      const all = trees.map((tree) => treeOf(tree, characters, best.tree, settings));
      return { best, trees: all.slice(0, maxTrees), surplus: all.slice(maxTrees), isComplete };
    }
    const shape = namedShapeOfPorts(characters, shorter);
    const plain = { ...settings, effort: "default" as const, onProgress: undefined };
    const { result } = await search(best.tree, plain, { scorer, deadline }, { shape });
    await checkpoints.keep({ score: result.score, tree: () => result.tree });
    const { tree, score, outgroupIsClade } = result;
    best = { ...best, tree, score, outgroupIsClade, moves: best.moves + 1 + result.moves };
  }
}

/** No search is under way meanwhile to read the clock, so this does. */
async function runWithCheckpoints<Result>(
  steps: Generator<void, Result>,
  checkpoints: Checkpoints,
): Promise<Result> {
  const pacer = new Pacer();
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    if (!pacer.isDue()) continue;
    await checkpoints.saveIfDue();
    await pacer.yieldToEventLoop();
  }
}

function treeOf(
  { back, keeps }: CollapsedTree,
  characters: Characters,
  best: Tree,
  { outgroup }: OptimizeOptions,
): Tree {
  let shape = namedShapeOfPorts(characters, back, keeps);
  if (outgroup) shape = rootShapeOn(shape, outgroupLeaves(best, outgroup)).shape;
  const { condensed } = dataOf(best);
  const isRooted = outgroup !== undefined || hasReference(characters);
  return makeTree({ ...plainMatrixData(shape, characters), isRooted, condensed });
}
