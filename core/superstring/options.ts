import { quote, UsageError } from "../runtime/errors.ts";
import { threadCount } from "../runtime/threads/worker_pool.ts";
import { MAX_COUNT } from "./count/jobs.ts";
import { MAX_K } from "./count/kmers.ts";
import { defaultMemory } from "./count/memory.ts";

/** Options of every function that collects k-mers. */
export interface KmerOptions {
  /** The length of a k-mer, from 1 to 127. */
  k: number;
  /** Whether a k-mer and its reverse complement are the same. Default: true. */
  bothStrands?: boolean;
  /** Keep only the k-mers that occur at least so often. Default: 1. */
  minCount?: number;
  /** In bytes. The result does not depend on it. Default: four fifths of the machine's. */
  maxMemory?: number;
  /** Default: all cores. */
  threads?: number;
  /** Stops the work, with the signal's reason. */
  signal?: AbortSignal;
  /** Told the stage, and how many bytes of the inputs have been read. */
  onProgress?: (progress: { stage: "counting" | "linking" | "searching"; bytes: number }) => void;
}

/** Which of a superstring's k-mers are marked. */
export type Mask = "min-runs" | "max-ones" | "min-ones";

/** Options of {@linkcode computeSuperstring}. */
export interface SuperstringOptions extends KmerOptions {
  /** The penalty of each base. Default: 1. */
  extensionPenalty?: number;
  /** The penalty of each run of ones. Default: log2 of the number of k-mers, rounded down. */
  runPenalty?: number;
  /** Stop the search once fewer than one k-mer in `2^precision` ends a chain. Default: never. */
  precision?: number;
  /** Default: `min-runs`. */
  mask?: Mask;
}

export interface KmerSettings
  extends
    Required<Omit<KmerOptions, "signal" | "onProgress">>,
    Pick<KmerOptions, "signal" | "onProgress"> {}

export interface Penalties {
  readonly extension: number;
  readonly run: number;
}

export const MASKS: readonly Mask[] = ["min-runs", "max-ones", "min-ones"];

export function checkK(k: number): void {
  if (!(Number.isInteger(k) && k >= 1 && k <= MAX_K)) {
    throw new UsageError(`k must be from 1 to ${MAX_K}, not ${k}`);
  }
}

export function checkMask(mask: Mask): void {
  if (!MASKS.includes(mask)) {
    throw new UsageError(`the mask is ${MASKS.join(" or ")}, not ${quote(mask)}`);
  }
}

export function resolveOptions(options: SuperstringOptions): KmerSettings {
  const { k, bothStrands = true, minCount = 1, maxMemory = defaultMemory(), signal, onProgress } =
    options;
  const { extensionPenalty = 1, runPenalty = 0, precision = 0, mask = "min-runs" } = options;
  checkK(k);
  checkMask(mask);
  if (!(Number.isInteger(minCount) && minCount >= 1 && minCount <= MAX_COUNT)) {
    throw new UsageError(`the least count must be from 1 to ${MAX_COUNT}, not ${minCount}`);
  }
  if (
    !(extensionPenalty > 0 && runPenalty >= 0 && extensionPenalty + runPenalty < Infinity &&
      precision >= 0 && maxMemory > 0)
  ) {
    throw new UsageError(
      "the extension penalty and the memory must be above 0, and the run penalty and the precision at least 0",
    );
  }
  return {
    k,
    bothStrands,
    minCount,
    maxMemory,
    threads: threadCount(options.threads),
    signal,
    onProgress,
  };
}

export function penaltiesOf(
  options: Pick<SuperstringOptions, "extensionPenalty" | "runPenalty">,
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
