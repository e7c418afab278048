import { lineError, quote } from "../../runtime/errors.ts";
import type { ByteWriter } from "../../runtime/io/byte_writer.ts";
import type { Input } from "../../runtime/io/input.ts";
import { excerpt, isBlank, skipBlanks, wordEnd } from "../../runtime/io/lines.ts";
import { SET_OF_BYTE } from "../bases.ts";
import { parseFasta } from "./parser.ts";

/** A named sequence, as one set of bases per position. */
export interface Sequence {
  readonly name: string;
  readonly sets: Uint8Array;
  /** The line on which it starts. */
  readonly line: number;
  /** The columns that hold "-", if they were asked for. In `sets` they are any base. */
  readonly gaps?: readonly number[];
}

const DASH = 45;
const DOT = 46;

/** Reads a FASTA file of DNA. A sequence's name is its whole header line. */
export function readFasta(
  input: Input,
  visit: (sequence: Sequence) => void,
  { findsGaps = false }: { findsGaps?: boolean } = {},
): Promise<void> {
  const builder = new SequenceBuilder(findsGaps);
  return parseFasta(input, {
    letters(bytes, from, to, line): void {
      const problem = builder.add(bytes, from, to);
      if (problem) throw lineError(input.name, line, problem);
    },
    endRecord(header): void {
      const { gaps } = builder;
      visit({ name: header.name(), sets: builder.take(), line: header.line, gaps });
    },
  });
}

/** Gathers a sequence from lines of letters. */
export class SequenceBuilder {
  length = 0;
  /** The columns so far that hold "-"; undefined unless it is to find them. */
  gaps: number[] | undefined;
  #sets = new Uint8Array(1024);

  constructor(findsGaps: boolean = false) {
    if (findsGaps) this.gaps = [];
  }

  /**
   * Adds a line's letters, skipping blanks, and returns what is wrong with it, if anything. Given
   * `ditto`, a "." repeats that sequence's base.
   */
  add(bytes: Uint8Array, from: number, to: number, ditto?: SequenceBuilder): string | undefined {
    if (this.length + to - from > this.#sets.length) {
      const grown = new Uint8Array((this.length + to - from) * 2);
      grown.set(this.#sets);
      this.#sets = grown;
    }
    const sets = this.#sets;
    const { gaps } = this;
    let length = this.length;
    for (let i = from; i < to; i++) {
      const set = SET_OF_BYTE[bytes[i]];
      if (gaps && bytes[i] === DASH) gaps.push(length);
      if (set !== 0) sets[length++] = set;
      else if (bytes[i] === DOT && ditto && length < ditto.length) {
        sets[length] = ditto.#sets[length];
        length++;
      } else if (!isBlank(bytes[i])) {
        const letter = quote([...excerpt(bytes, i, to)][0]);
        return `${letter} is not a base, an IUPAC code or a gap. Is this DNA?`;
      }
    }
    this.length = length;
    return undefined;
  }

  /** The sequence so far, after which the builder is empty. */
  take(): Uint8Array {
    const sets = this.#sets.slice(0, this.length);
    this.length = 0;
    this.gaps &&= [];
    return sets;
  }
}

/** A sequence before its symbols have a meaning. It has no blanks. */
export interface RawSequence {
  readonly name: string;
  readonly symbols: Uint8Array;
  /** The line on which it starts. */
  readonly line: number;
}

/** Appends a part of a line, without its blanks. */
export function appendSymbols(out: ByteWriter, bytes: Uint8Array, from: number, to: number): void {
  while (from < to) {
    const end = wordEnd(bytes, from, to);
    out.copy(bytes, from, end);
    from = skipBlanks(bytes, end, to);
  }
}
