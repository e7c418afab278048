import { SHARD, type Shard } from "../formats/shards/shard.ts";
import type { DataSource } from "../runtime/io/source.ts";
import { anyNumber, badValue, checkOptions, optionError, wholeNumber } from "../runtime/options.ts";
import type { Progress } from "../runtime/task.ts";
import type { SampleOptions } from "./genome/sample_genome.ts";
import { fragmentQuantiles, normalHistogram } from "./sampling/fragments.ts";
import { MAX_FRAGMENT, MAX_READ_LENGTH, type ReadModel } from "./sequencer/model.ts";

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
  shard?: Shard;
  /** Default: all cores. The reads do not depend on it. */
  threads?: number;
  /** Told the share that is done, and the pairs or single reads so far. */
  onProgress?: (progress: SimulateProgress) => void;
}

/** How far a simulation has come. */
export interface SimulateProgress extends Progress {
  /** From 0 to 1. */
  readonly done: number;
  /** The pairs, or single reads, so far. */
  readonly fragments: number;
}

export const DEFAULT_COVERAGE = 30;

export function checkSimulateOptions(options: SimulateOptions): void {
  checkOptions(options, {
    coverage: anyNumber({ above: 0, max: 1e9 }),
    count: wholeNumber({ min: 1 }),
    depthColumn: wholeNumber({ min: 4 }),
    readLength: wholeNumber({ min: 1, max: MAX_READ_LENGTH }),
    fragmentMean: anyNumber({ min: 1, max: MAX_FRAGMENT }),
    fragmentSd: anyNumber({ min: 0 }),
    shard: SHARD,
  });
  const { coverage, count, depthColumn, bed } = options;
  if (coverage !== undefined && (count ?? depthColumn) !== undefined) {
    throw optionError((name) =>
      `give ${name("coverage")}, or else ${name("count")} or ${name("depthColumn")}.`
    );
  }
  if (depthColumn !== undefined && !bed) {
    throw optionError((name) => `${name("depthColumn")} needs ${name("bed")}.`);
  }
}

export function chooseFragments(
  { paired = true, fragmentMean, fragmentSd }: SimulateOptions,
  model: ReadModel,
  readLength: number,
): Int32Array {
  if (!paired) return fragmentQuantiles([[readLength, 1]], readLength);
  if (fragmentMean !== undefined && fragmentMean < readLength) {
    throw badValue("fragmentMean", String(fragmentMean), `at least the read length, ${readLength}`);
  }
  const mean = fragmentMean ?? 2 * readLength + 100;
  const isLearned = (fragmentMean ?? fragmentSd) === undefined && model.fragments.length > 0;
  return fragmentQuantiles(
    isLearned ? model.fragments : normalHistogram(mean, fragmentSd ?? mean / 8),
    readLength,
  );
}
