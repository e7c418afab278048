import type { DataSource } from "../runtime/io/input.ts";
import { KmerSet } from "./count/kmer_set.ts";
import { comparePrefixes, type Kmers, spell } from "./count/kmers.ts";
import { type KmerOptions, resolveOptions } from "./options.ts";
import { type MaskedSuperstring, sequencesOf } from "./superstring.ts";

const EXAMPLES = 3;

/** Some k-mers of one set that another lacks. */
export interface Difference {
  /** How many there are. */
  readonly count: number;
  /** The first few. */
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
  using set = new KmerSet(resolveOptions({ ...options, k, bothStrands }));
  const wanted = await set.read(sources), held = await kmersOf(superstring, options);
  return {
    kmers: wanted.count,
    missing: difference(wanted, held),
    extra: difference(held, wanted),
  };
}

export async function kmersOf(
  superstring: MaskedSuperstring,
  options: Omit<KmerOptions, "k">,
): Promise<Kmers> {
  using set = new KmerSet(
    resolveOptions({
      ...options,
      k: superstring.k,
      bothStrands: superstring.bothStrands,
      minCount: 1,
    }),
  );
  return await set.take(sequencesOf(superstring));
}

function difference(a: Kmers, b: Kmers): Difference {
  const { k, width } = a, examples: string[] = [];
  let count = 0;
  for (let i = 0, j = 0; i < a.count; i++) {
    let order = 1;
    while (
      j < b.count && (order = comparePrefixes(b.words, j * width, a.words, i * width, k)) < 0
    ) j++;
    if (order !== 0 && count++ < EXAMPLES) examples.push(spell(a, i));
  }
  return { count, examples };
}
