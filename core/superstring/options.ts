import {
  anyNumber,
  checkOption,
  checkOptions,
  oneOf,
  optionError,
  wholeNumber,
} from "../runtime/options.ts";
import type { ReadingProgress, TaskOptions } from "../runtime/task.ts";
import { threadCount } from "../runtime/threads/worker_pool.ts";
import { defaultMemory, MAX_COUNT, MAX_K } from "./limits.ts";

/** Options of every function that collects k-mers. */
export interface KmerOptions extends TaskOptions<KmerProgress> {
  /** The length of a k-mer, from 1 to 127. */
  k: number;
  /** Whether a k-mer and its reverse complement are the same. Default: true. */
  bothStrands?: boolean;
  /** Keep only the k-mers that occur at least so often. Default: 1. */
  minCount?: number;
  /** Keep only those that occur at most so often. Default: no limit. */
  maxCount?: number;
  /**
   * In bytes, for the whole process. The result does not depend on it. Default: four fifths of the
   * machine's.
   */
  maxMemory?: number;
  /** Where the partitions go that do not fit. Default: the system's folder for temporary files. */
  tempFolder?: string;
  /** Default: all cores. */
  threads?: number;
}

/** How far the work on a set of k-mers has come. `done` is known while counting, and in a sweep. */
export interface KmerProgress extends ReadingProgress {
  /** What is being done. */
  readonly stage: "counting" | "linking" | "searching";
}

/** Which of a superstring's k-mers are marked. */
export type Mask = "min-runs" | "max-ones" | "min-ones";

/** What a superstring's penalty counts. */
export interface PenaltyOptions {
  /** The penalty of each base. Default: 1. */
  extensionPenalty?: number;
  /** The penalty of each run of ones. Default: log2 of the number of k-mers, rounded down. */
  runPenalty?: number;
}

/** Options of the functions that link k-mers. */
export interface GraphOptions extends KmerOptions {
  /** No k-mer occurs twice in the inputs, as in unitigs or simplitigs, so they need no counting. */
  simplitigs?: boolean;
}

/** Options of {@linkcode computeSuperstring}. */
export interface SuperstringOptions extends GraphOptions, PenaltyOptions {
  /** Stop the search once fewer than one k-mer in `2^precision` ends a chain. Default: never. */
  precision?: number;
  /** Default: `min-runs`. */
  mask?: Mask;
  /** Give the same string under the `max-ones` mask too. */
  withMaxOnes?: boolean;
}

export type KmerSettings =
  & KmerOptions
  & Required<Omit<KmerOptions, "tempFolder" | keyof TaskOptions>>;

export interface Penalties {
  readonly extension: number;
  readonly run: number;
}

export const MASKS: readonly Mask[] = ["min-runs", "max-ones", "min-ones"];

export function checkK(k: number): void {
  checkOption("k", k, wholeNumber({ min: 1, max: MAX_K }));
}

export function resolveOptions(options: SuperstringOptions): KmerSettings {
  checkK(options.k);
  checkOptions(options, {
    minCount: wholeNumber({ min: 1, max: MAX_COUNT }),
    maxCount: wholeNumber({ min: options.minCount ?? 1, max: MAX_COUNT }),
    maxMemory: anyNumber({ above: 0, orInfinity: true }),
    extensionPenalty: anyNumber({ above: 0 }),
    runPenalty: anyNumber({ min: 0 }),
    precision: anyNumber({ min: 0, orInfinity: true }),
    mask: oneOf(MASKS),
  });
  const { k, bothStrands = true, minCount = 1, maxCount = Infinity, maxMemory = defaultMemory() } =
    options;
  if (options.simplitigs && (minCount > 1 || maxCount < Infinity)) {
    throw optionError((name) =>
      `with ${name("simplitigs")} no k-mer is counted, so give no limit on counts.`
    );
  }
  const { tempFolder, signal, onProgress, onWarn } = options;
  const threads = threadCount(options.threads);
  return {
    k,
    bothStrands,
    minCount,
    maxCount,
    maxMemory,
    tempFolder,
    threads,
    signal,
    onProgress,
    onWarn,
  };
}

export function penaltiesOf(
  options: PenaltyOptions,
  kmers: number,
): Penalties {
  return {
    extension: options.extensionPenalty ?? 1,
    run: options.runPenalty ?? 31 - Math.clz32(Math.max(kmers, 1)),
  };
}

export function penaltyOf(
  { length, runs }: { length: number; runs: number },
  { extension, run }: Penalties,
): number {
  return extension * length + run * runs;
}
