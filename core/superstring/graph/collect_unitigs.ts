/** From sequences to their unitig graph, within the limit on memory. */
import { NOT_A_BASE } from "../../formats/bases.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { formatCount, InputError } from "../../runtime/errors.ts";
import { asBytes, release } from "../../runtime/io/chunks.ts";
import { Spool } from "../../runtime/io/spool.ts";
import { runPaced } from "../../runtime/threads/pacer.ts";
import { type FragmentCounts, noFragments } from "../count/fragments.ts";
import { widthOf } from "../count/kmers.ts";
import { MemoryBudget } from "../count/memory.ts";
import type { Partitions } from "../count/partitions.ts";
import type { Selection } from "../count/selection.ts";
import type { KmerSettings } from "../options.ts";
import { bytesToGlue, Glue } from "./glue.ts";
import { buildGraph, type UnitigGraph } from "./unitig_graph.ts";

/** Of the graph and the search, per unitig: fixed, and for each word of a k-mer. */
const BYTES_PER_UNITIG = 130;
const BYTES_PER_UNITIG_WORD = 32;
/** An end of a fragment must fit in 32 bits. */
const MAX_FRAGMENT_BYTES = 2 ** 33;

/** A graph, and how much memory it and a search on it take. */
export interface CollectedGraph {
  readonly graph: UnitigGraph;
  readonly bytes: number;
}

/** What is to be done with a graph afterwards. */
export interface LaterUse {
  /** The memory that it takes per letter of a superstring. */
  readonly bytesPerLetter: number;
  /** Told once the k-mers are counted, and again once they are linked. */
  onStage(stage: "linking" | "searching"): void;
}

/** Of the k-mers that have been put into partitions. Undefined if none is selected. */
export async function graphOfPartitions(
  partitions: Partitions,
  selection: Selection | undefined,
  use: LaterUse,
): Promise<CollectedGraph | undefined> {
  const { settings, budget } = partitions;
  const { k, bothStrands, signal } = settings;
  const partitionBytes = await partitions.finish();
  using spool = new Spool(budget.spoolBytes, settings.tempFolder);
  const counts = noFragments();
  for await (const result of partitions.run({ goal: "fragments", selection })) {
    spool.append(asBytes(result.words));
    release(result.words);
    for (const key of Object.keys(counts) as (keyof FragmentCounts)[]) {
      counts[key] += result.counts[key];
    }
  }
  if (counts.fragments === 0) return undefined;

  // Only now is all known that the rest takes, so an error can give a figure that is enough.
  const kmers = counts.kmerEnds / 2;
  const subject = `there are ${formatCount(kmers)} distinct k-mers, which`;
  if (spool.size >= MAX_FRAGMENT_BYTES) throw new InputError(`${subject} are too many to index.`);
  const size = { kmers, unitigs: counts.fragments - counts.openEnds / 2, k };
  const laterBytes = bytesToSearch(size, use.bytesPerLetter);
  budget.require(Math.max(partitionBytes, bytesToGlue(counts, spool.size, k), laterBytes), subject);

  use.onStage("linking");
  const words = new Int32Array(spool.drain().buffer);
  const unitigs = await runPaced(new Glue(words, counts, k, bothStrands).glue(), signal);
  release(words);
  const graph = await runPaced(buildGraph(unitigs, k, bothStrands), signal);
  use.onStage("searching");
  return { graph, bytes: bytesToSearch(size, 0) };
}

/**
 * Of sequences in which no k-mer comes twice, each taken as a unitig. Undefined if they have none.
 */
export async function graphOfSimplitigs(
  codes: Uint8Array,
  settings: KmerSettings,
  use: LaterUse,
): Promise<CollectedGraph | undefined> {
  const { k, bothStrands, signal } = settings;
  const lengths = new IntList();
  let kept = 0;
  for (let from = 0, to = 0; from < codes.length; from = to + 1) {
    to = codes.indexOf(NOT_A_BASE, from);
    if (to - from < k) continue;
    codes.copyWithin(kept, from, to);
    kept += to - from;
    lengths.push(to - from);
  }
  if (kept === 0) return undefined;
  const size = { kmers: kept - (k - 1) * lengths.length, unitigs: lengths.length, k };
  const subject = `there are ${formatCount(size.kmers)} k-mers, which`;
  new MemoryBudget(settings).require(bytesToSearch(size, use.bytesPerLetter), subject);

  use.onStage("linking");
  const unitigs = {
    bases: codes.subarray(0, kept),
    lengths: lengths.view(),
    firstCycle: lengths.length,
  };
  const graph = await runPaced(buildGraph(unitigs, k, bothStrands), signal);
  use.onStage("searching");
  return { graph, bytes: bytesToSearch(size, 0) };
}

/** A superstring is taken to be as long as its unitigs end to end. */
function bytesToSearch(
  { kmers, unitigs, k }: { kmers: number; unitigs: number; k: number },
  bytesPerLetter: number,
): number {
  const bases = kmers + (k - 1) * unitigs;
  return (1 + bytesPerLetter) * bases +
    unitigs * (BYTES_PER_UNITIG + BYTES_PER_UNITIG_WORD * widthOf(k));
}
