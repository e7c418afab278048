import { SHARD, type Shard } from "../formats/shards/shard.ts";
import type { Destination } from "../runtime/io/destination.ts";
import type { DataSource } from "../runtime/io/source.ts";
import {
  anyNumber,
  checkOptions,
  oneOf,
  optionError,
  type Rule,
  wholeNumber,
} from "../runtime/options.ts";
import type { Progress } from "../runtime/task.ts";
import type { MixtureOptions } from "./genome/mixture.ts";
import type { InstrumentOptions } from "./sequencer/instrument.ts";
import { MAX_DUPLICATES, MAX_FRAGMENT } from "./sequencer/model.ts";
import { PRESETS } from "./sequencer/presets.ts";

/** Options of {@linkcode simulateReads}. */
export interface SimulateOptions extends MixtureOptions, TargetOptions, InstrumentOptions {
  /** The mean depth in the regions, where the sample has its usual ploidy. Default: 30. */
  coverage?: number;
  /** In place of a coverage: so many pairs, or single reads. */
  count?: number;
  /** `even` gives a smoother depth than any real library has. Default: `random`. */
  spread?: "random" | "even";
  /** Put the reads of all positions in a random order, by way of a temporary file. */
  shuffle?: boolean;
  /** The share of the fragments that repeat another one. Default: the model's, or 0. */
  duplicates?: number;
  /** The strength of GC bias: 0 for none, and 1 for the model's or a built-in one. */
  gcBias?: number;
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

const EXCLUSIVE: readonly (readonly (keyof SimulateOptions)[])[] = [
  ["bed", "amplicons"],
  ["model", "preset"],
];

const ADAPTERS: Rule = {
  requirement: "one or two sequences of bases",
  accepts: (list) =>
    Array.isArray(list) && list.length <= 2 && list.every((bases) => /^[ACGT]+$/i.test(bases)),
};

export function checkSimulateOptions(options: SimulateOptions): void {
  checkOptions(options, {
    coverage: anyNumber({ above: 0, max: 1e9 }),
    count: wholeNumber({ min: 1 }),
    depthColumn: wholeNumber({ min: 4 }),
    spread: oneOf(["random", "even"]),
    duplicates: anyNumber({ min: 0, max: MAX_DUPLICATES }),
    gcBias: anyNumber({ min: 0 }),
    preset: oneOf(Object.keys(PRESETS)),
    readLength: wholeNumber({ min: 1, max: MAX_FRAGMENT }),
    readLengthSd: anyNumber({ min: 0 }),
    fragmentMean: anyNumber({ min: 1, max: MAX_FRAGMENT }),
    fragmentSd: anyNumber({ min: 0 }),
    adapters: ADAPTERS,
    shard: SHARD,
  });
  const { coverage, count, depthColumn, bed, amplicons } = options;
  if (coverage !== undefined && (count ?? depthColumn) !== undefined) {
    throw optionError((name) =>
      `give ${name("coverage")}, or else ${name("count")} or ${name("depthColumn")}.`
    );
  }
  if (depthColumn !== undefined && !bed && !amplicons) {
    throw optionError((name) => `${name("depthColumn")} needs ${name("bed")}.`);
  }
  for (const [one, other] of EXCLUSIVE) {
    if (options[one] === undefined || options[other] === undefined) continue;
    throw optionError((name) => `give ${name(one)} or ${name(other)}, not both.`);
  }
}

/** Where {@linkcode writeReads} writes. Give at least one of the first four. */
export interface ReadDestinations {
  /** FASTQ with both mates in turn, or with the single reads. */
  fastq?: Destination;
  /** In place of `fastq`: the first mates. */
  read1?: Destination;
  /** The second mates. */
  read2?: Destination;
  /** The true alignments, sorted. A BAM file gets an index beside it. */
  bam?: Destination;
  /** The calls that were applied. */
  truthVcf?: Destination;
  /** The names that are too long for SAM, whole. Default: beside short reads, if there are any. */
  longNames?: Destination;
}

/** Options of {@linkcode writeReads}. */
export interface WriteReadsOptions extends SimulateOptions {
  /** Of the true alignments. Default: `sam` for a name that ends in `.sam`, and otherwise `bam`. */
  format?: "bam" | "sam";
  /** Write `=` and `X` in their CIGARs, in place of `M`. */
  eqx?: boolean;
  /**
   * Tags of their read group, such as `{ ID: "run1" }`. By default it is named after the sample.
   */
  readGroup?: Readonly<Record<string, string>>;
}

/** Which parts of the reference get reads, and how many. */
export interface TargetOptions {
  /** The regions to cover. Default: the whole reference. */
  bed?: DataSource;
  /** In place of `bed`: each line is one fragment, read from its ends. Primer pairs will do too. */
  amplicons?: DataSource;
  /** In place of a coverage: the BED column, from 1, that has each line's depth. */
  depthColumn?: number;
}
