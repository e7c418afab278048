/** Searches among millions of texts, where a `Set` or a `Map` is slow and holds at most 2^24. */
import { scramble } from "../random.ts";

const BITS_PER_TEXT = 16;

/** The first text that equals an earlier one, apart from "". Few need to be compared. */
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

/** Finds texts in a list that no longer changes. */
export class TextIndex {
  /** Pairs of a hash and one more than its text's place; 0 marks a free slot. */
  readonly #slots: Int32Array;
  readonly #mask: number;

  constructor(private readonly texts: readonly string[]) {
    this.#mask = 2 ** Math.ceil(Math.log2(2 * texts.length + 1)) - 1;
    this.#slots = new Int32Array(2 * (this.#mask + 1));
    for (let i = 0; i < texts.length; i++) {
      const hash = quickHash(texts[i]);
      const slot = this.#slotOf(texts[i], hash);
      this.#slots[2 * slot] = hash;
      this.#slots[2 * slot + 1] = i + 1;
    }
  }

  lastIndexOf(text: string): number {
    return this.#slots[2 * this.#slotOf(text, quickHash(text)) + 1] - 1;
  }

  /** The slot that has a text, or else the free one where it belongs. */
  #slotOf(text: string, hash: number): number {
    const slots = this.#slots;
    for (let slot = hash & this.#mask;; slot = (slot + 1) & this.#mask) {
      const place = slots[2 * slot + 1] - 1;
      if (place < 0 || (slots[2 * slot] === hash && this.texts[place] === text)) return slot;
    }
  }
}

/** FNV-1a, mixed once more so that its low bits depend on all of the text. */
function quickHash(text: string): number {
  let hash = 0;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return scramble(hash);
}
