import { sharedInts } from "../../runtime/collections/arena.ts";

/** Pairs of a value and how often it was seen. */
export type Histogram = [value: number, count: number][];

/** A length is drawn as one of so many equally likely ones. */
export const QUANTILES = 1 << 12;

export function totalCount(histogram: Histogram): number {
  return histogram.reduce((sum, [, count]) => sum + count, 0);
}

export function meanOf(histogram: Histogram): number {
  return histogram.reduce((sum, [value, count]) => sum + value * count, 0) / totalCount(histogram);
}

export function deviationOf(histogram: Histogram): number {
  const mean = meanOf(histogram);
  return Math.sqrt(meanOf(histogram.map(([value, count]) => [(value - mean) ** 2, count])));
}

/** Equally likely values of at least 1, in ascending order and in shared memory. */
export function quantilesOf(histogram: Histogram): Int32Array {
  const sorted = histogram.toSorted((a, b) => a[0] - b[0]);
  const total = totalCount(sorted);
  const quantiles = sharedInts(QUANTILES);
  for (let i = 0, at = 0, below = sorted[0][1]; i < QUANTILES; i++) {
    while (below < total * (i + 0.5) / QUANTILES) below += sorted[++at][1];
    quantiles[i] = Math.max(1, Math.round(sorted[at][0]));
  }
  return quantiles;
}

/** Up to four deviations from the mean, and from 1 on. */
export function normalHistogram(mean: number, deviation: number): Histogram {
  const reach = Math.ceil(4 * deviation);
  const centre = Math.round(mean);
  const all: Histogram = Array.from(
    { length: 2 * reach + 1 },
    (_, i) => [centre - reach + i, Math.exp(-0.5 * ((i - reach) / (deviation || 1)) ** 2)],
  );
  return all.filter(([value]) => value >= 1);
}

/** Skewed to the right, as the lengths of long reads are. */
export function logNormalHistogram(mean: number, deviation: number): Histogram {
  const variance = Math.log1p((deviation / mean) ** 2);
  const median = mean * Math.exp(-variance / 2);
  return Array.from({ length: 4 * QUANTILES + 1 }, (_, i) => {
    const score = 2 * i / QUANTILES - 4;
    return [
      Math.ceil(median * Math.exp(score * Math.sqrt(variance)) - 0.5),
      Math.exp(-score * score / 2),
    ];
  });
}

/** Counts values, for a histogram. */
export class Tally {
  readonly #counts = new Map<number, number>();

  add(value: number): void {
    this.#counts.set(value, (this.#counts.get(value) ?? 0) + 1);
  }

  histogram(): Histogram {
    return [...this.#counts].sort((a, b) => a[0] - b[0]);
  }
}
