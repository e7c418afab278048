import type { Histogram } from "../sequencer/histogram.ts";
import { CLASS_OF_QUALITY, CLASSES, MAX_QUALITY } from "../sequencer/model.ts";

const VALUES = MAX_QUALITY + 1;

/** Reads up to this long have a model of each cycle. */
export const MAX_CYCLES = 640;
/** Longer ones have one of their first cycles, and one of all the rest. */
const CYCLES_OF_LONG_READS = 32;

/** Per cycle, how often each quality followed each class. */
export class CycleCounts {
  readonly #cycles: Float64Array[] = [];

  /** The qualities are in the order in which they were sequenced. */
  add(qualities: Uint8Array): void {
    const cycles = this.#cycles;
    this.#reach(Math.min(qualities.length, MAX_CYCLES));
    for (let cycle = 0, before = CLASSES - 1; cycle < qualities.length; cycle++) {
      cycles[Math.min(cycle, MAX_CYCLES - 1)][before * VALUES + qualities[cycle]]++;
      before = CLASS_OF_QUALITY[qualities[cycle]];
    }
  }

  merge(other: CycleCounts): void {
    this.#reach(other.#cycles.length);
    other.#cycles.forEach((counts, cycle) => addCounts(this.#cycles[cycle], counts));
  }

  histograms(areLong: boolean): Histogram[][] {
    let cycles = this.#cycles;
    if (areLong && cycles.length > CYCLES_OF_LONG_READS) {
      const rest = cycles.slice(CYCLES_OF_LONG_READS).reduce(
        addCounts,
        new Float64Array(CLASSES * VALUES),
      );
      cycles = [...cycles.slice(0, CYCLES_OF_LONG_READS), rest];
    }
    return cycles.map((counts) =>
      Array.from({ length: CLASSES }, (_, before) => {
        const own = counts.subarray(before * VALUES, (before + 1) * VALUES);
        return [...own.entries()].filter(([, count]) => count > 0);
      })
    );
  }

  #reach(length: number): void {
    while (this.#cycles.length < length) this.#cycles.push(new Float64Array(CLASSES * VALUES));
  }
}

/** Adds to the first column, and returns it. */
export function addCounts(sums: Float64Array, counts: Float64Array): Float64Array {
  for (let i = 0; i < counts.length; i++) sums[i] += counts[i];
  return sums;
}
