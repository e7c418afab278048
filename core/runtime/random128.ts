import { createHash } from "node:crypto";
import { Random } from "./random.ts";

/** Up to this many trials, a binomial count is simply counted. */
const MAX_COUNTED_TRIALS = 16;

/**
 * xoshiro128** (Blackman and Vigna), for work that draws more numbers than `Random` has states.
 * Its state is a hash of the keys, so the streams of different keys do not overlap in practice.
 */
export class Random128 extends Random {
  #a = 0;
  #b = 0;
  #c = 0;
  #d = 0;

  constructor(...keys: (string | number)[]) {
    super(0);
    const digest = createHash("sha256").update(JSON.stringify(keys)).digest();
    this.#a = digest.readInt32LE(0);
    this.#b = digest.readInt32LE(4);
    this.#c = digest.readInt32LE(8);
    this.#d = digest.readInt32LE(12);
  }

  override bits(): number {
    const b = this.#b;
    const c = this.#c ^ this.#a;
    const d = this.#d ^ b;
    this.#a ^= d;
    this.#b = b ^ c;
    this.#c = c ^ (b << 9);
    this.#d = (d << 11) | (d >>> 21);
    const scaled = Math.imul(b, 5);
    return Math.imul((scaled << 7) | (scaled >>> 25), 9);
  }

  /**
   * The successes among some trials. Of that many uniform numbers the median has a beta
   * distribution, and drawing it decides half of them at once.
   */
  binomial(trials: number, chance: number): number {
    let successes = 0;
    while (trials > MAX_COUNTED_TRIALS) {
      const rank = Math.ceil(trials / 2);
      const below = this.#gamma(rank);
      const median = below / (below + this.#gamma(trials + 1 - rank));
      if (median < chance) {
        successes += rank;
        trials -= rank;
        chance = (chance - median) / (1 - median);
      } else {
        trials = rank - 1;
        chance /= median;
      }
    }
    for (let i = 0; i < trials; i++) if (this.next() < chance) successes++;
    return successes;
  }

  /** Marsaglia and Tsang's method, for a shape of at least 1. */
  #gamma(shape: number): number {
    const d = shape - 1 / 3;
    for (;;) {
      const normal = Math.sqrt(-2 * Math.log(1 - this.next())) *
        Math.cos(2 * Math.PI * this.next());
      const cube = (1 + normal / Math.sqrt(9 * d)) ** 3;
      const bound = normal * normal / 2 + d * (1 - cube + Math.log(cube));
      if (cube > 0 && Math.log(this.next()) < bound) return d * cube;
    }
  }
}
