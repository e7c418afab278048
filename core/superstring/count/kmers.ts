/**
 * A k-mer is `width` 32-bit words, two bits a base, the first base in the top bits of the first
 * word and zeros after the last. So comparing words as unsigned numbers orders k-mers and their
 * prefixes.
 */
import { NOT_A_BASE } from "../../formats/bases.ts";

export const MAX_K = 127;
const SIGN = 1 << 31;

/** k-mers side by side, in ascending order unless it is said otherwise. */
export interface Kmers {
  readonly k: number;
  readonly width: number;
  readonly count: number;
  readonly words: Int32Array;
}

export function widthOf(k: number): number {
  return (k + 15) >> 4;
}

/** Base `i` of the k-mer whose words start at `at`. */
export function baseAt(words: Int32Array, at: number, i: number): number {
  return (words[at + (i >> 4)] >>> (30 - 2 * (i & 15))) & 3;
}

/** Negative, zero or positive as the first `length` bases at `a` order against those at `b`. */
export function comparePrefixes(
  first: Int32Array,
  a: number,
  second: Int32Array,
  b: number,
  length: number,
): number {
  for (let bits = 2 * length; bits > 0; bits -= 32, a++, b++) {
    const x = first[a];
    const y = second[b];
    if (x === y) continue;
    if (Math.clz32(x ^ y) >= bits) return 0;
    // Flipping the sign bits makes a signed comparison order the words as unsigned.
    return (x ^ SIGN) < (y ^ SIGN) ? -1 : 1;
  }
  return 0;
}

/** Writes to `target` the k-mer at `at` without its first `dropped` bases. */
export function dropBases(
  words: Int32Array,
  at: number,
  width: number,
  dropped: number,
  target: Int32Array,
): void {
  const shift = 2 * (dropped & 15);
  for (let w = 0, from = dropped >> 4; w < width; w++, from++) {
    const high = from < width ? words[at + from] << shift : 0;
    target[w] = shift > 0 && from + 1 < width
      ? high | (words[at + from + 1] >>> (32 - shift))
      : high;
  }
}

export function reverseComplement(
  words: Int32Array,
  at: number,
  k: number,
  target: Int32Array,
): void {
  const width = widthOf(k);
  for (let w = 0; w < width; w++) {
    // Inverting the bits complements each base. Swapping pairs, nibbles and bytes reverses them.
    let x = ~words[at + width - 1 - w];
    x = ((x >>> 2) & 0x33333333) | ((x & 0x33333333) << 2);
    x = ((x >>> 4) & 0x0f0f0f0f) | ((x & 0x0f0f0f0f) << 4);
    target[w] = (x >>> 24) | ((x >>> 8) & 0xff00) | ((x & 0xff00) << 8) | (x << 24);
  }

  // The padding is now at the front.
  dropBases(target, 0, width, 16 * width - k, target);
}

/** Whether the first `length` bases at `at` are their own reverse complement. */
export function isPalindrome(words: Int32Array, at: number, length: number): boolean {
  for (let i = 0, j = length - 1; i <= j; i++, j--) {
    if (baseAt(words, at, i) + baseAt(words, at, j) !== 3) return false;
  }
  return true;
}

export function spell({ k, width, words }: Kmers, index: number): string {
  return Array.from({ length: k }, (_, i) => "ACGT"[baseAt(words, index * width, i)]).join("");
}

/** The last k bases of a sequence, on both strands. */
export class KmerWindow {
  readonly #forward: Int32Array;
  readonly #reverse: Int32Array;
  /** The unused bits of the last word. */
  readonly #padding: number;
  #filled = 0;

  constructor(private readonly k: number, private readonly bothStrands: boolean) {
    this.#forward = new Int32Array(widthOf(k));
    this.#reverse = new Int32Array(widthOf(k));
    this.#padding = 32 * widthOf(k) - 2 * k;
  }

  /** Takes a base's code. Returns the k-mer that ends with it, the lesser of the two strands'. */
  push(code: number): Int32Array | undefined {
    if (code === NOT_A_BASE) {
      this.#filled = 0;
      return undefined;
    }
    const forward = this.#forward;
    const reverse = this.#reverse;
    const last = forward.length - 1;
    for (let w = 0; w < last; w++) forward[w] = (forward[w] << 2) | (forward[w + 1] >>> 30);
    forward[last] = (forward[last] << 2) | (code << this.#padding);
    for (let w = last; w > 0; w--) reverse[w] = (reverse[w] >>> 2) | (reverse[w - 1] << 30);
    reverse[0] = (reverse[0] >>> 2) | (~code << 30);
    reverse[last] &= -1 << this.#padding;
    if (this.#filled < this.k) this.#filled++;
    if (this.#filled < this.k) return undefined;
    if (!this.bothStrands) return forward;
    let w = 0;
    while (w < last && forward[w] === reverse[w]) w++;
    return forward[w] >>> 0 <= reverse[w] >>> 0 ? forward : reverse;
  }
}
