/** After the searches of a batch: all the trees that are as short as its best one. */
import { timePhase } from "../../runtime/phases.ts";
import { runPaced } from "../../runtime/threads/pacer.ts";
import { MIN_TAXA_TO_SEARCH, toPorts } from "../dense/moves/ports.ts";
import { findEqualTrees } from "../dense/population/equal_trees.ts";
import type { CollapsedTree } from "../dense/population/tree_collection.ts";
import { charactersOf } from "../matrix/any_tree.ts";
import { makeMatrixTree } from "../matrix/matrix_tree.ts";
import { type Characters, hasReference, patternsOf, shapeOfPorts } from "../model/characters.ts";
import { outgroupLeaves, rootShapeOn } from "../model/rooting.ts";
import { namedShapeOf, taxonTreeOf } from "../model/shapes.ts";
import type { NamedShape, Tree } from "../model/tree.ts";
import { search } from "../optimize.ts";
import {
  isUnrestricted,
  type Optimized,
  type OptimizeOptions,
  resolveOptions,
} from "../optimize_options.ts";
import { Deadline } from "./deadline.ts";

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
  options: OptimizeOptions,
): Promise<ShortestTrees> {
  using _ = timePhase("searching");
  const settings = resolveOptions(options);
  using deadline = new Deadline(settings.maxSeconds, settings.signal);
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
    const { trees, isComplete, shorter } = await runPaced(findEqualTrees(job));
    if (!shorter) {
      const all = trees.map((tree) => treeOf(tree, characters, best.tree, options));
      return { best, trees: all.slice(0, maxTrees), surplus: all.slice(maxTrees), isComplete };
    }
    const shape = namedShapeOf(taxa, shapeOfPorts(characters, shorter));
    const { result } = await search(best.tree, { ...options, effort: "default", signal }, shape);
    const { tree, score, outgroupIsClade } = result;
    best = { ...best, tree, score, outgroupIsClade, moves: best.moves + 1 + result.moves };
  }
}

function treeOf(
  { back, keeps }: CollapsedTree,
  characters: Characters,
  best: Tree,
  { outgroup }: OptimizeOptions,
): Tree {
  let shape = namedShapeOf(characters.taxa, shapeOfPorts(characters, back, keeps));
  if (outgroup) shape = rootShapeOn(shape, outgroupLeaves(best, outgroup)).shape;
  const isRooted = outgroup !== undefined || hasReference(characters);
  return makeMatrixTree(shape, { characters, isRooted, condensed: best.condensed });
}
