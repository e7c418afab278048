import { totalLength } from "../formats/intervals.ts";
import { BgzfCodec } from "../runtime/io/bgzf_codec.ts";
import { encodeText } from "../runtime/io/chunks.ts";
import { isGzipPath } from "../runtime/io/destination.ts";
import { OutputFiles } from "../runtime/io/output_files.ts";
import type { DataSource } from "../runtime/io/source.ts";
import { warn } from "../runtime/task.ts";
import { threadCount } from "../runtime/threads/worker_pool.ts";
import type { CallCounts } from "./genome/calls.ts";
import type { MixtureMember } from "./genome/mixture.ts";
import { checkSimulateOptions, type ReadDestinations, type WriteReadsOptions } from "./options.ts";
import { FastqFiles } from "./output/fastq_files.ts";
import { LongNamesFile } from "./output/long_names.ts";
import { labelShard, planReadOutputs } from "./output/plan_outputs.ts";
import { writeTruthFile } from "./output/truth_file.ts";
import type { ReadOutputs } from "./pipeline/generate.ts";
import { type ReadBatch, ReadPipeline } from "./pipeline/pipeline.ts";
import { chooseModel } from "./sequencer/instrument.ts";
import { hasLongReads } from "./sequencer/model.ts";
import { readGroupOf } from "./truth/read_group.ts";
import { truthVcf } from "./truth/truth_vcf.ts";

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
  /** Their mean length, rounded. */
  readonly readLength: number;
  /** The same for each mate. Single reads have one entry. */
  readonly mateLengths: number[];
  /** The bases of all the reads. */
  readonly bases: number;
  /** Per sample, its share of the depth, its usual ploidy, and the regions that have another. */
  readonly copies: SampleCopies[];
  /** The reads that lie wholly within an insertion, and so are unmapped. */
  readonly readsInInsertions: number;
  /** The bases that sequencing errors have changed, added or lost. */
  readonly errors: number;
  /** The names that were too long for SAM, and were shortened. */
  readonly cutNames: number;
}

/** How many chromosome copies a sample was given. */
export interface SampleCopies {
  /** Its name. */
  readonly sample: string;
  /** Its share of the depth. */
  readonly share: number;
  /** The ploidy that gets the full depth. */
  readonly ploidy: number;
  /** The other ploidies, by contig or region. */
  readonly regions: Record<string, number>;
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
  const { bam, truthVcf: vcf } = destinations;
  checkSimulateOptions(options);
  const model = await chooseModel(options);
  const plan = await planReadOutputs(reference, destinations, model, options);
  using pipeline = await ReadPipeline.open(reference, model, options, vcf !== undefined);
  const { library: { members }, targets } = pipeline.simulation;
  using files = new OutputFiles();
  using codec = new BgzfCodec(threadCount(options.threads));
  if (vcf) {
    const text = encodeText(truthVcf(members, pipeline.reference, targets));
    await files.write(vcf, isGzipPath(vcf) ? codec.deflate(text) : text);
  }

  // The names file is made even if it stays empty, when the caller has named it.
  const longNames = new LongNamesFile(files, plan.longNames);
  if (destinations.longNames) await longNames.open();
  using fastq = await FastqFiles.open(plan.fastq, files, pipeline, options);
  const readGroup = readGroupOf(members[0].genome.name, model.platform, options.readGroup);
  const outputs: ReadOutputs = {
    fastq: fastq.areCompressedByJobs,
    truth: bam ? { spellsMatches: options.eqx ?? false, readGroup: readGroup.ID } : undefined,
    longNames: plan.longNames ? "listed" : "shortened",
  };

  /** Writes each batch's FASTQ on its way to the truth file. */
  async function* batches(): AsyncGenerator<ReadBatch> {
    for await (
      const batch of pipeline.batches(outputs, options.shuffle ? undefined : options.shard)
    ) {
      await fastq.add(batch.fastq);
      await longNames.add(batch);
      yield batch;
    }
  }
  if (bam) {
    const truth = { destination: bam, format: plan.truthFormat, files, codec, readGroup };
    await writeTruthFile(pipeline, batches(), truth);
  } else await drain(batches());
  await fastq.finish(codec, options.signal);
  await files.commit();

  if (options.shard) await labelShard(plan, options, pipeline);
  if (longNames.count > 0 && !hasLongReads(model)) warn(options, "namesCut", longNames.describe());
  return summarize(pipeline, longNames.count);
}

async function drain(batches: AsyncIterator<ReadBatch>): Promise<void> {
  let result = await batches.next();
  while (!result.done) result = await batches.next();
}

function summarize({ simulation, counts, mates }: ReadPipeline, cutNames: number): ReadsWritten {
  const { library: { members }, targets, skippedBases } = simulation;
  const variants: CallCounts = { applied: 0, skipped: {} };
  for (const { genome: { counts: { applied, skipped } } } of members) {
    variants.applied += applied;
    for (const reason in skipped) {
      variants.skipped[reason] = (variants.skipped[reason] ?? 0) + skipped[reason];
    }
  }
  const reads = counts.fragments * mates;
  const mateLengths = simulation.instrument.mates.map(({ lengths }, mate) =>
    Math.round(counts.bases[mate] / counts.fragments) || lengths[0]
  );
  return {
    sample: members[0].genome.name,
    targetBases: totalLength(targets),
    skippedBases,
    variants,
    copies: members.map((member) => copiesOf(member, [...targets.keys()])),
    reads,
    readLength: Math.round(mateLengths.reduce((a, b) => a + b) / mates),
    mateLengths,
    bases: counts.bases[0] + counts.bases[1],
    readsInInsertions: counts.readsInInsertions,
    errors: counts.errors,
    cutNames,
  };
}

function copiesOf({ genome, karyotype, share }: MixtureMember, contigs: string[]): SampleCopies {
  const regions = contigs.flatMap((contig) => {
    const all = karyotype.regionsOf(contig);
    const others = all.filter(({ copies }) => copies !== karyotype.base);
    return others.map(({ start, end, copies }) => [
      all.length > 1 ? `${contig}:${start + 1}-${end}` : contig,
      copies,
    ]);
  });
  return {
    sample: genome.name,
    share,
    ploidy: karyotype.base,
    regions: Object.fromEntries(regions),
  };
}
