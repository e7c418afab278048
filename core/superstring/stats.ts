import { kmersOf } from "./count/kmer_set.ts";
import type { MaskOptions } from "./optimize_mask.ts";
import { penaltiesOf, penaltyOf, type PenaltyOptions } from "./options.ts";
import { type MaskedSuperstring, measureMask } from "./superstring.ts";

/** What {@linkcode superstringStats} returns. */
export interface SuperstringStats {
  /** The length of a k-mer. */
  readonly k: number;
  /** Whether a k-mer stands for its reverse complement too. */
  readonly bothStrands: boolean;
  /** The number of distinct k-mers that the mask marks. */
  readonly kmers: number;
  /** The letters of the string. */
  readonly length: number;
  /** The ones in the mask. */
  readonly ones: number;
  /** The runs of ones. */
  readonly runs: number;
  /** The penalty of each run. */
  readonly runPenalty: number;
  /** The length times the extension penalty, plus the runs times the run penalty. */
  readonly penalty: number;
}

/**
 * A superstring's k-mers, length, runs and penalty.
 *
 * @example
 * ```ts
 * import { superstringStats } from "@coppice/coppice/superstring";
 *
 * const letters = new TextEncoder().encode("ACgTacg");
 * const { kmers, runs } = await superstringStats({ letters, k: 3, bothStrands: false });
 * console.log(kmers, runs); // 3 2
 * ```
 */
export async function superstringStats(
  superstring: MaskedSuperstring,
  options: MaskOptions & PenaltyOptions = {},
): Promise<SuperstringStats> {
  const { k, bothStrands, letters } = superstring;
  const { count: kmers } = await kmersOf(superstring, options);
  const size = measureMask(letters);
  const penalties = penaltiesOf(options, kmers);
  return {
    k,
    bothStrands,
    kmers,
    ...size,
    runPenalty: penalties.run,
    penalty: penaltyOf(size, penalties),
  };
}
