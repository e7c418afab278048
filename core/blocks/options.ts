import { SHARD, type Shard } from "../formats/shards/shard.ts";
import { MAX_POSITION } from "../formats/vcf/record.ts";
import type { DataSource } from "../runtime/io/source.ts";
import {
  anyNumber,
  arrayOf,
  checkOptions,
  oneOf,
  optionError,
  wholeNumber,
} from "../runtime/options.ts";
import type { ReadingProgress, TaskOptions } from "../runtime/task.ts";

/** Options of every function that reads gVCFs. */
export interface BlockInputOptions extends TaskOptions<ReadingProgress> {
  /** Only the records that overlap this, such as `chr22:10,600,000-10,700,000`. */
  region?: string;
  /** More such regions. A record that overlaps several is given once. */
  regions?: readonly string[];
  /** More regions, as a BED file. */
  bed?: DataSource;
  /** Refuse blocks of a sample that overlap. By default they are trimmed to the lower quality. */
  strict?: boolean;
  /**
   * The bytes that queues and buffers may take. The result does not depend on it. Default: 512 MiB.
   */
  maxMemory?: number;
  /** The maximum number of inputs to have open at once. Default: 100. */
  maxOpenFiles?: number;
  /** Where the temporary file goes. Default: the system's folder. */
  tempFolder?: string;
  /** Threads for BGZF, and for reading many files. Default: all cores. */
  threads?: number;
}

/** Options of {@linkcode fuseBlocks}. */
export interface FuseOptions extends BlockInputOptions {
  /** Where each band but the first starts. Default: 20, 30 and 40. `[]` gives one band. */
  bands?: readonly number[];
  /**
   * The field that bands apply to. Default: the first of GQ, GQX and SQ that a block has; and under
   * the default bands, a block without them goes by its depth or QUAL.
   */
  bandBy?: "GQ" | "GQX" | "SQ" | "DP";
  /** Give each block its band's lower bound as its quality. */
  floor?: boolean;
  /** Cut blocks to at most so many bases. It needs `reference`. */
  maxLength?: number;
  /** A FASTA file, for the first base of a block that is cut or trimmed. */
  reference?: DataSource;
  /**
   * Give only the records that start in part `index`, from 1, of `count` equal parts of the genome.
   */
  shard?: Shard;
}

/** Options of {@linkcode fuseToVcf}. */
export interface FuseToVcfOptions extends FuseOptions {
  /** Default: `gvcf` for one sample, and `vcf4.5` for several. `hail` is Hail's sparse VCF. */
  form?: "gvcf" | "vcf4.5" | "hail";
}

/** A single sample's gVCF, or a sparse VCF: as version 4.5 has it, or as Hail does. */
export type VcfForm = NonNullable<FuseToVcfOptions["form"]>;

/** Which blocks are fused, and how. The order of its fields is part of a shard's job digest. */
export interface FuseRule {
  readonly bands: readonly number[];
  readonly bandBy: BandKey | undefined;
  readonly floor: boolean;
  readonly maxLength: number;
  /** Whether the bands are the default ones, so that a block without a quality may go by others. */
  readonly areDefault: boolean;
}

export const BAND_KEYS: readonly BandKey[] = ["GQ", "GQX", "SQ", "DP"];
export const VCF_FORMS: readonly VcfForm[] = ["gvcf", "vcf4.5", "hail"];
export const DEFAULT_BANDS: readonly number[] = [20, 30, 40];
export const DEFAULT_MAX_MEMORY = 512 * 2 ** 20;
export const DEFAULT_MAX_OPEN_FILES = 100;

export function checkInputOptions(options: FuseOptions): void {
  checkOptions(options, {
    maxMemory: anyNumber({ above: 0, orInfinity: true }),
    maxOpenFiles: anyNumber({ min: 2, orInfinity: true }),
    shard: SHARD,
  });
  const limit = (["region", "regions", "bed"] as const).find((key) => options[key] !== undefined);
  if (options.shard && limit) {
    throw optionError((name) => `give ${name("shard")} or ${name(limit)}, but not both.`);
  }
}

export function resolveFuseRule(options: FuseOptions): FuseRule {
  checkOptions(options, {
    bands: arrayOf(wholeNumber({ min: 0, max: MAX_POSITION - 1 })),
    bandBy: oneOf(BAND_KEYS),
    maxLength: wholeNumber({ min: 1, orInfinity: true }),
  });
  const { bandBy, floor = false, maxLength = Infinity } = options;
  const bands = [...new Set(options.bands ?? DEFAULT_BANDS)].filter((band) => band > 0).sort((
    a,
    b,
  ) => a - b);
  if (floor && bands.length === 0) {
    throw optionError((name) => `${name("floor")} needs ${name("bands")}.`);
  }
  return { bands, bandBy, floor, maxLength, areDefault: options.bands === undefined };
}

/** The rule for blocks that will be handed out, and whose first bases must therefore be true. */
export function resolveOutputRule(options: FuseToVcfOptions): FuseRule {
  checkOptions(options, { form: oneOf(VCF_FORMS) });
  const rule = resolveFuseRule(options);
  if (rule.maxLength === Infinity || options.reference) return rule;
  throw optionError((name) =>
    `${name("maxLength")} needs ${name("reference")}, for the first base of each piece.`
  );
}

export type BandKey = "GQ" | "GQX" | "SQ" | "DP";

export const QUALITY_KEYS = ["GQ", "GQX", "SQ"];

/** Options of {@linkcode writeCoverage}. */
export interface CoverageOptions extends BlockInputOptions {
  /** The minimum quality of a callable base. Default: any. */
  minGq?: number;
  /** Its minimum depth. Default: any. */
  minDp?: number;
  /** Take a record that has failed a filter as not callable. */
  passOnly?: boolean;
  /** The samples to count. Default: all. */
  samples?: readonly string[];
  /** The share of them that must be callable at a base of the BED file. Default: 1. */
  minShare?: number;
}

/** Options of {@linkcode writeBlocks}. */
export interface WriteBlocksOptions extends FuseToVcfOptions {
  /** Take only this part of the files. Fusing all the groups' outputs gives the whole cohort. */
  group?: Shard;
}
