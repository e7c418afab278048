import type { DataSource } from "../runtime/io/source.ts";
import { KmerSet, kmersOf } from "./count/kmer_set.ts";
import { comparePrefixes, type Kmers, spell } from "./count/kmers.ts";
import { type KmerOptions, resolveOptions } from "./options.ts";
import type { MaskedSuperstring } from "./superstring.ts";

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
  const wanted = await set.read(sources);
  const held = await kmersOf(superstring, options);
  return {
    kmers: wanted.count,
    missing: difference(wanted, held),
    extra: difference(held, wanted),
  };
}

/** The k-mers of `a` that `b` lacks. Both are sorted, so one pass finds them. */
function difference(a: Kmers, b: Kmers): Difference {
  const { k, width } = a;
  const examples: string[] = [];
  let count = 0;
  for (let i = 0, j = 0; i < a.count; i++) {
    let order = 1;
    for (; j < b.count; j++) {
      order = comparePrefixes(b.words, j * width, a.words, i * width, k);
      if (order >= 0) break;
    }
    if (order === 0) continue;
    if (count < EXAMPLES) examples.push(spell(a, i));
    count++;
  }
  return { count, examples };
}
