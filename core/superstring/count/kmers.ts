/**
 * A k-mer is `width` 32-bit words, two bits a base, the first base in the top bits of the first
 * word and zeros after the last. So comparing words as unsigned numbers orders k-mers and their
 * prefixes.
 */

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

/** Packs the codes `[from, to)` into words from `at` on. A code that is no base becomes A. */
export function packBases(
  codes: Uint8Array,
  from: number,
  to: number,
  words: Int32Array,
  at: number,
): void {
  for (let i = from; i < to; i += 16) {
    const count = Math.min(16, to - i);
    let word = 0;
    for (let j = 0; j < count; j++) word = (word << 2) | (codes[i + j] & 3);
    words[at++] = word << (32 - 2 * count);
  }
}

/** Copies `length` packed bases, which start `offset` bases after the word at `from`. */
export function sliceBases(
  words: Int32Array,
  { from, offset, length }: { from: number; offset: number; length: number },
  target: Int32Array,
  at: number,
): void {
  const shift = 2 * (offset & 15);
  from += offset >> 4;
  for (let bits = 2 * length; bits > 0; bits -= 32, from++) {
    let word = words[from] << shift;
    if (shift > 0 && bits > 32 - shift) word |= words[from + 1] >>> (32 - shift);
    target[at++] = bits < 32 ? word & ~(-1 >>> bits) : word;
  }
}

/** Turns the codes `[from, to)` into their reverse complement. */
export function flipCodes(codes: Uint8Array, from: number, to: number): void {
  for (let i = from, j = to - 1; i <= j; i++, j--) {
    const first = codes[i];
    codes[i] = 3 - codes[j];
    codes[j] = 3 - first;
  }
}

export function hashOf(words: Int32Array): number {
  let hash = 0;
  for (let w = 0; w < words.length; w++) {
    hash = Math.imul(hash ^ words[w], 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return Math.imul(hash, 0x85ebca6b);
}
