/** Lists of characters in NEXUS's notation, which the options of our own use too. */
import { quote } from "../../runtime/errors.ts";
import { type CharacterMatrix, type Fail, nameKey } from "./matrix.ts";

const ITEM = /(\d+|\.)(?:\s*-\s*(\d+|\.))?(?:\s*\\\s*(\d+))?(?![^\s,])|'((?:[^']|'')*)'|[^\s,]+/g;

/**
 * The characters, from 0, of a list such as `1-10 15 20-.\3`, which counts from 1. It may also hold
 * `all`, `none` and the names of the matrix's sets.
 */
export function parseCharacterList(text: string, matrix: CharacterMatrix, fail: Fail): number[] {
  const count = matrix.characters.length;
  const numberOf = (end: string): number => end === "." ? count : Number(end);
  return [...text.matchAll(ITEM)].flatMap(([item, from, to, step = "1", quoted]) => {
    if (from === undefined) return namedSet(quoted?.replaceAll("''", "'") ?? item, matrix, fail);
    const first = numberOf(from);
    const last = numberOf(to ?? from);
    if (first < 1 || last < first || last > count || Number(step) === 0) {
      throw fail(`${quote(item)} is not among the characters, which run from 1 to ${count}.`);
    }
    const length = Math.floor((last - first) / Number(step)) + 1;
    return Array.from({ length }, (_, i) => first - 1 + i * Number(step));
  });
}

/** The groups of a list such as `2: 1-10, 3: 11 12`: each one's value and characters. */
export function parseGroups(
  text: string,
  matrix: CharacterMatrix,
  fail: Fail,
): [value: string, characters: number[]][] {
  const [before, ...parts] = text.split(/('[^']*'|[^\s,:]+)\s*:/);
  if (before.trim() !== "") throw fail(`${quote(before.trim())} has no value and ":" before it.`);
  const groups: [string, number[]][] = [];
  for (let i = 0; i < parts.length; i += 2) {
    const list = parts[i + 1];
    const named = new Set(groups.flatMap(([, characters]) => characters));
    const characters = /^\s*remainder\s*$/i.test(list)
      ? [...matrix.characters.keys()].filter((character) => !named.has(character))
      : parseCharacterList(list, matrix, fail);
    groups.push([parts[i], characters]);
  }
  return groups;
}

function namedSet(name: string, { sets, characters }: CharacterMatrix, fail: Fail): number[] {
  const key = nameKey(name);
  if (sets.has(key)) return sets.get(key)!();
  if (key === "all") return [...characters.keys()];
  if (key === "none") return [];
  throw fail(`${quote(name)} is not a character's number, a range, or the name of a CHARSET.`);
}
