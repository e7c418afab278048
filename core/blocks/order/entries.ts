/**
 * An entry is one sample's block or call: a few integers, and its line as a single-sample gVCF has
 * it. Entries lie one after another, padded to whole words, in memory and in temporary files alike.
 */
import type { IntList } from "../../runtime/collections/int_list.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";

// The words before the line. The first four are the sort key: `RANK` orders one sample's entries at
// one locus. Positions count from 1, and `END` is included. `SIZE` is the line's, without an LF.
export const CONTIG = 0;
export const START = 1;
export const SAMPLE = 2;
export const RANK = 3;
export const END = 4;
export const IS_BLOCK = 5;
export const SIZE = 6;
export const HEADER_WORDS = 7;
export const KEY_WORDS = 4;

/** Whole entries, in order. */
export type EntryBatch = Int32Array;
export type EntryBatches = AsyncIterable<EntryBatch> | Iterable<EntryBatch>;

/** Where the entry after the one at `at` starts. */
export function nextEntry(words: Int32Array, at: number): number {
  return at + HEADER_WORDS + ((words[at + SIZE] + 3) >> 2);
}

export function precedes(a: Int32Array, at: number, b: Int32Array, other: number): boolean {
  for (let i = 0; i < KEY_WORDS; i++) {
    if (a[at + i] !== b[other + i]) return a[at + i] < b[other + i];
  }
  return false;
}

export function lineOf(words: Int32Array, at: number): Uint8Array {
  return new Uint8Array(words.buffer, words.byteOffset + 4 * (at + HEADER_WORDS), words[at + SIZE]);
}

/** One entry, while its line is written. */
export class EntryBuilder {
  readonly line = new ByteWriter();
  #words: Int32Array = new Int32Array(this.line.bytes.buffer);
  #bytes = this.line.bytes;

  /** Starts again. The caller writes to `line` next. */
  begin(): ByteWriter {
    this.line.length = 4 * HEADER_WORDS;
    return this.line;
  }

  finish(
    contig: number,
    start: number,
    sample: number,
    rank: number,
    end: number,
    isBlock: boolean,
  ): Int32Array {
    if (this.#bytes !== this.line.bytes) {
      // The line has outgrown its buffer, and the words must view the new one.
      this.#bytes = this.line.bytes;
      this.#words = new Int32Array(this.#bytes.buffer);
    }
    const words = this.#words;
    words[CONTIG] = contig;
    words[START] = start;
    words[SAMPLE] = sample;
    words[RANK] = rank;
    words[END] = end;
    words[IS_BLOCK] = isBlock ? 1 : 0;
    words[SIZE] = this.line.length - 4 * HEADER_WORDS;
    return words;
  }
}

/** Appends a copy of an entry, and returns where it is. */
export function appendEntry(list: IntList, words: Int32Array, at: number): number {
  const first = list.length;
  list.append(words, at, nextEntry(words, at));
  return first;
}

export function takeBatch(list: IntList): EntryBatch {
  const batch = list.toArray();
  list.length = 0;
  return batch;
}
