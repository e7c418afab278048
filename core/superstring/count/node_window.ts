import { reverseComplement, sliceBases, widthOf } from "./kmers.ts";

// Which reading of a node is its key: the lesser one, or with one strand, the sequence's own.
export const FORWARD = 0;
export const REVERSE = 1;
export const PALINDROME = 2;

// A node has eight edges. Edge `b` leaves it by the base `b`, and edge `INCOMING + b` enters after
// it.
export const EDGES = 8;
export const INCOMING = 4;

/** An edge of the node as it is read, as an edge of its key. */
export function edgeOfKey(edge: number, strand: number): number {
  const mirrored = EDGES - 1 - edge;
  if (strand === PALINDROME) return Math.min(edge, mirrored);
  return strand === FORWARD ? edge : mirrored;
}

/** A node that moves along a sequence, on both strands. */
export class NodeWindow {
  forward: Int32Array;
  reverse: Int32Array;
  /** Whether it moves against the sequence. */
  #isFlipped = false;
  /** The unused bits of the last word. */
  readonly #padding: number;

  constructor(private readonly length: number, private readonly bothStrands: boolean) {
    this.forward = new Int32Array(widthOf(length));
    this.reverse = new Int32Array(widthOf(length));
    this.#padding = 32 * widthOf(length) - 2 * length;
  }

  /** Starts on the packed bases at `from`. */
  load(words: Int32Array, from: number): void {
    const { length } = this;
    sliceBases(words, { from, offset: 0, length }, this.forward, 0);
    reverseComplement(this.forward, 0, length, this.reverse);
    this.#isFlipped = false;
  }

  /** Turns round, just after `load`. */
  flip(): void {
    [this.forward, this.reverse] = [this.reverse, this.forward];
    this.#isFlipped = true;
  }

  push(code: number): void {
    const { forward, reverse } = this;
    const last = forward.length - 1;
    if (last < 0) return;
    for (let w = 0; w < last; w++) forward[w] = (forward[w] << 2) | (forward[w + 1] >>> 30);
    forward[last] = (forward[last] << 2) | (code << this.#padding);
    for (let w = last; w > 0; w--) reverse[w] = (reverse[w] >>> 2) | (reverse[w - 1] << 30);
    reverse[0] = (reverse[0] >>> 2) | (~code << 30);
    reverse[last] &= -1 << this.#padding;
  }

  strand(): number {
    if (!this.bothStrands) return this.#isFlipped ? REVERSE : FORWARD;
    const { forward, reverse } = this;
    for (let w = 0; w < forward.length; w++) {
      if (forward[w] !== reverse[w]) return +(reverse[w] < forward[w]);
    }
    return PALINDROME;
  }

  keyOn(strand: number): Int32Array {
    return strand === REVERSE ? this.reverse : this.forward;
  }
}
