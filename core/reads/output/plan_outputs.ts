import { jobDigest, labelPath, writeLabel } from "../../formats/shards/label.ts";
import { checkOutputs } from "../../runtime/io/check_outputs.ts";
import { utf8 } from "../../runtime/io/chunks.ts";
import {
  type Destination,
  hasExtension,
  isGzipPath,
  isRegularFile,
  pathOf,
} from "../../runtime/io/destination.ts";
import type { DataSource } from "../../runtime/io/source.ts";
import { checkOptions, oneOf, optionError } from "../../runtime/options.ts";
import { DEFAULT_SEED } from "../../runtime/random.ts";
import { isModelObject } from "../sequencer/model.ts";
import { bamIndexPaths } from "../truth/truth_file.ts";
import type { ReadDestinations, WriteReadsOptions } from "../write_reads.ts";

/** The files of one call of `writeReads`, once they have been checked. */
export interface ReadOutputPlan {
  readonly inputs: readonly (DataSource | undefined)[];
  /** One per mate, or one for both, or none. */
  readonly fastq: readonly Destination[];
  readonly truthFormat: "bam" | "sam";
  /** Undefined if there is no file beside which it could go. */
  readonly longNames: Destination | undefined;
}

/** Works out every file that will be written, the derived ones too, and checks them all. */
export async function planReadOutputs(
  reference: DataSource,
  destinations: ReadDestinations,
  options: WriteReadsOptions,
): Promise<ReadOutputPlan> {
  const { bam, truthVcf } = destinations;
  const { vcf, bed, model, shard } = options;
  checkOptions(options, { format: oneOf(["bam", "sam"]) });
  const fastq = fastqDestinations(destinations, options.paired ?? true);
  const isNamedSam = bam !== undefined && hasExtension(bam, /\.sam(?:\.b?gz)?$/i);
  const truthFormat = options.format ?? (isNamedSam ? "sam" : "bam");
  const longNames = destinations.longNames ??
    await longNamesBeside([...fastq, ...bam ? [bam] : []]);

  const isBam = truthFormat === "bam";
  const indexes = bam && isBam ? await bamIndexPaths(bam) : [];
  const labels = shard ? await Promise.all(fastq.map(labelPath)) : [];
  const inputs = [reference, vcf, bed, isModelObject(model) ? utf8(JSON.stringify(model)) : model];
  await checkOutputs(
    [
      ...fastq,
      { destination: bam, format: isBam ? "BAM" : undefined },
      truthVcf,
      longNames,
      ...indexes,
      ...labels,
    ],
    inputs,
  );
  return { inputs, fastq, truthFormat, longNames };
}

/** Labels each FASTQ file with all that changes the reads, so that only one job's shards join. */
export async function labelShard(
  { fastq, inputs }: ReadOutputPlan,
  options: WriteReadsOptions,
  readLength: number,
): Promise<void> {
  // A switch that is off counts as absent, so that both spellings name the same job.
  const settings = [
    options.sample,
    options.unphased ?? "random",
    options.passOnly || undefined,
    options.skipRefMismatches || undefined,
    options.coverage,
    options.count,
    options.depthColumn,
    options.fragmentMean,
    options.fragmentSd,
    options.errorFree || undefined,
    options.seed ?? DEFAULT_SEED,
  ];
  const isSingle = options.paired === false || undefined;
  for (const [i, destination] of fastq.entries()) {
    const layout = [readLength, isSingle, i, fastq.length, isGzipPath(destination)];
    await writeLabel(destination, "reads", jobDigest([settings, layout], inputs), options.shard!);
  }
}

function fastqDestinations(
  { fastq, read1, read2, bam }: ReadDestinations,
  paired: boolean,
): Destination[] {
  if (!(fastq || read1 || read2 || bam)) {
    throw optionError((name) =>
      `give an output: ${name("read1")} and ${name("read2")}, ${name("fastq")}, or ${name("bam")}`
    );
  }
  if (fastq && (read1 || read2)) {
    throw optionError((name) =>
      `give ${name("fastq")}, or else ${name("read1")} and ${name("read2")}`
    );
  }
  if (paired && Boolean(read1) !== Boolean(read2)) {
    throw optionError((name) =>
      `give both ${name("read1")} and ${name("read2")}, or ${name("fastq")} for one file of pairs`
    );
  }
  if (!paired && read2) throw optionError((name) => `single reads have no ${name("read2")}`);
  return [read1 ?? fastq, read2].filter((destination) => destination !== undefined);
}

async function longNamesBeside(destinations: readonly Destination[]): Promise<string | undefined> {
  for (const destination of destinations) {
    if (await isRegularFile(destination)) return `${pathOf(destination)}.long-names.txt`;
  }
}
