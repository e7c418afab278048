import { characterFit } from "../character_fit.ts";
import { countBits } from "../dense/columns/columns.ts";
import { assignmentOf } from "../matrix/any_tree.ts";
import { isMatrixTree } from "../matrix/matrix_tree.ts";
import { ownSet, parentSet, siteOf } from "../model/changes.ts";
import type { Tree } from "../model/tree.ts";

/**
 * Per site of an optimised tree, the score that its states need: one change for each but the first.
 * Any more is homoplasy.
 */
export function minimumPerSite(tree: Tree): ArrayLike<number> {
  if (isMatrixTree(tree)) {
    const { minSteps, weights } = characterFit(tree);
    return minSteps.map((steps, character) => steps * weights[character]);
  }
  const { reference, changes } = assignmentOf(tree);
  const seen = reference.slice();
  for (const change of changes) seen[siteOf(change)] |= ownSet(change) | parentSet(change);
  return seen.map((bases) => countBits(bases) - 1);
}
