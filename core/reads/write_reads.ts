import { BgzfCodec } from "../runtime/io/bgzf_codec.ts";
import { type Destination, isGzipPath } from "../runtime/io/destination.ts";
import { type OutputFile, OutputFiles } from "../runtime/io/output_files.ts";
import type { DataSource } from "../runtime/io/source.ts";
import { warn } from "../runtime/task.ts";
import { threadCount } from "../runtime/threads/worker_pool.ts";
import type { SimulateOptions } from "./options.ts";
import { LongNamesFile } from "./output/long_names.ts";
import { labelShard, planReadOutputs } from "./output/plan_outputs.ts";
import { type ReadBatch, ReadPipeline } from "./sampling/pipeline.ts";
import { totalLength } from "./sampling/targets.ts";
import type { ReadSettings } from "./sequencer/generate.ts";
import { writeTruthFile } from "./truth/truth_file.ts";

/** Where {@linkcode writeReads} writes. Give at least one of the first four. */
export interface ReadDestinations {
  /** FASTQ with both mates in turn, or with the single reads. */
  fastq?: Destination;
  /** In place of `fastq`: the first mates. */
  read1?: Destination;
  /** The second mates. */
  read2?: Destination;
  /** The true alignments, sorted. A BAM file gets an index beside it. */
  bam?: Destination;
  /** The calls that were applied. */
  truthVcf?: Destination;
  /** The names that are too long for SAM, whole. Default: beside the reads, if there are any. */
  longNames?: Destination;
}

/** Options of {@linkcode writeReads}. */
export interface WriteReadsOptions extends SimulateOptions {
  /** Of the true alignments. Default: `sam` for a name that ends in `.sam`, and otherwise `bam`. */
  format?: "bam" | "sam";
  /** Write `=` and `X` in their CIGARs, in place of `M`. */
  eqx?: boolean;
}

/** What {@linkcode writeReads} did. */
export interface ReadsWritten {
  /** The sample's name. */
  readonly sample: string;
  /** The bases of the regions that were covered. */
  readonly targetBases: number;
  /** The bases that were left out: in runs of N, or on contigs shorter than a read. */
  readonly skippedBases: number;
  /** The records that were applied, and by reason, the alleles that were not. */
  readonly variants: { readonly applied: number; readonly skipped: Record<string, number> };
  /** The number of reads. A pair is two. */
  readonly reads: number;
  /** The bases in each. */
  readonly readLength: number;
  /** The reads that lie wholly within an insertion, and so are unmapped. */
  readonly readsInInsertions: number;
  /** The bases that are sequencing errors. */
  readonly errors: number;
  /** The names that were too long for SAM, and were cut. */
  readonly cutNames: number;
}

/**
 * Simulates reads as {@linkcode simulateReads} does, and writes them as FASTQ, with their true
 * alignments and variants. A shard's FASTQ files get labels beside them.
 *
 * @example
 * ```ts
 * import { writeReads } from "@coppice/coppice/reads";
 *
 * const folder = await Deno.makeTempDir();
 * const files = { fastq: `${folder}/reads.fq.gz`, bam: `${folder}/truth.bam` };
 * const { reads } = await writeReads("examples/reference.fa", files, { coverage: 5 });
 * console.log(`${reads} reads`);
 * await Deno.remove(folder, { recursive: true });
 * ```
 */
export async function writeReads(
  reference: DataSource,
  destinations: ReadDestinations,
  options: WriteReadsOptions = {},
): Promise<ReadsWritten> {
  const { bam, truthVcf } = destinations;
  const plan = await planReadOutputs(reference, destinations, options);
  using pipeline = await ReadPipeline.open(reference, options, truthVcf !== undefined);
  using files = new OutputFiles();
  using codec = new BgzfCodec(threadCount(options.threads));
  if (truthVcf) {
    const text = pipeline.genome.truthVcf();
    await files.write(truthVcf, isGzipPath(truthVcf) ? codec.deflate(text) : text);
  }

  // The names file is made even if it stays empty, when the caller has named it.
  const longNames = new LongNamesFile(files, plan.longNames);
  if (destinations.longNames) await longNames.open();
  const fastqFiles: OutputFile[] = [];
  for (const destination of plan.fastq) fastqFiles.push(await files.open(destination));

  /** Writes each batch's FASTQ on its way to the truth file. */
  async function* batches(): AsyncGenerator<ReadBatch> {
    const cigarStyle: ReadSettings["truth"] = options.eqx ? "=X" : "M";
    const outputs = { fastq: plan.fastq.map(isGzipPath), truth: bam ? cigarStyle : undefined };
    for await (const batch of pipeline.batches(outputs)) {
      await Promise.all(fastqFiles.map((file, i) => file.write(batch.fastq[i])));
      await longNames.add(batch.longNames);
      yield batch;
    }
  }
  if (bam) {
    await writeTruthFile(pipeline, batches(), {
      destination: bam,
      format: plan.truthFormat,
      files,
      codec,
    });
  } else await drain(batches());
  await files.commit();

  if (options.shard) await labelShard(plan, options, pipeline.settings.readLength);
  if (longNames.count > 0) warn(options, "namesCut", longNames.describe());
  return summarize(pipeline, longNames.count);
}

async function drain(batches: AsyncIterator<ReadBatch>): Promise<void> {
  let result = await batches.next();
  while (!result.done) result = await batches.next();
}

function summarize(pipeline: ReadPipeline, cutNames: number): ReadsWritten {
  const { genome, settings, counts } = pipeline;
  return {
    sample: genome.name,
    targetBases: totalLength(pipeline.targets),
    skippedBases: pipeline.skippedBases,
    variants: genome.counts,
    reads: counts.fragments * settings.pieces.length,
    readLength: settings.readLength,
    readsInInsertions: counts.readsInInsertions,
    errors: counts.errors,
    cutNames,
  };
}
