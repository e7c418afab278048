/** Fuses each input by itself, and merges the results. This runs on any thread. */
import type { Reference } from "../../formats/fasta/reference.ts";
import type { Regions } from "../../formats/intervals.ts";
import { noSuchContig } from "../../formats/region.ts";
import { CHROM, REF, type VcfRecord } from "../../formats/vcf/record.ts";
import type { SortedVcfReader } from "../../formats/vcf/sorted_records.ts";
import { type InputError, quote } from "../../runtime/errors.ts";
import type { InputOptions } from "../../runtime/io/input.ts";
import { ScratchFile } from "../../runtime/io/scratch.ts";
import type { FuseRule } from "../options.ts";
import type { EntryBatch } from "../order/entries.ts";
import { mergeEntries } from "../order/merge.ts";
import { ReorderBuffer } from "../order/reorder.ts";
import type { RecordCounts } from "../record_counts.ts";
import { type GvcfFile, openGvcf, streamEntries } from "./gvcf_file.ts";
import { type GvcfPart, openScattered } from "./scattered.ts";
import type { ShardRange } from "./shard_range.ts";

/** One file, or several that have the same samples. */
export interface CohortInput {
  readonly parts: GvcfPart[];
  /** The cohort's number for the first of its samples. */
  readonly firstSample: number;
}

export interface MergeJob {
  readonly inputs: readonly CohortInput[];
  readonly rule: FuseRule | undefined;
  readonly isStrict: boolean;
  /**
   * In output order. If `findsContigs`, there is one file, and they are added as it reaches them.
   */
  readonly contigs: string[];
  readonly findsContigs: boolean;
  readonly regions: Regions | undefined;
  readonly range: ShardRange | undefined;
  readonly maxMemory: number;
  readonly maxOpenFiles: number;
  readonly tempFolder: string | undefined;
}

/** What cannot pass to another thread. */
export interface MergeContext {
  readonly counts: RecordCounts;
  readonly inputOptions: InputOptions;
  /** The inputs that cannot be opened again, and so have stayed open. */
  readonly open?: ReadonlyMap<CohortInput, GvcfFile>;
  readonly reference?: Reference;
}

/** What an open input takes, with its buffers and its decompressor, when there are several. */
const MEMORY_PER_FILE = 1 << 20;
export const SMALL_CHUNK = 1 << 14;
export const MAX_BATCH = 1 << 16;
/**
 * The queues get this share of the memory, since their arrays are up to three times their content.
 */
const QUEUE_SHARE = 1 / 8;
const N = 78;

export async function* mergeInputs(
  job: MergeJob,
  context: MergeContext,
): AsyncGenerator<EntryBatch> {
  const { inputs, contigs, maxMemory, maxOpenFiles } = job;
  const { counts, inputOptions, open, reference } = context;
  // Open files get half of the memory. More inputs than that allows are merged in several passes.
  const fanIn = Math.max(2, Math.floor(Math.min(maxOpenFiles, maxMemory / 2 / MEMORY_PER_FILE)));
  using scratch = new ScratchFile(job.tempFolder);
  const workspace = { scratch, fanIn, batchSize: Math.min(MAX_BATCH, maxMemory / 16 / fanIn) };
  const ranks = new Map(contigs.map((contig, rank) => [contig, rank]));
  const contigOf = (records: SortedVcfReader, previous: number = -1): number =>
    job.findsContigs ? contigs.push(records.contig) - 1 : rankOf(records, ranks, contigs, previous);

  async function* entriesOf(input: CohortInput): AsyncGenerator<EntryBatch> {
    const { parts, firstSample } = input;
    const opened = open?.get(input);
    using own = opened
      ? undefined
      : await (parts.length > 1
        ? openScattered(parts, contigOf, inputOptions)
        : openGvcf(parts[0].source, parts[0].role, inputOptions));
    const reorder = new ReorderBuffer(
      QUEUE_SHARE * maxMemory / Math.min(fanIn, inputs.length),
      workspace,
    );
    const baseAt = (record: VcfRecord, position: number): number | undefined => {
      if (reference) return referenceBase(reference, record, position);
      return position === record.position ? record.bytes[record.starts[REF]] : undefined;
    };
    yield* streamEntries(opened ?? own!, {
      ...job,
      counts,
      reorder,
      firstSample,
      contigOf,
      baseAt,
    });
    counts.spilledInOrder += reorder.spilled.ordered;
    counts.spilledUnordered += reorder.spilled.unordered;
  }
  yield* mergeEntries(inputs.map(entriesOf), workspace);
  counts.temporaryBytes += scratch.size;
}

function rankOf(
  { contig, record }: SortedVcfReader,
  ranks: ReadonlyMap<string, number>,
  contigs: readonly string[],
  previous: number,
): number {
  const rank = ranks.get(contig);
  if (rank === undefined) {
    throw record.error(
      `no header has a "##contig" line for ${quote(contig)}, so its place is not known.`,
    );
  }
  if (rank > previous) return rank;
  throw record.error(
    `${quote(contig)} comes after ${
      quote(contigs[previous])
    } here, but before it in the headers. ` +
      "All files need one order of contigs.",
  );
}

function referenceBase(reference: Reference, record: VcfRecord, position: number): number {
  const contig = record.text(CHROM);
  const length = reference.lengths.get(contig);
  if (length === undefined) {
    throw record.error(noSuchContig(reference.name, contig, reference.lengths.keys()));
  }
  const wrong = (problem: string): InputError =>
    record.error(`${problem} Is this the right assembly?`);
  if (position > length) {
    const size = `${quote(contig)} has ${length} bases in ${reference.name}`;
    throw wrong(`the block reaches ${position}, but ${size}.`);
  }
  if (position === 0) return N;
  const [base] = reference.fetch(contig, position - 1, position);
  const letter = String.fromCharCode(base);
  const stated = record.text(REF)[0].toUpperCase();
  if (position === record.position && stated !== letter && /[ACGT]{2}/.test(stated + letter)) {
    throw wrong(
      `REF is "${stated}" but ${reference.name} has "${letter}" at ${contig}:${position}.`,
    );
  }
  return /[ACGT]/.test(letter) ? base : N;
}
