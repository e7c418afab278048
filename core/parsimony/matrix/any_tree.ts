/** What a tree of plain DNA and one of a matrix have in common. */
import { UsageError } from "../../runtime/errors.ts";
import { reconstruct } from "../dense/columns/reconstruction.ts";
import { MIN_TAXA_TO_SEARCH } from "../dense/moves/ports.ts";
import { type Characters, type CharacterSummary, PLAIN_DNA } from "../model/characters.ts";
import { leafNames } from "../model/shapes.ts";
import { hasReferenceBases, leafSets, mutationCount, type StateTree } from "../model/state_tree.ts";
import { dataOf, makeTree, type Tree } from "../model/tree.ts";
import { COLUMN_LIMITS, fitsColumns, isDense } from "../search/cut_sector.ts";
import { withMajorSets } from "../sparse/edit/tree_editor.ts";
import { assignStates } from "../sparse/index/assign_states.ts";
import { indexTree } from "../sparse/index/indexer.ts";
import { isMatrixTree, makeMatrixTree, matrixDataOf } from "./matrix_tree.ts";

const DNA_CHARACTERS = new WeakMap<Tree, Characters>();

/** Whether `charactersOf` can hold a tree's data. */
export function hasCharacters(tree: Tree): boolean {
  const matrix = matrixDataOf(tree);
  if (matrix) return matrix.characters !== undefined;
  return fitsColumns(Math.max(3, leafNames(tree).length), tree.positions.length);
}

/** `purpose` names what needs them. */
export function checkHasCharacters(tree: Tree, purpose: string): void {
  if (hasCharacters(tree)) return;
  const problem = isMatrixTree(tree) ? "a tree with characters" : `at most ${COLUMN_LIMITS}`;
  throw new UsageError(`${purpose} needs ${problem}.`);
}

/** A tree's data as a matrix. `purpose` names what needs it, for an error. */
export function charactersOf(tree: Tree, purpose: string): Characters {
  checkHasCharacters(tree, purpose);
  const { characters } = matrixDataOf(tree) ?? dataOf(tree);
  if (characters) return characters;
  if (!DNA_CHARACTERS.has(tree)) DNA_CHARACTERS.set(tree, charactersOfDna(tree));
  return DNA_CHARACTERS.get(tree)!;
}

/** Whether whole searches of a tree's data are quicker on columns than on mutations. */
export function suitsColumns(tree: Tree): boolean {
  const leaves = leafNames(tree).length;
  if (leaves < MIN_TAXA_TO_SEARCH || !hasCharacters(tree)) return false;
  if (isMatrixTree(tree)) return true;
  // A tree that is still to be built is a star, whose changes are about its score.
  const { changes } = isUnbuilt(tree) ? dataOf(tree).states : assignmentOf(tree);
  return isDense(changes.length, leaves, tree.positions.length);
}

/** Whether a tree is only a star of samples, from which one is to be built. */
export function isUnbuilt(tree: Tree): boolean {
  const matrix = matrixDataOf(tree);
  if (matrix) return matrix.isUnbuilt ?? false;
  return dataOf(tree).unplaced?.length === leafNames(tree).length - 1;
}

/** Whether the place of its root has a meaning. */
export function isRooted(tree: Tree): boolean {
  const matrix = matrixDataOf(tree);
  if (matrix) return matrix.isRooted ?? false;
  return Boolean(dataOf(tree).isRootedOnOutgroup) || hasReferenceBases(dataOf(tree).states);
}

export function supportOf(tree: Tree): Float32Array | undefined {
  return (matrixDataOf(tree) ?? dataOf(tree)).support;
}

export function withSupport(tree: Tree, support: Float32Array): Tree {
  const matrix = matrixDataOf(tree);
  if (matrix) return makeMatrixTree(tree, { ...matrix, support });
  return makeTree({ ...dataOf(tree), support });
}

/** Undefined unless the tree was read from an alignment or a matrix. */
export function summaryOf(tree: Tree): CharacterSummary | undefined {
  const matrix = matrixDataOf(tree);
  return matrix ? matrix.characters?.summary : dataOf(tree).summary;
}

/** Per node, the changes on its edge in one reconstruction. Undefined for a tree without data. */
export function edgeLengthsOf(tree: Tree): ((node: number) => number) | undefined {
  const { characters } = matrixDataOf(tree) ?? dataOf(tree);
  if (characters) {
    const { edgeLengths } = reconstruct(characters, tree);
    return (node) => edgeLengths[node];
  }
  if (isMatrixTree(tree)) return undefined;
  const assignment = assignmentOf(tree);
  return (node) => mutationCount(assignment, node);
}

/** A tree that has only been read has no mutations yet, unless it came from a MAT. */
export function assignmentOf(tree: Tree): StateTree {
  const data = dataOf(tree);
  return data.assignment ?? assignStates(indexTree(withMajorSets(data.states)), true);
}

function charactersOfDna(tree: Tree): Characters {
  const { states } = dataOf(tree);
  const { positions } = tree;
  const hasReference = hasReferenceBases(states);
  return {
    taxa: hasReference ? ["", ...leafNames(tree)] : leafNames(tree),
    positions,
    weights: new Int32Array(positions.length).fill(1),
    isOrdered: new Uint8Array(positions.length),
    cells: leafSets(states, hasReference),
    summary: PLAIN_DNA,
  };
}
