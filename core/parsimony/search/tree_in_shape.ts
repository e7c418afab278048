/** The way back from the dense engine's shapes to trees. */
import { timePhase } from "../../runtime/phases.ts";
import { assignBases } from "../dense/columns/assign_bases.ts";
import { noteSteps } from "../dense/columns/reconstruction.ts";
import { hasReference } from "../model/characters.ts";
import type { NamedShape } from "../model/shapes.ts";
import type { StateTree } from "../model/state_tree.ts";
import {
  dataOf,
  makeTree,
  type MutationData,
  mutationsOf,
  plainMatrixData,
  rearranged,
  type Tree,
} from "../model/tree.ts";
import { charactersOf, shareCharacters } from "../model/tree_characters.ts";
import { type ClimbSettings, HillClimb, type SavedClimb } from "../sparse/climb/hill_climb.ts";
import { statesOfShape } from "../sparse/sets/states_of_shape.ts";

/** A climb of plain DNA that starts from another shape of a tree's leaves. */
export function climbInShape(
  tree: Tree,
  shape: NamedShape,
  settings: ClimbSettings,
  rootBases?: SavedClimb["rootBases"],
): HillClimb {
  using _ = timePhase("indexing");
  // A leaf keeps the number that it has in the tree, and the inner nodes are all new.
  const leafOf = new Map(tree.names.map((name, node) => [name, node]));
  let size = tree.names.length;
  const ids = Int32Array.from(shape.names, (name) => name === "" ? size++ : leafOf.get(name)!);
  return new HillClimb(mutationsOf(tree), settings, {
    tree: statesOfShape(charactersOf(tree, "a search"), shape),
    numbering: { ids, size },
    rootBases,
    annotatedIds: [],
  });
}

/**
 * A tree of either kind in another shape, without its labels and with no root to keep. It needs no
 * editor, so for dense data it is several times quicker than `climbInShape`.
 */
export function treeInShape(tree: Tree, shape: NamedShape, fewestReversions: boolean): Tree {
  const start = dataOf(tree);
  if (start.kind === "matrix") return makeTree(plainMatrixData(shape, start.characters));

  using _ = timePhase("assigning");
  const characters = charactersOf(tree, "a search");
  const { assignment, steps } = assignBases(characters, shape, fewestReversions);
  let states: StateTree | undefined;
  const data: MutationData = {
    ...rearranged(start, assignment, start.names.withTexts(shape.names).rows),
    // Most such trees are only written, which seldom needs these.
    get states(): StateTree {
      states ??= statesOfShape(characters, shape);
      return states;
    },
    isRooted: hasReference(characters),
  };
  shareCharacters(start, data);
  noteSteps(data, steps);
  return makeTree(data);
}
