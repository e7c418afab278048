/** From the matrix of a file to the characters that a tree is scored on. */
import { ANY_BASE } from "../../formats/bases.ts";
import type { Sequence } from "../../formats/fasta/sequence.ts";
import { DATATYPES, GAP_BIT, GAP_CELL, MAX_SYMBOLS } from "../../formats/matrix/alphabet.ts";
import { parseCharacterList, parseGroups } from "../../formats/matrix/character_list.ts";
import {
  type Character,
  type CharacterMatrix,
  type Fail,
  parseWeight,
} from "../../formats/matrix/matrix.ts";
import { InputError } from "../../runtime/errors.ts";
import { checkOptions, oneOf, optionError, type Rule } from "../../runtime/options.ts";
import type { Characters, CharacterSummary } from "../model/characters.ts";
import { ANY_STATE, firstState, statesInUse } from "../model/state_sets.ts";
import type { Report } from "./read_warning.ts";

/** How the characters of an `alignment` count. Each option takes the place of the file's word. */
export interface CharacterOptions {
  /** By default the file's own, or else what most of its symbols are. */
  datatype?: "dna" | "protein" | "standard";
  /**
   * Whether `-` is any state, or one of its own in unordered characters. By default `"missing"`.
   */
  gaps?: "missing" | "state";
  /**
   * The ordered characters, as a list in NEXUS's notation: `"1-10 15"`, `"3-.\\3"`, `"all"`,
   * `"none"`, or the names of the file's CHARSETs.
   */
  ordered?: string;
  /** The characters to leave out, as such a list. */
  exclude?: string;
  /** Whole numbers, each with such a list: `"2: 1-10, 3: 15"`. The others have the weight 1. */
  weights?: string;
}

/** A length, and a replicate's, must fit the 31 bits that the kernels count in. */
const MAX_LENGTH = 2 ** 29;

export function checkCharacterOptions(options: CharacterOptions, hasAlignment: boolean): void {
  const text: Rule = { requirement: "text", accepts: (value) => typeof value === "string" };
  checkOptions(options, {
    datatype: oneOf(DATATYPES),
    gaps: oneOf(["missing", "state"]),
    ordered: text,
    exclude: text,
    weights: text,
  });
  const given = (["datatype", "gaps", "ordered", "exclude", "weights"] as const)
    .find((name) => options[name] !== undefined);
  if (!given || hasAlignment) return;
  throw optionError((name) => `${name(given)} is for the characters of ${name("alignment")}`);
}

/** Whether the options could make anything but plain DNA of an alignment, or leave some out. */
export function changesCharacters({ gaps, ordered, exclude, weights }: CharacterOptions): boolean {
  return gaps === "state" || [ordered, exclude, weights].some((list) => list !== undefined);
}

export function applyCharacterOptions(matrix: CharacterMatrix, options: CharacterOptions): void {
  const { characters } = matrix;
  const failIn = (option: string): Fail => (problem) =>
    optionError((name) => `${name(option)}: ${problem}`);
  for (const [option, field] of [["ordered", "isOrdered"], ["exclude", "isExcluded"]] as const) {
    const list = options[option];
    if (list === undefined) continue;
    const listed = new Set(parseCharacterList(list, matrix, failIn(option)));
    for (const [i, character] of characters.entries()) character[field] = listed.has(i);
  }
  if (options.gaps) {
    for (const character of characters) character.gapIsState = options.gaps === "state";
  }
  if (options.weights === undefined) return;
  const fail = failIn("weights");
  for (const character of characters) character.weight = 1;
  for (const [weight, members] of parseGroups(options.weights, matrix, fail)) {
    for (const i of members) characters[i].weight = parseWeight(weight, fail);
  }
}

function isCounted({ weight, isExcluded }: Character): boolean {
  return weight > 0 && !isExcluded;
}

