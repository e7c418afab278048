import { InputError, lineError, quote } from "../../runtime/errors.ts";
import { decodeText, excerpt, parseCount, TAB } from "../../runtime/io/lines.ts";

const SEMICOLON = 59;

// The columns of a record. `SAMPLES` is all of those that follow FORMAT.
export const CHROM = 0;
export const POS = 1;
export const ID = 2;
export const REF = 3;
export const ALT = 4;
export const QUAL = 5;
export const FILTER = 6;
export const INFO = 7;
export const FORMAT = 8;
export const SAMPLES = 9;

export const MAX_POSITION = 2 ** 31 - 1;

export const END_KEY = new TextEncoder().encode("END=");

/** One line of a VCF. The reader reuses the object, and decodes nothing that is not asked for. */
export class VcfRecord {
  bytes: Uint8Array = new Uint8Array(0);
  /** The line's number, or 0 if the reader has skipped an unknown number of lines. */
  line = 0;
  position = 0;
  /** Where each column starts in `bytes`. */
  readonly starts = new Int32Array(SAMPLES + 1);
  /** Where the line ends in `bytes`. */
  end = 0;

  constructor(readonly file: string) {}

  /** Becomes the line `bytes[from..to)`, which must have so many columns. */
  split(bytes: Uint8Array, from: number, to: number, columns: number = SAMPLES + 1): void {
    const { starts } = this;
    this.bytes = bytes;
    this.end = to;
    starts[0] = from;
    let found = 1;
    for (let i = from; i < to; i++) {
      if (bytes[i] !== TAB) continue;
      starts[found++] = i + 1;
      if (found > SAMPLES) break;
    }

    // Columns that are absent start past the end, and so read as empty.
    for (let column = found; column <= SAMPLES; column++) starts[column] = to + 1;
    if (found < columns) {
      throw this.error(`the record has only ${found} columns. Is the file truncated?`);
    }
    const position = parseCount(bytes, starts[POS], starts[POS + 1] - 1);
    if (position < 0 || position > MAX_POSITION) {
      throw this.error(`POS is ${quote(this.text(POS))}, which is not a position.`);
    }
    this.position = position;
  }

  /** A column, without blanks at its ends. */
  text(column: number): string {
    const end = column < SAMPLES ? this.starts[column + 1] - 1 : this.end;
    return this.slice(this.starts[column], end).trim();
  }

  slice(from: number, to: number): string {
    return decodeText(this.bytes.subarray(from, to), `${this.file} line ${this.line}`);
  }

  /** The count that follows `key`, such as `END=`, in INFO; -1 if the key is absent or has ".". */
  infoCount(key: Uint8Array): number {
    const { bytes, starts } = this;
    const end = starts[INFO + 1] - 1;
    for (let from = starts[INFO], to = from; from < end; from = to + 1) {
      let matched = 0;
      while (matched < key.length && bytes[from + matched] === key[matched]) matched++;
      to = from + matched;
      while (to < end && bytes[to] !== SEMICOLON) to++;
      if (matched < key.length) continue;
      const count = parseCount(bytes, from + matched, to);
      if (count >= 0 && count <= MAX_POSITION) return count;
      if (excerpt(bytes, from + matched, to) === ".") return -1;
      throw this.error(
        `INFO has ${quote(excerpt(bytes, from, to))}, which is not a whole number in range.`,
      );
    }
    return -1;
  }

  error(problem: string): InputError {
    if (this.line > 0) return lineError(this.file, this.line, problem);
    const place = excerpt(this.bytes, this.starts[CHROM], this.starts[POS + 1] - 1);
    return new InputError(`${this.file}, the record at ${place.replace("\t", ":")}: ${problem}`);
  }
}
