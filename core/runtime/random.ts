import { rowNumbers } from "./collections/sort.ts";

/** The seed that every tool uses unless it is given another. */
export const DEFAULT_SEED = 1;

/** A small seeded generator: a counter passed through an integer hash. */
export class Random {
  #state: number;

  constructor(seed: number) {
    this.#state = scramble(scramble(seed >>> 0) ^ Math.floor(seed / 2 ** 32));
  }

  /** A generator that goes on from another one's `state`. */
  static resume(state: number): Random {
    const random = new Random(0);
    random.#state = state;
    return random;
  }

  get state(): number {
    return this.#state;
  }

  /** Uniform in [0, 1). */
  next(): number {
    return (this.bits() >>> 0) / 2 ** 32;
  }

  /** 32 random bits. */
  bits(): number {
    this.#state = (this.#state + 0x9e3779b9) | 0;
    return scramble(this.#state);
  }

  /** A uniform integer in [0, bound). */
  below(bound: number): number {
    return Math.floor(this.next() * bound);
  }

  /** A seed for another generator. */
  seed(): number {
    return this.below(2 ** 32);
  }

  shuffle<T>(values: { length: number; [index: number]: T }): void {
    for (let i = values.length - 1; i > 0; i--) {
      const j = this.below(i + 1);
      const value = values[i];
      values[i] = values[j];
      values[j] = value;
    }
  }

  /** The numbers below `count`, in a random order. */
  order(count: number): Int32Array {
    const numbers = rowNumbers(count);
    this.shuffle(numbers);
    return numbers;
  }
}

/** Mixes the bits of a 32-bit integer. */
export function scramble(value: number): number {
  value = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  value = Math.imul(value ^ (value >>> 13), 0xc2b2ae35);
  return value ^ (value >>> 16);
}

/** A 32-bit integer that depends on all of a text. */
export function hashText(text: string): number {
  let hash = 1;
  for (let i = 0; i < text.length; i++) hash = scramble(hash + text.charCodeAt(i));
  return hash;
}
