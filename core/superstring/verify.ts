import { type DataSource, listOf } from "../runtime/io/source.ts";
import { addComparison, type KmerEnds, noComparison } from "./count/comparison.ts";
import { MemoryBudget } from "./count/memory.ts";
import { Partitions } from "./count/partitions.ts";
import { noKmerError, readInputs } from "./files/read_inputs.ts";
import { type KmerOptions, resolveOptions } from "./options.ts";
import { type MaskedSuperstring, sequencesOf } from "./superstring.ts";

/** Some k-mers of one set that another lacks. */
export interface Difference {
  /** How many there are. */
  readonly count: number;
  /** A few of them. */
  readonly examples: string[];
}

/** What {@linkcode verifySuperstring} returns. */
export interface Verification {
  /** The number of distinct k-mers in the sequences. */
  readonly kmers: number;
  /** Those that the superstring lacks. */
  readonly missing: Difference;
  /** The superstring's k-mers that the sequences lack. */
  readonly extra: Difference;
}

/**
 * Compares the set that a superstring holds with the k-mers of FASTA or FASTQ files.
 *
 * @example
 * ```ts
 * import { computeSuperstring, verifySuperstring } from "@coppice/coppice/superstring";
 *
 * const superstring = await computeSuperstring("examples/reference.fa", { k: 9 });
 * const { missing, extra } = await verifySuperstring(superstring, "examples/reference.fa");
 * console.log(missing.count, extra.count); // 0 0
 * ```
 */
export async function verifySuperstring(
  superstring: MaskedSuperstring,
  sources: DataSource | readonly DataSource[],
  options: Omit<KmerOptions, "k" | "bothStrands"> = {},
): Promise<Verification> {
  const { k, bothStrands } = superstring;
  const settings = resolveOptions({ ...options, k, bothStrands });
  const budget = new MemoryBudget(settings, superstring.letters.length);
  using partitions = new Partitions(settings, budget, "inputs");
  await readInputs(listOf(sources), partitions, settings);
  await partitions.nextInput();
  await partitions.addAll(sequencesOf(superstring));
  budget.require(await partitions.finish(), "the superstring and the sequences");

  const total = noComparison();
  const selection = { minCount: settings.minCount, maxCount: settings.maxCount };
  for await (const part of partitions.run({ goal: "comparison", selection })) {
    addComparison(total, part);
  }
  if (total.wantedEnds === 0 && total.extra.ends > 0) throw noKmerError(listOf(sources), settings);
  const difference = ({ ends, examples }: KmerEnds): Difference => ({ count: ends / 2, examples });
  return {
    kmers: total.wantedEnds / 2,
    missing: difference(total.missing),
    extra: difference(total.extra),
  };
}
