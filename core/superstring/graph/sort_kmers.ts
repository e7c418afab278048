import { comparePrefixes } from "../count/kmers.ts";

const INSERTION_LIMIT = 20;
/** The longest k-mer, and one word more. */
const MAX_WIDTH = 9;
const DIGIT_BITS = 8;
const DIGITS = 1 << DIGIT_BITS;

/** Sorts k-mers in place, by radix from the first bases on. It keeps its scratch space. */
export class KmerSorter {
  #scratch = new Int32Array(0);
  readonly #held = new Int32Array(MAX_WIDTH);
  /** Per digit of a k-mer, where its groups end. */
  readonly #ends = new Int32Array(4 * MAX_WIDTH * DIGITS);

  /** Sorts the k-mers `[from, to)`, which agree before `bit`, a multiple of 8. */
  sort(words: Int32Array, width: number, k: number, from: number, to: number, bit: number): void {
    if (bit >= 2 * k || allAreEqual(words, width, from, to)) return;
    if (to - from <= INSERTION_LIMIT) return this.#insert(words, width, k, from, to);
    if ((to - from) * width > this.#scratch.length) {
      this.#scratch = new Int32Array((to - from) * width * 1.25);
    }
    const scratch = this.#scratch;
    const ends = this.#ends;
    const base = bit / DIGIT_BITS * DIGITS;
    const word = bit >> 5;
    const shift = 24 - (bit & 31);
    const first = from * width;
    const size = (to - from) * width;

    // A counting sort by this digit. Each level of the recursion has its own part of `ends`.
    ends.fill(0, base, base + DIGITS);
    for (let i = 0; i < size; i++) scratch[i] = words[first + i];
    for (let i = word; i < size; i += width) ends[base + ((scratch[i] >>> shift) & (DIGITS - 1))]++;
    for (let digit = base, sum = from; digit < base + DIGITS; digit++) {
      const count = ends[digit];
      ends[digit] = sum;
      sum += count;
    }
    for (let i = 0; i < size; i += width) {
      const at = width * ends[base + ((scratch[i + word] >>> shift) & (DIGITS - 1))]++;
      for (let w = 0; w < width; w++) words[at + w] = scratch[i + w];
    }
    for (let digit = base, start = from; digit < base + DIGITS; digit++) {
      if (ends[digit] - start > 1) this.sort(words, width, k, start, ends[digit], bit + DIGIT_BITS);
      start = ends[digit];
    }
  }

  #insert(words: Int32Array, width: number, k: number, from: number, to: number): void {
    const held = this.#held;
    for (let i = from + 1; i < to; i++) {
      let at = i * width;
      for (let w = 0; w < width; w++) held[w] = words[at + w];
      for (; at > from * width && comparePrefixes(words, at - width, held, 0, k) > 0; at -= width) {
        for (let w = 0; w < width; w++) words[at + w] = words[at - width + w];
      }
      for (let w = 0; w < width; w++) words[at + w] = held[w];
    }
  }
}

function allAreEqual(words: Int32Array, width: number, from: number, to: number): boolean {
  for (let i = (from + 1) * width; i < to * width; i++) {
    if (words[i] !== words[i - width]) return false;
  }
  return true;
}
