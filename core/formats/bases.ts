/** A set of bases is four bits: A = 1, C = 2, G = 4, T = 8. */
export const ANY_BASE = 15;

/** The IUPAC letter of each set. */
export const SET_LETTERS = "-ACMGRSVTWYHKDBN";

/** The set that each byte stands for, or 0 for a byte that is no base. Gaps are any base. */
export const SET_OF_BYTE: Uint8Array = tabulateLetters();

function tabulateLetters(): Uint8Array {
  const table = new Uint8Array(256);
  const define = (letter: string, set: number): void => {
    table[letter.charCodeAt(0)] = set;
    table[letter.toLowerCase().charCodeAt(0)] = set;
  };
  for (let set = 1; set <= ANY_BASE; set++) define(SET_LETTERS[set], set);
  define("U", 8);
  for (const letter of "-?*X") define(letter, ANY_BASE);
  return table;
}

/** The first base of a set, as a set. */
export function firstBase(set: number): number {
  return set & -set;
}

/** Whether a set holds more than one base. */
export function isAmbiguous(set: number): boolean {
  return (set & (set - 1)) !== 0;
}

/** A, C, G, T as 0 to 3, for a set of one base. */
export function baseIndex(set: number): number {
  return 31 - Math.clz32(set);
}

/** In place of a base's code: any other letter. */
export const NOT_A_BASE = 4;

/**
 * The code of each byte, in either case: A = 0, C = 1, G = 2, T = 3. The complement of code `c` is
 * `3 - c`.
 */
export const CODE_OF_BYTE: Uint8Array = Uint8Array.from({ length: 256 }, (_, byte) => {
  const code = "ACGTacgt".indexOf(String.fromCharCode(byte));
  return code < 0 ? NOT_A_BASE : code & 3;
});

/** The capital letter of each code. */
export const BYTE_OF_CODE: Uint8Array = new TextEncoder().encode("ACGTN");

/** Per byte: its capital if it is a base or an ambiguity code, N for a gap, and otherwise 0. */
export const BASE_OF_BYTE = SET_OF_BYTE.map((set) => set && SET_LETTERS.charCodeAt(set));
