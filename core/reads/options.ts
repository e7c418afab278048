import { isShard } from "../formats/shards/shard.ts";
import { UsageError } from "../runtime/errors.ts";
import type { DataSource } from "../runtime/io/input.ts";
import type { SampleOptions } from "./genome/sample_genome.ts";
import { fragmentQuantiles, normalHistogram } from "./sampling/fragments.ts";
import { MAX_READ_LENGTH, type ReadModel } from "./sequencer/model.ts";

/** Options of {@linkcode simulateReads}. */
export interface SimulateOptions extends SampleOptions {
  /** The regions to cover. Default: the whole reference. */
  bed?: DataSource;
  /** The mean depth in the regions, over all chromosome copies. Default: 30. */
  coverage?: number;
  /** In place of a coverage: so many pairs, or single reads. */
  count?: number;
  /** In place of a coverage: the BED column, from 1, that has each line's depth. */
  depthColumn?: number;
  /** Default: true. */
  paired?: boolean;
  /** Default: the model's, or 150. */
  readLength?: number;
  /** The mean length of a fragment. Default: the model's lengths, or 100 more than two reads. */
  fragmentMean?: number;
  /** Their standard deviation. Default: the model's lengths, or an eighth of the mean. */
  fragmentSd?: number;
  /** What {@linkcode learnReadModel} gave, or its JSON file. Default: a built-in one. */
  model?: ReadModel | DataSource;
  /** Draw qualities, but no sequencing errors. */
  errorFree?: boolean;
  /** Make only part `index`, from 1, of `count`. The parts in order are the whole. */
  shard?: { index: number; count: number };
  /** Default: all cores. The reads do not depend on it. */
  threads?: number;
  /** Told the share that is done, from 0 to 1, and the pairs or single reads so far. */
  onProgress?: (progress: { done: number; fragments: number }) => void;
}

export const DEFAULT_COVERAGE = 30;

export function checkOptions(
  { coverage, count, depthColumn, bed, readLength = 1, shard = { index: 1, count: 1 } }:
    SimulateOptions,
): void {
  const isWhole = (value: number, least: number, most: number = Infinity): boolean =>
    Number.isSafeInteger(value) && value >= least && value <= most;
  const problems: [boolean, string][] = [
    [
      coverage !== undefined && (count ?? depthColumn) !== undefined,
      "give a coverage, or else a count or a depth column",
    ],
    [
      coverage !== undefined && !(coverage > 0 && coverage <= 1e9),
      "the coverage must be above 0, and at most a billion",
    ],
    [count !== undefined && !isWhole(count, 1), "the count must be a whole number from 1 up"],
    [
      depthColumn !== undefined && !(bed && isWhole(depthColumn, 4)),
      "a depth column is one from 4 up of a BED file",
    ],
    [
      !isWhole(readLength, 1, MAX_READ_LENGTH),
      `the read length must be from 1 to ${MAX_READ_LENGTH}`,
    ],
    [
      !isShard(shard),
      "a shard's index must be from 1 to their count",
    ],
  ];
  for (const [isWrong, problem] of problems) if (isWrong) throw new UsageError(problem);
}

export function chooseFragments(
  { paired = true, fragmentMean, fragmentSd }: SimulateOptions,
  model: ReadModel,
  readLength: number,
): Int32Array {
  if (!paired) return fragmentQuantiles([[readLength, 1]], readLength);
  if (fragmentMean! < readLength) {
    throw new UsageError(
      `fragments of ${fragmentMean} bases are shorter than a read of ${readLength}`,
    );
  }
  const mean = fragmentMean ?? 2 * readLength + 100,
    isLearned = (fragmentMean ?? fragmentSd) === undefined && model.fragments.length > 0;
  return fragmentQuantiles(
    isLearned ? model.fragments : normalHistogram(mean, fragmentSd ?? mean / 8),
    readLength,
  );
}
