import { IntList } from "../../runtime/collections/int_list.ts";
import { quote } from "../../runtime/errors.ts";
import { type Alphabet, MISSING_CELL } from "./alphabet.ts";
import { type Character, type CharacterMatrix, type Fail, nameKey } from "./matrix.ts";

const CLOSING: Record<string, string | undefined> = { "(": ")", "{": "}", "[": "]" };
/** Programs write these between the states of a set. */
const SEPARATORS = ",/&";

export interface RowFormat {
  alphabetAt(character: number): Alphabet;
  /** The symbol that repeats the first taxon's cell. */
  readonly matchChar?: string;
}

/** Gathers a taxon's cells from the words of its row. */
export class RowBuilder {
  readonly cells = new IntList();
  /** Within a set such as `(01)`: its closing bracket, and its states so far. */
  #closing: string | undefined;
  #set: number | undefined;
  /** After the `~` of a range such as `{0~3}`, the state before it. */
  #rangeStart: number | undefined;
  #latest = 0;

  /** `first` is the row of the first taxon, unless this is that. */
  constructor(readonly name: string, private readonly first: RowBuilder | undefined) {}

  /** Whether it is within the brackets of a set. */
  get isOpen(): boolean {
    return this.#closing !== undefined;
  }

  /** Adds text without blanks, and returns what is wrong with it, if anything. */
  add(word: string, format: RowFormat): string | undefined {
    for (let i = 0; i < word.length; i++) {
      const symbol = word[i];
      const alphabet = format.alphabetAt(this.cells.length);
      const cell = symbol === format.matchChar ? this.#firstTaxonsCell() : alphabet.cellOf(symbol);
      if (cell !== undefined && !this.isOpen) {
        this.cells.push(cell);
      } else if (!this.#addToSet(symbol, cell, alphabet)) {
        const place = `character ${this.cells.length + 1} of ${quote(this.name)}`;
        return symbol === format.matchChar
          ? `${quote(symbol)} at ${place} repeats a cell that the first taxon does not have.`
          : `${quote(symbol)} at ${place} is not ${alphabet.expected}.`;
      }
    }
    return undefined;
  }

  /** Gives it missing cells up to a length. */
  padTo(length: number): void {
    while (this.cells.length < length) this.cells.push(MISSING_CELL);
  }

  #firstTaxonsCell(): number | undefined {
    const at = this.cells.length;
    return this.first && at < this.first.cells.length ? this.first.cells.data[at] : undefined;
  }

  /** Returns false if the symbol has no place here. */
  #addToSet(symbol: string, cell: number | undefined, alphabet: Alphabet): boolean {
    if (!this.isOpen) {
      this.#closing = CLOSING[symbol];
      return this.isOpen;
    }
    if (cell !== undefined) {
      // All the bits between two single ones are the difference of the two.
      const states = this.#rangeStart === undefined ? cell : cell | (cell - this.#rangeStart);
      this.#set = alphabet.unite(this.#set ?? states, states);
      const ascends = this.#rangeStart === undefined || cell >>> 0 > this.#rangeStart;
      this.#rangeStart = undefined;
      this.#latest = cell;
      return ascends;
    }
    if (this.#set === undefined || this.#rangeStart !== undefined) return false;
    if (symbol === "~") {
      this.#rangeStart = this.#latest;
      return this.#latest > 0;
    }
    if (symbol !== this.#closing) return SEPARATORS.includes(symbol);
    this.cells.push(this.#set);
    this.#closing = undefined;
    this.#set = undefined;
    return true;
  }
}

/** The rows of a matrix whose taxa may come more than once, as in an interleaved file. */
export class RowsByName {
  readonly rows: RowBuilder[] = [];
  readonly #byKey = new Map<string, RowBuilder>();

  /** The row of a name, which is made if need be. */
  get(name: string): RowBuilder {
    let row = this.#byKey.get(nameKey(name));
    if (!row) {
      row = new RowBuilder(name, this.rows[0]);
      this.rows.push(row);
      this.#byKey.set(nameKey(name), row);
    }
    return row;
  }

  /** Checks the rows against the numbers that the file states. */
  finish(characters: readonly Character[], taxa: number | undefined, fail: Fail): CharacterMatrix {
    const { rows } = this;
    for (const row of rows) checkRowLength(row, characters.length, fail);
    if (rows.length === 0 || rows.length !== (taxa ?? rows.length)) {
      throw fail(`the matrix has ${rows.length} taxa, but should have ${taxa ?? "some"}.`);
    }
    return {
      taxa: rows.map(({ name }) => name),
      rows: rows.map(({ cells }) => cells.view()),
      characters,
      sets: new Map(),
    };
  }
}

export function checkRowLength(row: RowBuilder, length: number, fail: Fail): void {
  if (row.isOpen) throw fail(`a set of states of ${quote(row.name)} has no closing bracket.`);
  if (row.cells.length === length) return;
  throw fail(`${quote(row.name)} has ${row.cells.length} characters, but should have ${length}.`);
}
