import type { Datatype } from "../../formats/matrix/alphabet.ts";
import { formatCount } from "../../runtime/errors.ts";
import { firstState, statesInUse } from "./state_sets.ts";

/** The characters that count on a tree, for exactly that tree's taxa. */
export interface Characters {
  /** Their names. If the first is "", that taxon is the reference, and lies above the root. */
  readonly taxa: readonly string[];
  /** Per character: its number in its file, from 1; its weight; and 1 if it is ordered. */
  readonly positions: Int32Array;
  readonly weights: Int32Array;
  readonly isOrdered: Uint8Array;
  /** Per character and then taxon, a set of states. */
  readonly cells: Int32Array | Uint8Array;
  readonly summary: CharacterSummary;
}

/** What a summary says of a matrix. */
export interface CharacterSummary {
  readonly datatype: Datatype | "mixed";
  /** How many characters are ordered, have a weight other than 1, and are left out. */
  readonly ordered: number;
  readonly weighted: number;
  readonly excluded: number;
  readonly gaps: "missing" | "state";
}

export const PLAIN_DNA: CharacterSummary = {
  datatype: "dna",
  ordered: 0,
  weighted: 0,
  excluded: 0,
  gaps: "missing",
};

const DATA_NAMES = {
  dna: "DNA",
  protein: "protein",
  standard: "standard characters",
  mixed: "mixed data",
};

/** A summary in words, such as "protein, 3 excluded, gaps as a state". */
export function describeCharacters(summary: CharacterSummary): string {
  const counts = (["ordered", "weighted", "excluded"] as const).filter((kind) => summary[kind] > 0)
    .map((kind) => `${formatCount(summary[kind])} ${kind}`);
  const gaps = summary.gaps === "state" ? "gaps as a state" : "gaps as missing";
  return [DATA_NAMES[summary.datatype], ...counts, gaps].join(", ");
}

export function hasReference({ taxa }: Characters): boolean {
  return taxa[0] === "";
}

/**
 * Visits the sites of each character, with each taxon's set. `visit` may overwrite the sets. An
 * ordered character has a binary site for each step from one of its states to the next.
 */
export function forEachSite(
  { taxa, isOrdered, cells }: Characters,
  visit: (sets: Int32Array, character: number) => void,
): void {
  const sets = new Int32Array(taxa.length);
  for (let character = 0; character < isOrdered.length; character++) {
    const own = cells.subarray(character * taxa.length, (character + 1) * taxa.length);
    if (!isOrdered[character]) {
      sets.set(own);
      visit(sets, character);
      continue;
    }
    const inUse = statesInUse(own);
    // Even a constant character gets a site, so that a replicate can draw it.
    const first = Math.max(0, firstState(inUse));
    const last = Math.max(first + 1, 31 - Math.clz32(inUse));
    for (let state = first; state < last; state++) {
      const upToState = -1 >>> (31 - state);
      own.forEach((set, taxon) => {
        sets[taxon] = (set & upToState ? 1 : 0) | (set & ~upToState ? 2 : 0);
      });
      visit(sets, character);
    }
  }
}
