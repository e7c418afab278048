import { MemoryBudget } from "./count/memory.ts";
import { Partitions } from "./count/partitions.ts";
import type { MaskOptions } from "./optimize_mask.ts";
import { penaltiesOf, penaltyOf, type PenaltyOptions, resolveOptions } from "./options.ts";
import { type MaskedSuperstring, measureMask, sequencesOf } from "./superstring.ts";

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
  const kmers = await countKmers(superstring, options);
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

async function countKmers(superstring: MaskedSuperstring, options: MaskOptions): Promise<number> {
  const settings = resolveOptions({
    ...options,
    k: superstring.k,
    bothStrands: superstring.bothStrands,
  });
  const budget = new MemoryBudget(settings, superstring.letters.length);
  using partitions = new Partitions(settings, budget, "none");
  await partitions.addAll(sequencesOf(superstring));
  budget.require(await partitions.finish(), "the superstring's k-mers");
  let ends = 0;
  for await (const { kmerEnds } of partitions.run({ goal: "count" })) ends += kmerEnds;
  return ends / 2;
}
