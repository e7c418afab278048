import { sharedInts } from "../runtime/collections/arena.ts";
import { hashOfBytes, hashOfText, TextIndex } from "../runtime/collections/texts.ts";
import { ByteWriter } from "../runtime/io/byte_writer.ts";
import { decodeText, sameBytes } from "../runtime/io/lines.ts";
import type { Part, Team } from "../runtime/threads/team.ts";
import { NameDecoder } from "./name_decoder.ts";

/** Texts as UTF-8. Row `r` is the bytes from `from[r]` to `to[r]`. */
export interface PackedTexts {
  readonly bytes: Uint8Array;
  readonly from: Int32Array;
  readonly to: Int32Array;
}

/** The row of the empty text. */
export const NO_ROW = -1;

/** A text is *plain* if it is all printable ASCII, without a blank or any of `( ) , : ;`. */
const PLAIN = /^[!-'*+\--9<-~]*$/;
const IS_PLAIN = Uint8Array.from(
  { length: 256 },
  (_, byte) => +PLAIN.test(String.fromCharCode(byte)),
);
const NOT_PLAIN = 0;
const MAX_SHORT_TEXT = 256;
const MAX_DECODED = 1 << 22;

/** The rows that came from a file, with what is known of each. */
interface SurveyedRows extends PackedTexts {
  readonly hashes: Int32Array;
  /** The first byte, or `NOT_PLAIN`. */
  readonly initials: Uint8Array;
}

interface FileRows extends SurveyedRows {
  /** The few that have been asked for. Those of condensed nodes are needed again and again. */
  readonly decoded: Map<number, string>;
}

const NO_FILE_ROWS: FileRows = {
  decoded: new Map(),
  ...{ bytes: new Uint8Array(0), from: new Int32Array(0), to: new Int32Array(0) },
  ...{ hashes: new Int32Array(0), initials: new Uint8Array(0) },
};

/** The rows of a file, and after them those that were given as strings. */
class TextTable {
  #strings: readonly string[] | undefined;
  #index: TextIndex | undefined;

  constructor(readonly file: FileRows, readonly given: readonly string[]) {}

  get strings(): readonly string[] {
    const { bytes, from, to } = this.file;
    if (from.length === 0) return this.given;
    if (!this.#strings) {
      const decoder = new NameDecoder(bytes, "a name");
      const own = Array.from(from, (start, row) => decoder.decode(start, to[row]));
      this.#strings = own.concat(this.given);
    }
    return this.#strings;
  }

  textOf(row: number): string {
    const { bytes, from, to, initials, decoded } = this.file;
    if (row >= from.length) return this.given[row - from.length];
    if (this.#strings) return this.#strings[row];
    let text = decoded.get(row);
    if (text === undefined) {
      // For so few bytes, a call of the decoder takes several times as long.
      const isShort = initials[row] !== NOT_PLAIN && to[row] - from[row] <= MAX_SHORT_TEXT;
      text = isShort
        ? Reflect.apply(
          String.fromCharCode,
          undefined,
          bytes.subarray(from[row], to[row]),
        ) as string
        : decodeText(bytes.slice(from[row], to[row]), "a name");
      if (decoded.size < MAX_DECODED) decoded.set(row, text);
    }
    return text;
  }

  rowOf(text: string): number {
    this.#index ??= new TextIndex(this.hashes(), (row) => this.textOf(row));
    return this.#index.lastIndexOf(text);
  }

  hashes(): Int32Array {
    const { file, given } = this;
    if (given.length === 0) return file.hashes;
    const hashes = sharedInts(file.hashes.length + given.length);
    hashes.set(file.hashes);
    given.forEach((text, i) => hashes[file.hashes.length + i] = hashOfText(text));
    return hashes;
  }
}

/**
 * A list of texts, such as the names of a tree's nodes. Millions of strings take longer to make and
 * to collect than the tree takes to index, so the texts of a file stay bytes until one is asked
 * for. Each *place* of the list has a *row* of a table. The lists that are made from it share the
 * table, so a row also says which sample a leaf is.
 */
export class TextColumn {
  readonly #table: TextTable;
  #strings: readonly string[] | undefined;

  private constructor(table: TextTable, readonly rows: Int32Array) {
    this.#table = table;
  }

  static of(texts: readonly string[]): TextColumn {
    const rows = new Int32Array(texts.length);
    for (let row = 0; row < rows.length; row++) rows[row] = texts[row] === "" ? NO_ROW : row;
    const column = new TextColumn(new TextTable(NO_FILE_ROWS, texts), rows);
    column.#strings = texts;
    return column;
  }

  /** `packed` is in shared memory. `file` names it, in the error for a text that is not UTF-8. */
  static read(packed: PackedTexts, file: string, team: Team): TextColumn {
    const { bytes, from, to } = packed;
    const hashes = sharedInts(from.length);
    const initials = new Uint8Array(new SharedArrayBuffer(from.length));
    const rows = sharedInts(from.length);
    const own = { bytes, from, to, hashes, initials };
    team.run(surveyTexts, { ...own, rows }, team.divide(rows.length));
    const column = new TextColumn(new TextTable({ ...own, decoded: new Map() }, []), rows);
    for (const row of column.sieve([])) decodeText(bytes.slice(from[row], to[row]), file);
    return column;
  }

  get length(): number {
    return this.rows.length;
  }

  /** The rows of the table, whether or not a place has them. */
  get rowCount(): number {
    return this.#table.file.from.length + this.#table.given.length;
  }

  at(place: number): string {
    const row = this.rows[place];
    return row === NO_ROW ? "" : this.#table.textOf(row);
  }

  isEmptyAt(place: number): boolean {
    return this.rows[place] === NO_ROW;
  }

  /** All the texts. For a large file's, that takes long the first time. */
  get strings(): readonly string[] {
    if (!this.#strings) {
      const all = this.#table.strings;
      this.#strings = Array.from(this.rows, (row) => row === NO_ROW ? "" : all[row]);
    }
    return this.#strings;
  }

  /** Another list of the same table's rows. */
  withRows(rows: Int32Array): TextColumn {
    return new TextColumn(this.#table, rows);
  }

  /** Another list of the same table's rows, by their texts. */
  withTexts(texts: readonly string[]): TextColumn {
    const table = this.#table;
    const rows = Int32Array.from(texts, (text) => text === "" ? NO_ROW : table.rowOf(text));
    const column = this.withRows(rows);
    column.#strings = texts;
    return column;
  }

  /** The same list, with further rows in its table from `rowCount` on. */
  extended(texts: readonly string[]): TextColumn {
    if (texts.length === 0) return this;
    const { file, given } = this.#table;
    return new TextColumn(new TextTable(file, given.concat(texts)), this.rows);
  }

  /** The table's rows as bytes. */
  pack(): PackedTexts {
    const { file, given } = this.#table;
    if (given.length === 0) return { bytes: file.bytes, from: file.from, to: file.to };
    const [from, to] = [sharedInts(this.rowCount), sharedInts(this.rowCount)];
    from.set(file.from);
    to.set(file.to);
    const added = new ByteWriter();
    given.forEach((text, i) => {
      from[file.from.length + i] = file.bytes.length + added.length;
      added.text(text);
      to[file.from.length + i] = file.bytes.length + added.length;
    });
    const bytes = new Uint8Array(new SharedArrayBuffer(file.bytes.length + added.length));
    bytes.set(file.bytes);
    bytes.set(added.view(), file.bytes.length);
    return { bytes, from, to };
  }

  /** Per row of the table, its `hashOfText`. */
  get rowHashes(): Int32Array {
    return this.#table.hashes();
  }

  /** The `hashOfText` of a place that is not empty. */
  hashAt(place: number): number {
    const { file: { hashes }, given } = this.#table;
    const row = this.rows[place];
    return row < hashes.length ? hashes[row] : hashOfText(given[row - hashes.length]);
  }

  /** For a list that has its table's rows in their order: the last place of a text, or -1. */
  placeOf(text: string): number {
    return text === "" ? -1 : this.#table.rowOf(text);
  }

  /** Whether a place has the same text as one of another list, and that is not empty. */
  isSameAs(place: number, other: TextColumn, otherPlace: number): boolean {
    const row = this.rows[place];
    const otherRow = other.rows[otherPlace];
    if (row === NO_ROW || otherRow === NO_ROW) return false;
    if (this.hashAt(place) !== other.hashAt(otherPlace)) return false;
    const a = this.#table.file;
    const b = other.#table.file;
    if (row >= a.from.length || otherRow >= b.from.length) {
      return this.at(place) === other.at(otherPlace);
    }
    return sameBytes(a.bytes, a.from[row], a.to[row], b.bytes, b.from[otherRow], b.to[otherRow]);
  }

  /** The places whose text is not plain, or starts as one of `examples` does. */
  sieve(examples: Iterable<string>): number[] {
    const { file: { initials }, given } = this.#table;
    const { rows } = this;
    const isSought = new Uint8Array(256);
    isSought[NOT_PLAIN] = 1;
    for (const text of examples) isSought[text.charCodeAt(0) & 255] = 1;
    const places: number[] = [];
    for (let place = 0; place < rows.length; place++) {
      const row = rows[place];
      if (row === NO_ROW) continue;
      const initial = row < initials.length
        ? initials[row]
        : initialOf(given[row - initials.length]);
      if (isSought[initial]) places.push(place);
    }
    return places;
  }
}

export function isPlain(text: string): boolean {
  return PLAIN.test(text);
}

function initialOf(text: string): number {
  return isPlain(text) ? text.charCodeAt(0) : NOT_PLAIN;
}

export function surveyTexts(
  survey: SurveyedRows & { rows: Int32Array },
  parts: Iterable<Part>,
): void {
  const { bytes, from, to, hashes, initials, rows } = survey;
  for (const part of parts) {
    for (let row = part.from; row < part.to; row++) {
      let plain = 1;
      for (let i = from[row], stop = to[row]; i < stop; i++) plain &= IS_PLAIN[bytes[i]];
      rows[row] = from[row] === to[row] ? NO_ROW : row;
      hashes[row] = hashOfBytes(bytes, from[row], to[row]);
      initials[row] = plain ? bytes[from[row]] : NOT_PLAIN;
    }
  }
}
