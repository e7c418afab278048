import type { Random128 } from "../../runtime/random128.ts";

/** The weights may add up to this much more or less than their total, by rounding. */
const ROUNDING = 1e-10;

/** Hands out an exact number of fragments to takers that come one by one, by their weights. */
export class Dealer {
  #dealt = 0;
  #weightTaken = 0;
  /** Where an even deal starts to count, so that no taker is favoured. */
  readonly #phase: number;

  /** A deal that is not even is multinomial. */
  constructor(
    private readonly count: number,
    private readonly totalWeight: number,
    private readonly isEven: boolean,
    private readonly random: Random128,
  ) {
    this.#phase = random.next();
  }

  take(weight: number): number {
    const { count, totalWeight } = this;
    const before = this.#dealt;
    const chance = weight / (totalWeight - this.#weightTaken);
    this.#weightTaken += weight;
    if (this.#weightTaken >= totalWeight * (1 - ROUNDING)) this.#dealt = count;
    else if (!this.isEven) this.#dealt += this.random.binomial(count - before, chance);
    else this.#dealt = Math.floor(count * this.#weightTaken / totalWeight + this.#phase);
    return this.#dealt - before;
  }
}
