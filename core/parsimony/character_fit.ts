import { stepBounds } from "./analysis/step_bounds.ts";
import { stepsOf } from "./dense/columns/reconstruction.ts";
import { forEachSite } from "./model/characters.ts";
import { dataOf, type Tree } from "./model/tree.ts";
import { charactersOf } from "./model/tree_characters.ts";

/** How well a tree's characters fit it. The arrays are in the order of the tree's `positions`. */
export interface CharacterFit {
  /** The minimum length that any tree could have, over this one's. NaN if that is 0. */
  readonly consistencyIndex: number;
  /** The share of the steps that a tree could save over a star which this one saves. */
  readonly retentionIndex: number;
  /** Per character, its weight. */
  readonly weights: Int32Array;
  /** Per character, its changes on this tree, without its weight. */
  readonly steps: Int32Array;
  /** The same on the tree that suits it best. */
  readonly minSteps: Int32Array;
  /** The same on a star. */
  readonly maxSteps: Int32Array;
}

/**
 * The consistency and retention indices of a tree, and the steps of each character. Uninformative
 * characters count too. A tree of plain DNA may have up to 5,000 samples.
 *
 * ```ts
 * import { characterFit, optimize, readTree } from "@coppice/coppice";
 *
 * const { tree } = await optimize(await readTree({ alignment: "examples/beetles.nex" }));
 * console.log(characterFit(tree).retentionIndex);
 * ```
 */
export function characterFit(tree: Tree): CharacterFit {
  const characters = charactersOf(tree, "the fit of the characters");
  const { weights } = characters;
  const steps = stepsOf(characters, dataOf(tree));
  const minSteps = new Int32Array(weights.length);
  const maxSteps = new Int32Array(weights.length);
  forEachSite(characters, (sets, character) => {
    if (steps[character] === 0) return;
    const { minimum, maximum } = stepBounds(sets);
    minSteps[character] += minimum;
    maxSteps[character] += maximum;
  });

  const [length, minimum, maximum] = [steps, minSteps, maxSteps].map((counts) =>
    counts.reduce((sum, count, character) => sum + count * weights[character], 0)
  );
  return {
    consistencyIndex: minimum / length,
    retentionIndex: (maximum - length) / (maximum - minimum),
    ...{ weights, steps, minSteps, maxSteps },
  };
}