export function summarizeMatrix({ characters }: CharacterMatrix): CharacterSummary {
  const counted = characters.filter(isCounted);
  const [datatype, other] = new Set(characters.map(({ alphabet }) => alphabet.datatype));
  return {
    datatype: other ? "mixed" : datatype,
    ordered: counted.filter(({ isOrdered }) => isOrdered).length,
    weighted: counted.filter(({ weight }) => weight !== 1).length,
    excluded: characters.length - counted.length,
    gaps: counted.some(({ gapIsState }) => gapIsState) ? "state" : "missing",
  };
}

/** The matrix's sequences if they are plain DNA, with N for the characters that are left out. */
export function asPlainDna(matrix: CharacterMatrix): Sequence[] | undefined {
  const { datatype, ordered, weighted, gaps } = summarizeMatrix(matrix);
  if (datatype !== "dna" || ordered + weighted > 0 || gaps === "state") return undefined;
  const counted = matrix.characters.map(isCounted);
  const sequences: Sequence[] = [];
  for (const [taxon, row] of matrix.rows.entries()) {
    const sets = new Uint8Array(row.length);
    for (let i = 0; i < row.length; i++) {
      // A file may give DNA further symbols.
      if (row[i] > ANY_BASE) return undefined;
      sets[i] = counted[i] && row[i] > 0 ? row[i] : ANY_BASE;
    }
    sequences.push({ name: matrix.taxa[taxon], sets, line: 1 });
  }
  return sequences;
}

/** The characters of some taxa, given each one's name and its row, or -1 if it has none. */
export function charactersOfMatrix(
  matrix: CharacterMatrix,
  taxa: readonly string[],
  rowOf: readonly number[],
  file: string,
  report: Report,
): Characters {
  const counted = [...matrix.characters.keys()].filter((i) => isCounted(matrix.characters[i]));
  const cells = new Int32Array(counted.length * taxa.length).fill(ANY_STATE);
  let widened = 0;
  let longest = 0;
  counted.forEach((column, i) => {
    const character = matrix.characters[column];
    const own = cells.subarray(i * taxa.length, (i + 1) * taxa.length);
    for (let taxon = 0; taxon < own.length; taxon++) {
      if (rowOf[taxon] >= 0) own[taxon] = matrix.rows[rowOf[taxon]][column];
    }
    resolveGaps(own, character, `${file}: character ${column + 1}`);
    if (character.isOrdered) widened += own.filter(skipsAState).length;
    const steps = character.isOrdered ? 32 - Math.clz32(statesInUse(own)) : 1;
    longest += character.weight * steps * taxa.length;
  });
  if (longest > MAX_LENGTH) {
    throw new InputError(`${file}: a tree's length could overflow. Make the weights smaller.`);
  }
  const message = `${file}: ${widened} set(s) of ordered states, such as {02}, skip a state; ` +
    "each counts as its whole range";
  report({ kind: "orderedSetsWidened", count: widened, names: [], message });
  return {
    taxa,
    positions: Int32Array.from(counted, (column) => column + 1),
    weights: Int32Array.from(counted, (column) => matrix.characters[column].weight),
    isOrdered: Uint8Array.from(counted, (column) => +matrix.characters[column].isOrdered),
    cells,
    summary: summarizeMatrix(matrix),
  };
}

/** Makes each gap any state, or a state that the character does not use. */
function resolveGaps(sets: Int32Array, character: Character, place: string): void {
  const { alphabet, gapIsState, isOrdered } = character;
  const isFull = alphabet.symbols.length === MAX_SYMBOLS;
  let gap = ANY_STATE;
  // A gap has no place in the order of a character's states.
  if (gapIsState && !isOrdered) {
    const unused = ~statesInUse(sets);
    gap = isFull ? unused & -unused : GAP_BIT;
  }
  for (let taxon = 0; taxon < sets.length; taxon++) {
    const hasGap = sets[taxon] === GAP_CELL || (!isFull && sets[taxon] < 0);
    if (!hasGap) continue;
    if (gap === 0) throw new InputError(`${place} has ${MAX_SYMBOLS} states, and none for gaps.`);
    sets[taxon] |= gap;
  }
}

function skipsAState(set: number): boolean {
  const shifted = set >>> firstState(set);
  return (shifted & (shifted + 1)) !== 0;
}
