import { scramble } from "../random.ts";

const BITS_PER_TEXT = 16;

/**
 * The first text that equals an earlier one, apart from "". A `Set` of millions of texts is slow,
 * and holds no more than 2^24. So only the few whose hashes fall on the same bit are put in one.
 */
export function firstRepeat(texts: readonly string[]): string | undefined {
  const bits = 2 ** Math.min(31, Math.ceil(Math.log2((texts.length + 1) * BITS_PER_TEXT)));
  const bitOf = new Int32Array(texts.length);
  for (let i = 0; i < texts.length; i++) bitOf[i] = quickHash(texts[i]) & (bits - 1);
  const isShared = findSharedBits(bitOf, bits);

  const seen = new Set<string>();
  for (let i = 0; i < texts.length; i++) {
    if (!(isShared[bitOf[i] >> 3] & (1 << (bitOf[i] & 7))) || texts[i] === "") continue;
    if (seen.has(texts[i])) return texts[i];
    seen.add(texts[i]);
  }
}

function findSharedBits(bitOf: Int32Array, bits: number): Uint8Array {
  const isUsed = new Uint8Array(bits / 8);
  const isShared = new Uint8Array(bits / 8);
  for (let i = 0; i < bitOf.length; i++) {
    const byte = bitOf[i] >> 3;
    const bit = 1 << (bitOf[i] & 7);
    if (isUsed[byte] & bit) isShared[byte] |= bit;
    isUsed[byte] |= bit;
  }
  return isShared;
}

/** FNV-1a, mixed once more so that its low bits depend on all of the text. */
function quickHash(text: string): number {
  let hash = 0;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return scramble(hash);
}
