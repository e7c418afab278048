import { formatCount, quote } from "../../runtime/errors.ts";
import { type Alphabet, type Datatype, MISSING_CELL } from "./alphabet.ts";

/** One column of a matrix, and how its changes count. */
export interface Character {
  readonly alphabet: Alphabet;
  weight: number;
  /** Whether a change costs a step for each place that it moves in the alphabet. */
  isOrdered: boolean;
  isExcluded: boolean;
  gapIsState: boolean;
}

/** Taxa by characters, as a file gives them. */
export interface CharacterMatrix {
  readonly taxa: readonly string[];
  /** Per taxon, its cells. See `alphabet.ts` for their values. */
  readonly rows: readonly Int32Array[];
  readonly characters: readonly Character[];
  /** The file's named sets of characters, by `nameKey`. Each is worked out when it is used. */
  readonly sets: Map<string, () => number[]>;
}

/** What a reader of a matrix is told. */
export interface MatrixReadOptions {
  /** In place of the file's own word for it, or of a guess. */
  readonly datatype?: Datatype;
  /** Takes a sentence about something that the user should know. */
  warn(message: string): void;
}

/** A larger weight could make a length overflow. */
export const MAX_WEIGHT = 100_000;

export function plainCharacter(alphabet: Alphabet): Character {
  return { alphabet, weight: 1, isOrdered: false, isExcluded: false, gapIsState: false };
}

/** NEXUS makes no difference between cases, or between an underscore and a blank. */
export function nameKey(name: string): string {
  return name.toLowerCase().replaceAll("_", " ");
}

/** Newick and NEXUS take an underscore for a blank, so one name comes in both spellings. */
export function withUnderscores(name: string): string {
  return name.replaceAll(" ", "_");
}

/** Makes the error for a problem at the place that a reader has come to. */
export type Fail = (problem: string) => Error;

export function parseWeight(text: string, fail: Fail): number {
  const weight = /^\d+(?:\.0*)?$/.test(text) ? Number(text) : NaN;
  if (weight <= MAX_WEIGHT) return weight;
  throw fail(
    `the weight ${quote(text)} is not a whole number from 0 to ${formatCount(MAX_WEIGHT)}. ` +
      "Scale all weights to whole numbers.",
  );
}

/** The characters of several matrices, end to end. A taxon is missing in those that lack it. */
export function joinMatrices(parts: readonly CharacterMatrix[]): CharacterMatrix {
  if (parts.length === 1) return parts[0];
  const characters = parts.flatMap((part) => part.characters);
  const byKey = new Map<string, { name: string; row: Int32Array }>();
  const sets: CharacterMatrix["sets"] = new Map();
  let width = 0;
  for (const part of parts) {
    const first = width;
    part.taxa.forEach((name, i) => {
      const key = nameKey(name);
      if (!byKey.has(key)) {
        byKey.set(key, { name, row: new Int32Array(characters.length).fill(MISSING_CELL) });
      }
      byKey.get(key)!.row.set(part.rows[i], first);
    });
    for (const [key, members] of part.sets) sets.set(key, () => members().map((i) => i + first));
    width += part.characters.length;
  }
  const taxa = Array.from(byKey.values(), ({ name }) => name);
  return { taxa, rows: Array.from(byKey.values(), ({ row }) => row), characters, sets };
}
