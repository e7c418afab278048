import { characterFit } from "./character_fit.ts";
import { ownSet, parentSet, siteOf } from "./model/changes.ts";
import { countBits } from "./model/state_sets.ts";
import { dataOf, type Tree } from "./model/tree.ts";
import { assignmentOf } from "./sparse/indexed_tree.ts";

/**
 * Per site of an optimised tree, the score that its states need: one change for each but the first.
 * Any more is homoplasy.
 */
export function minimumPerSite(tree: Tree): ArrayLike<number> {
  const data = dataOf(tree);
  if (data.kind === "matrix") {
    const { minSteps, weights } = characterFit(tree);
    return minSteps.map((steps, character) => steps * weights[character]);
  }
  const { reference, changes } = assignmentOf(data);
  const seen = reference.slice();
  for (const change of changes) seen[siteOf(change)] |= ownSet(change) | parentSet(change);
  return seen.map((bases) => countBits(bases) - 1);
}
