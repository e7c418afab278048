import type { DataSource } from "../runtime/io/source.ts";
import { runPaced } from "../runtime/threads/pacer.ts";
import { KmerSet } from "./count/kmer_set.ts";
import { remask } from "./mask/remask.ts";
import {
  type KmerOptions,
  penaltiesOf,
  penaltyOf,
  type PenaltyOptions,
  resolveOptions,
  type SuperstringOptions,
} from "./options.ts";
import { greedySearch } from "./search/greedy_search.ts";
import { type LowerBound, lowerBound } from "./search/lower_bound.ts";
import { spellSuperstring } from "./search/spell_superstring.ts";
import { type MaskedSuperstring, measureMask } from "./superstring.ts";

/** What {@linkcode computeSuperstring} returns. */
export interface ComputedSuperstring extends MaskedSuperstring {
  /** The number of distinct k-mers. */
  readonly kmers: number;
  /** The runs of ones in the mask. */
  readonly runs: number;
  /** The penalty of each run. */
  readonly runPenalty: number;
  /** The length times the extension penalty, plus the runs times the run penalty. */
  readonly penalty: number;
  /** What no superstring of this set can go below. */
  readonly lowerBound: LowerBound & { readonly penalty: number };
  /** The inputs' letters other than A, C, G and T, which no k-mer spans. */
  readonly otherLetters: number;
}

/**
 * A masked superstring of the k-mers of FASTA or FASTQ files, with a low penalty.
 *
 * @example
 * ```ts
 * import { computeSuperstring } from "@coppice/coppice/superstring";
 *
 * const { kmers, letters, runs } = await computeSuperstring("examples/reference.fa", { k: 9 });
 * console.log(`${kmers} k-mers in ${letters.length} letters and ${runs} runs`);
 * ```
 */
export async function computeSuperstring(
  sources: DataSource | readonly DataSource[],
  options: SuperstringOptions,
): Promise<ComputedSuperstring> {
  const [only] = await Array.fromAsync(computeEach(sources, options, [options.runPenalty]));
  return only;
}

/** A superstring for each run penalty, from one reading of the inputs. */
export async function* computeEach(
  sources: DataSource | readonly DataSource[],
  options: SuperstringOptions,
  runPenalties: readonly (number | undefined)[],
): AsyncGenerator<ComputedSuperstring> {
  const settings = resolveOptions(options);
  const { k, bothStrands, signal } = settings;
  const { precision = Infinity, mask = "min-runs" } = options;
  using set = new KmerSet(settings);
  await set.read(sources);
  const graph = await set.link();
  const { kmers } = graph;
  const treeBytes = set.treeBytes(kmers);

  const bound = lowerBound(graph, treeBytes);
  const enoughOpen = Math.max(2, 2 * kmers / 2 ** precision);

  for (const runPenalty of runPenalties) {
    const penalties = penaltiesOf({ ...options, runPenalty }, kmers);
    const pairing = await runPaced(
      greedySearch(graph, { penalties, enoughOpen, treeBytes }),
      signal,
    );
    let letters = spellSuperstring(pairing);
    // The search already marks k-mers so as to give few runs.
    if (mask !== "min-runs") {
      const tree = set.treeOf(graph.leaves, kmers);
      letters = await runPaced(remask({ letters, k, bothStrands }, mask, tree), signal);
    }
    const { length, runs } = measureMask(letters);
    yield {
      letters,
      k,
      bothStrands,
      kmers,
      runs,
      runPenalty: penalties.run,
      penalty: penaltyOf({ length, runs }, penalties),
      lowerBound: { ...bound, penalty: penaltyOf(bound, penalties) },
      otherLetters: set.counter.otherLetters,
    };
  }
}

/** What {@linkcode superstringLowerBound} returns. */
export interface SetLowerBound extends LowerBound {
  /** The number of distinct k-mers. */
  readonly kmers: number;
  /** The penalty of each run. */
  readonly runPenalty: number;
  /** The penalty of that length and those runs. */
  readonly penalty: number;
}

/**
 * The length and the runs that no masked superstring of the inputs' k-mers can go below.
 *
 * @example
 * ```ts
 * import { superstringLowerBound } from "@coppice/coppice/superstring";
 *
 * console.log(await superstringLowerBound("examples/reference.fa", { k: 9 }));
 * ```
 */
export async function superstringLowerBound(
  sources: DataSource | readonly DataSource[],
  options: KmerOptions & PenaltyOptions,
): Promise<SetLowerBound> {
  using set = new KmerSet(resolveOptions(options));
  const { count: kmers } = await set.read(sources);
  const bound = lowerBound(await set.link(), set.treeBytes(kmers));
  const penalties = penaltiesOf(options, kmers);
  return { kmers, ...bound, runPenalty: penalties.run, penalty: penaltyOf(bound, penalties) };
}
