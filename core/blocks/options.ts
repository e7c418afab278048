import { MAX_POSITION } from "../formats/vcf/reader.ts";
import { quote, UsageError } from "../runtime/errors.ts";
import type { DataSource } from "../runtime/io/input.ts";
import type { BandKey } from "./fuse/fields.ts";

/** Options of every function that reads gVCFs. */
export interface BlockInputOptions {
  /** Only the records that overlap this, such as `chr22:10,600,000-10,700,000`. */
  region?: string;
  /**
   * The bytes that queues and buffers may take. The result does not depend on it. Default: 512 MiB.
   */
  maxMemory?: number;
  /** The most inputs to have open at once. Default: 100. */
  maxOpenFiles?: number;
  /** Where the temporary file goes. Default: the system's folder. */
  tempFolder?: string;
  /** Threads for BGZF. Default: all cores. */
  threads?: number;
  /** Stops the work, with the signal's reason. */
  signal?: AbortSignal;
  /** Told how many bytes of the inputs have been read. */
  onProgress?: (progress: { bytes: number }) => void;
}

/** Options of {@linkcode fuseBlocks}. */
export interface FuseOptions extends BlockInputOptions {
  /** Where each band but the first starts. Default: one band. */
  bands?: readonly number[];
  /** The field that bands apply to. Default: the first of GQ, GQX and SQ that a block has. */
  bandBy?: "GQ" | "GQX" | "SQ" | "DP";
  /** Give each block its band's lower bound as its quality. */
  floor?: boolean;
  /** Cut blocks to at most so many bases. It needs `reference`. */
  maxLength?: number;
  /** A FASTA file, for the first base of a block that is cut. */
  reference?: DataSource;
  /**
   * Give only the records that start in part `index`, from 1, of `count` equal parts of the genome.
   */
  shard?: { index: number; count: number };
}

export interface FuseRule {
  readonly bands: readonly number[];
  readonly bandBy: BandKey | undefined;
  readonly floor: boolean;
  readonly maxLength: number;
}

export const BAND_KEYS: readonly string[] = ["GQ", "GQX", "SQ", "DP"];
export const DEFAULT_MAX_MEMORY = 512 * 2 ** 20, DEFAULT_MAX_OPEN_FILES = 100;

export function resolveFuseRule(
  { bands = [], bandBy, floor = false, maxLength = Infinity }: FuseOptions,
): FuseRule {
  if (!bands.every((band) => Number.isInteger(band) && band >= 0 && band < MAX_POSITION)) {
    throw new UsageError("bands start at whole numbers from 0 up");
  }
  if (bandBy !== undefined && !BAND_KEYS.includes(bandBy)) {
    throw new UsageError(`bands go by ${BAND_KEYS.join(", ")}, not by ${quote(bandBy)}`);
  }
  if (!(maxLength >= 1) || Math.floor(maxLength) !== maxLength) {
    throw new UsageError("the greatest length is a whole number from 1 up");
  }
  const bounds = [...new Set(bands)].filter((band) => band > 0).sort((a, b) => a - b);
  if (floor && bounds.length === 0) throw new UsageError("flooring needs bands");
  return { bands: bounds, bandBy, floor, maxLength };
}
