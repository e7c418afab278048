import { ByteWriter } from "../runtime/io/byte_writer.ts";
import { type DataSource, listOf, sizeOf } from "../runtime/io/source.ts";
import { MemoryBudget } from "./count/memory.ts";
import { Partitions } from "./count/partitions.ts";
import { SequenceSink } from "./count/sequence_sink.ts";
import { noKmerError, readInputs } from "./files/read_inputs.ts";
import {
  type CollectedGraph,
  graphOfPartitions,
  graphOfSimplitigs,
  type LaterUse,
} from "./graph/collect_unitigs.ts";
import type { UnitigGraph } from "./graph/unitig_graph.ts";
import {
  type GraphOptions,
  type KmerSettings,
  penaltiesOf,
  penaltyOf,
  type PenaltyOptions,
  resolveOptions,
  type SuperstringOptions,
} from "./options.ts";
import { type LowerBound, lowerBound } from "./search/lower_bound.ts";
import { bytesPerLetter, type ComputedSuperstring, searchGraph } from "./search/search_graph.ts";

/**
 * A masked superstring of the k-mers of FASTA, FASTQ or GFA files or of other superstrings, with a
 * low penalty.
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
  const collected = await graphOfInputs(
    listOf(sources),
    settings,
    options,
    bytesPerLetter(options),
  );
  const bound = boundOf(collected.graph, options);
  for (const runPenalty of runPenalties) {
    const superstring = await searchGraph(collected, bound, settings, { ...options, runPenalty });
    yield { ...superstring, otherLetters: collected.otherLetters };
  }
}

/** Simplitigs hide where they branch, and with that what the bound on runs counts. */
function boundOf(graph: UnitigGraph, { simplitigs }: GraphOptions): LowerBound {
  return { ...lowerBound(graph), ...simplitigs ? { runs: 1 } : {} };
}

async function graphOfInputs(
  sources: readonly DataSource[],
  settings: KmerSettings,
  { simplitigs }: GraphOptions,
  bytesPerLetter: number,
): Promise<CollectedGraph & { otherLetters: number }> {
  const { minCount, maxCount, onProgress } = settings;
  using partitions = simplitigs
    ? undefined
    : new Partitions(settings, new MemoryBudget(settings), "none");
  const sink = partitions ??
    new SequenceSink(
      new ByteWriter(sources.reduce((sum, source) => sum + (sizeOf(source) ?? 0), 1)),
    );
  const bytes = await readInputs(sources, sink, settings);
  const use: LaterUse = {
    bytesPerLetter,
    onStage: (stage) => onProgress?.({ stage, done: undefined, bytes }),
  };
  const selection = minCount > 1 || maxCount < Infinity ? { minCount, maxCount } : undefined;
  const collected = partitions
    ? await graphOfPartitions(partitions, selection, use)
    : await graphOfSimplitigs(sink.codes.view(), settings, use);
  if (!collected) throw noKmerError(sources, settings);
  return { ...collected, otherLetters: sink.otherLetters };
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
  options: GraphOptions & PenaltyOptions,
): Promise<SetLowerBound> {
  const { graph } = await graphOfInputs(listOf(sources), resolveOptions(options), options, 0);
  const { kmers } = graph;
  const bound = boundOf(graph, options);
  const penalties = penaltiesOf(options, kmers);
  return { kmers, ...bound, runPenalty: penalties.run, penalty: penaltyOf(bound, penalties) };
}
