import { brotliCompressSync, constants, gzipSync } from "node:zlib";
import type { DataSource } from "../runtime/io/source.ts";
import { anyNumber, arrayOf, checkOption } from "../runtime/options.ts";
import { computeEach } from "./compute.ts";
import { maskDigits } from "./files/mask_and_string.ts";
import type { KmerProgress, SuperstringOptions } from "./options.ts";
import { capitals } from "./superstring.ts";

/** The superstring that one run penalty gives. */
export interface SweepRow {
  /** The penalty of each run. */
  readonly runPenalty: number;
  /** The letters of the string. */
  readonly length: number;
  /** The runs of ones in the mask. */
  readonly runs: number;
  /** The size of the mask-cased letters under gzip. */
  readonly gzipBytes: number;
  /** The size of the mask and the string apart under Brotli, whose window sees far repeats. */
  readonly brotliBytes: number;
}

/** What {@linkcode sweepRunPenalty} returns. */
export interface Sweep {
  /** The number of distinct k-mers. */
  readonly kmers: number;
  /** One per run penalty, in their order. */
  readonly rows: SweepRow[];
}

/**
 * Shows what each of several run penalties gives, from one reading of the inputs.
 *
 * @example
 * ```ts
 * import { sweepRunPenalty } from "@coppice/coppice/superstring";
 *
 * const { rows } = await sweepRunPenalty("examples/reference.fa", [0, 16, 256], { k: 9 });
 * console.table(rows);
 * ```
 */
export async function sweepRunPenalty(
  sources: DataSource | readonly DataSource[],
  runPenalties: readonly number[],
  options: Omit<SuperstringOptions, "runPenalty">,
): Promise<Sweep> {
  checkOption("runPenalties", runPenalties, arrayOf(anyNumber({ min: 0 })));
  let bytes = 0;
  const onProgress = (progress: KmerProgress): void => {
    bytes = progress.bytes;
    options.onProgress?.(progress);
  };

  const rows: SweepRow[] = [];
  let kmers = 0;
  for await (const superstring of computeEach(sources, { ...options, onProgress }, runPenalties)) {
    const { runPenalty, letters, runs } = superstring;
    rows.push({ runPenalty, length: letters.length, runs, ...compressedSizes(letters) });
    kmers = superstring.kmers;
    onProgress({ stage: "searching", done: rows.length / runPenalties.length, bytes });
  }
  return { kmers, rows };
}

function compressedSizes(letters: Uint8Array): Pick<SweepRow, "gzipBytes" | "brotliBytes"> {
  const params = { [constants.BROTLI_PARAM_QUALITY]: 5, [constants.BROTLI_PARAM_LGWIN]: 24 };
  const brotliSize = (bytes: Uint8Array): number => brotliCompressSync(bytes, { params }).length;
  return {
    gzipBytes: gzipSync(letters, { level: 4 }).length,
    brotliBytes: brotliSize(maskDigits(letters)) + brotliSize(capitals(letters)),
  };
}
