import { quote } from "../../runtime/errors.ts";
import { SET_LETTERS, SET_OF_BYTE } from "../bases.ts";

/** The kinds of characters. `"standard"` is NEXUS's word for morphology and binary data. */
export type Datatype = "dna" | "protein" | "standard";
export const DATATYPES: readonly Datatype[] = ["dna", "protein", "standard"];

// A cell of a matrix is a set of states, with a bit for each symbol of its alphabet.
export const MISSING_CELL = -1;
export const GAP_CELL = 0;
/** Marks a gap among other states, as in `{0-}`, if the alphabet leaves this bit free. */
export const GAP_BIT = 1 << 31;
export const MAX_SYMBOLS = 32;

/** The symbols of TNT, and of any file that does not list its own. */
export const STANDARD_SYMBOLS = "0123456789ABCDEFGHIJKLMNOPQRSTUV";
const AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY";
const AMBIGUOUS_AMINO_ACIDS = {
  B: "ND",
  Z: "QE",
  J: "IL",
  X: AMINO_ACIDS,
  // Selenocysteine and pyrrolysine, which are not among the twenty.
  U: AMINO_ACIDS,
  O: AMINO_ACIDS,
};

export interface AlphabetOptions {
  /** All the states of standard data, or further ones for DNA and protein. */
  readonly symbols?: string;
  readonly missing?: string;
  readonly gap?: string;
  readonly respectsCase?: boolean;
}

/** What the symbols of some characters mean. */
export class Alphabet {
  /** Those of the single states, in the order of their bits. */
  readonly symbols: string[] = [];
  /** By character code. */
  readonly #cells: (number | undefined)[] = Array(128).fill(undefined);
  readonly #respectsCase: boolean;

  constructor(readonly datatype: Datatype, options: AlphabetOptions = {}) {
    const { symbols, missing = "?", gap = "-", respectsCase = false } = options;
    this.#respectsCase = respectsCase && datatype === "standard";
    this.define("?", MISSING_CELL);
    this.define("-", GAP_CELL);
    if (datatype === "dna") this.#defineBases();
    if (datatype === "protein") this.#defineAminoAcids();
    for (const symbol of symbols ?? (datatype === "standard" ? STANDARD_SYMBOLS : "")) {
      const isTaken = symbol === missing || symbol === gap || this.cellOf(symbol) !== undefined;
      if (!isTaken && this.symbols.length < MAX_SYMBOLS) this.#addState(symbol);
    }
    this.define(missing, MISSING_CELL);
    this.define(gap, GAP_CELL);
  }

  /** Undefined for a symbol that means nothing. */
  cellOf(symbol: string): number | undefined {
    return this.#cells[symbol.charCodeAt(0)];
  }

  define(symbol: string, cell: number): void {
    const forms = this.#respectsCase ? [symbol] : [symbol.toUpperCase(), symbol.toLowerCase()];
    for (const form of forms) this.#cells[form.charCodeAt(0)] = cell;
  }

  /** The cell that has the states of two others. */
  unite(a: number, b: number): number {
    if (a === b) return a;
    const gap = this.symbols.length < MAX_SYMBOLS ? GAP_BIT : MISSING_CELL;
    return (a === GAP_CELL ? gap : a) | (b === GAP_CELL ? gap : b);
  }

  /** Completes the sentence "this symbol is not …". */
  get expected(): string {
    if (this.datatype === "dna") return "a base, an IUPAC code or a gap";
    if (this.datatype === "protein") return "an amino acid or a gap";
    const limit = this.symbols.length === MAX_SYMBOLS ? `; ${MAX_SYMBOLS} states is the limit` : "";
    return `one of the symbols ${quote(this.symbols.join(""))}${limit}`;
  }

  #addState(symbol: string): void {
    this.define(symbol, 1 << this.symbols.length);
    this.symbols.push(symbol);
  }

  #defineBases(): void {
    for (const base of "ACGT") this.#addState(base);
    for (const letter of `${SET_LETTERS.slice(1)}UX`) {
      this.define(letter, SET_OF_BYTE[letter.charCodeAt(0)]);
    }
    this.define("*", MISSING_CELL);
  }

  #defineAminoAcids(): void {
    for (const acid of AMINO_ACIDS) this.#addState(acid);
    for (const [letter, acids] of Object.entries(AMBIGUOUS_AMINO_ACIDS)) {
      this.define(letter, [...acids].reduce((set, acid) => set | this.cellOf(acid)!, 0));
    }
    this.define("*", MISSING_CELL);
  }
}
