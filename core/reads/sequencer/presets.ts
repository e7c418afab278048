/** The built-in models. Their figures are made up to resemble each kind of instrument. */
import { type Histogram, logNormalHistogram, meanOf, normalHistogram } from "./histogram.ts";
import {
  type IndelModel,
  MAX_HOMOPOLYMER,
  MODEL_HEADER,
  type ReadGrade,
  type ReadModel,
} from "./model.ts";

/** The name of a built-in model. */
export type ReadPreset = "illumina" | "hifi" | "nanopore";

const SHORT_READ_LENGTH = 150;

// Short reads: weights of qualities, and how much likelier poor ones are after each class.
const POOR_QUALITIES: Histogram = [[8, 12], [12, 30], [17, 30], [22, 50], [27, 100], [32, 250]];
const GOOD_QUALITIES: Histogram = [[37, 4500], [40, 5000]];
const POOR_FACTOR_BY_CLASS = [12, 8, 4, 1.5, 1];

/** The shares of substitutions, insertions and deletions among the errors. */
type ErrorShares = NonNullable<ReadGrade["errors"]>;

const ILLUMINA_ERRORS: ErrorShares = [0.97, 0.01, 0.02];
const HIFI_ERRORS: ErrorShares = [0.15, 0.45, 0.4];
export const NANOPORE_ERRORS: ErrorShares = [0.4, 0.22, 0.38];

export const PRESETS: Readonly<Record<ReadPreset, () => ReadModel>> = {
  illumina: () => ({
    ...defaultModel(),
    grades: [0, 1].map((mate) =>
      [[85, 0.7], [11, 4], [4, 30]].map(([reads, badness]) => (
        { reads, qualities: shortReadCycles(mate, badness), errors: ILLUMINA_ERRORS }
      ))
    ),
    indels: indelModel(0.1, 1.5),
  }),
  hifi: () => ({
    ...longReads([[35, 42], [40, 36], [20, 31], [5, 27]], HIFI_ERRORS),
    lengths: [logNormalHistogram(15_000, 3000)],
    indels: indelModel(0.05, 2),
    platform: "PACBIO",
  }),
  nanopore: () => ({
    ...longReads([[30, 27], [40, 24], [20, 20], [10, 15]], NANOPORE_ERRORS),
    lengths: [logNormalHistogram(10_000, 8000)],
    indels: nanoporeIndels(),
    platform: "ONT",
  }),
};

/** Short reads that are all alike, with substitutions alone. */
export function defaultModel(): ReadModel {
  const qualities = [0, 1].map((mate) => shortReadCycles(mate, 1));
  return { ...MODEL_HEADER, qualities, fragments: [] };
}

export function nanoporeIndels(): IndelModel {
  return indelModel(0.3, 0.8);
}

/** The quality falls towards the end, sooner in the second mate, and dips in streaks. */
function shortReadCycles(mate: number, badness: number): Histogram[][] {
  return Array.from({ length: SHORT_READ_LENGTH }, (_, cycle) => {
    const byCycle = 0.5 + 2.5 * (cycle / SHORT_READ_LENGTH) ** 2;
    return POOR_FACTOR_BY_CLASS.map((byClass) => {
      const factor = badness * byCycle * (1 + 0.5 * mate) * byClass;
      const poor: Histogram = POOR_QUALITIES.map(([quality, weight]) => [quality, weight * factor]);
      return [...poor, ...GOOD_QUALITIES];
    });
  });
}

/** Each grade is a percentage of the reads, and the quality around which their bases lie. */
function longReads(grades: readonly number[][], errors: ErrorShares): ReadModel {
  const cycleAround = (centre: number): Histogram[][] => {
    // A base's quality is drawn a third of the way towards the middle of the class before it.
    const classMiddles = [6, 15, 25, 33, 42];
    return [classMiddles.map((middle) => normalHistogram((2 * centre + middle) / 3, 6))];
  };
  return {
    ...MODEL_HEADER,
    qualities: [cycleAround(grades[1][1])],
    fragments: [],
    grades: [grades.map(([reads, centre]) => ({ reads, qualities: cycleAround(centre), errors }))],
  };
}

/**
 * An indel goes on for another base with the chance `extension`. Its own chance grows as a power of
 * the homopolymer's length, scaled so that the mean over random bases is 1.
 */
function indelModel(extension: number, power: number): IndelModel {
  const runs = Array.from({ length: MAX_HOMOPOLYMER }, (_, i) => i + 1);
  const lengths: Histogram = runs.map((length) => [length, extension ** length]);
  const mean = meanOf(runs.map((run) => [run ** power, run * 4 ** -run]));
  const homopolymers = runs.map((run) => run ** power / mean);
  return { insertions: lengths, deletions: lengths, homopolymers };
}
