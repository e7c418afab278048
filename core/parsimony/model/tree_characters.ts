/** The data of a tree of either kind, as a matrix. */
import { formatCount, UsageError } from "../../runtime/errors.ts";
import { type Characters, PLAIN_DNA } from "./characters.ts";
import { countLeaves, leafNames } from "./shapes.ts";
import { hasReferenceBases, leafSets } from "./state_tree.ts";
import { dataOf, type MutationData, type Tree } from "./tree.ts";

// Past these, plain DNA as a matrix takes too much memory, and its search too much time.
const MAX_TAXA = 5000;
const MAX_SITES = 2 ** 20;
const MAX_CELLS = 2 ** 25;

const LIMITS = `${formatCount(MAX_TAXA)} samples, ${formatCount(MAX_SITES)} sites ` +
  `and ${formatCount(MAX_CELLS)} of the two multiplied`;

const DNA_CHARACTERS = new WeakMap<MutationData, Characters>();

/** Whether `charactersOf` can hold a tree's data. */
export function hasCharacters(tree: Tree): boolean {
  const data = dataOf(tree);
  if (data.kind === "matrix") return data.characters !== undefined;
  const leaves = countLeaves(data);
  const sites = data.positions.length;
  return leaves <= MAX_TAXA && sites <= MAX_SITES && leaves * sites <= MAX_CELLS;
}

/** `purpose` names what needs them. */
export function checkHasCharacters(tree: Tree, purpose: string): void {
  if (hasCharacters(tree)) return;
  const problem = tree.kind === "matrix" ? "a tree with characters" : `at most ${LIMITS}`;
  throw new UsageError(`${purpose} needs ${problem}.`);
}

/** A tree's data as a matrix. `purpose` names what needs it, for an error. */
export function charactersOf(tree: Tree, purpose: string): Characters {
  checkHasCharacters(tree, purpose);
  const data = dataOf(tree);
  if (data.kind === "matrix") return data.characters!;
  if (!DNA_CHARACTERS.has(data)) DNA_CHARACTERS.set(data, charactersOfDna(data));
  return DNA_CHARACTERS.get(data)!;
}

/** Spares a rearranged tree the making of a matrix that its start tree has already. */
export function shareCharacters(start: MutationData, rearranged: MutationData): void {
  const characters = DNA_CHARACTERS.get(start);
  if (characters) DNA_CHARACTERS.set(rearranged, characters);
}

function charactersOfDna({ states, positions, names }: MutationData): Characters {
  const hasReference = hasReferenceBases(states);
  const leaves = leafNames({ names: names.strings });
  return {
    taxa: hasReference ? ["", ...leaves] : leaves,
    positions,
    weights: new Int32Array(positions.length).fill(1),
    isOrdered: new Uint8Array(positions.length),
    cells: leafSets(states, hasReference),
    summary: PLAIN_DNA,
  };
}

/** DNA that has a reference, under another one. */
export function withOtherReference(characters: Characters, reference: Uint8Array): Characters {
  const taxa = characters.taxa.length;
  const cells = characters.cells.slice();
  for (let site = 0; site < reference.length; site++) cells[site * taxa] = reference[site];
  return { ...characters, cells };
}
