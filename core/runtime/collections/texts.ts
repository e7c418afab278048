/** Searches among millions of texts, where a `Set` or a `Map` is slow and holds at most 2^24. */
import { scramble } from "../random.ts";

/** Finds texts in a list that no longer changes. */
export class TextIndex {
  /** Pairs of a hash and one more than its text's place; 0 marks a free slot. */
  readonly #slots: Int32Array;
  readonly #mask: number;

  /** The list is given by each place's `hashOfText`, and a function for its text. */
  constructor(hashes: Int32Array, private readonly textAt: (place: number) => string) {
    this.#mask = 2 ** Math.ceil(Math.log2(2 * hashes.length + 1)) - 1;
    this.#slots = new Int32Array(2 * (this.#mask + 1));
    // Backwards, so that of equal texts the last is found first.
    for (let place = hashes.length - 1; place >= 0; place--) {
      if (hashes[place] === EMPTY_HASH) continue;
      let slot = hashes[place] & this.#mask;
      while (this.#slots[2 * slot + 1] > 0) slot = (slot + 1) & this.#mask;
      this.#slots[2 * slot] = hashes[place];
      this.#slots[2 * slot + 1] = place + 1;
    }
  }

  /** It does not find the empty text. */
  lastIndexOf(text: string): number {
    const slots = this.#slots;
    const hash = hashOfText(text);
    for (let slot = hash & this.#mask;; slot = (slot + 1) & this.#mask) {
      const place = slots[2 * slot + 1] - 1;
      if (place < 0 || (slots[2 * slot] === hash && this.textAt(place) === text)) return place;
    }
  }
}

const FNV_PRIME = 0x01000193;
const LAST_ASCII = 127;
/** The hash of the empty text, and of no other. */
export const EMPTY_HASH = 0;

/** FNV-1a, mixed once more so that its low bits depend on all of the bytes. */
export function hashOfBytes(bytes: Uint8Array, from: number, to: number): number {
  let hash = 0;
  for (let i = from; i < to; i++) hash = Math.imul(hash ^ bytes[i], FNV_PRIME);
  return from === to ? EMPTY_HASH : scramble(hash) | 0 || 1;
}

/** The same for a text's UTF-8. */
export function hashOfText(text: string): number {
  let hash = 0;
  let bits = 0;
  for (let i = 0; i < text.length; i++) {
    bits |= text.charCodeAt(i);
    hash = Math.imul(hash ^ text.charCodeAt(i), FNV_PRIME);
  }
  if (bits <= LAST_ASCII) return text === "" ? EMPTY_HASH : scramble(hash) | 0 || 1;
  const bytes = new TextEncoder().encode(text);
  return hashOfBytes(bytes, 0, bytes.length);
}
