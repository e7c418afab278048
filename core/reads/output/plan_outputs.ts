import { jobDigest, labelPath, writeLabel } from "../../formats/shards/label.ts";
import { digestOf } from "../../formats/shards/shard.ts";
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
import type { ReadDestinations, SimulateOptions, WriteReadsOptions } from "../options.ts";
import type { ReadPipeline } from "../pipeline/pipeline.ts";
import { isPaired } from "../sequencer/instrument.ts";
import { hasLongReads, type ReadModel } from "../sequencer/model.ts";
import { isModelObject } from "../sequencer/read_model.ts";
import { READ_GROUP } from "../truth/read_group.ts";
import { bamIndexPaths } from "./truth_file.ts";

/** The files of one call of `writeReads`, once they have been checked. */
export interface ReadOutputPlan {
  readonly inputs: readonly (DataSource | undefined)[];
  /** One per mate, or one for both, or none. */
  readonly fastq: readonly Destination[];
  readonly truthFormat: "bam" | "sam";
  /** Undefined if there is no file beside which it could go, or if the reads are long ones. */
  readonly longNames: Destination | undefined;
}

/** Besides those that show in a library's lengths and counts, the options that change its reads. */
const SETTINGS_OF_READS: readonly (keyof SimulateOptions)[] = [
  ...[
    "genotype",
    "passOnly",
    "skipRefMismatches",
    "alleleFractions",
    "ploidy",
    "circular",
  ] as const,
  ...["depthColumn", "preset", "readLengthSd", "adapters", "errorFree", "shuffle"] as const,
];

/** Works out every file that will be written, the derived ones too, and checks them all. */
export async function planReadOutputs(
  reference: DataSource,
  destinations: ReadDestinations,
  model: ReadModel,
  options: WriteReadsOptions,
): Promise<ReadOutputPlan> {
  const { bam, truthVcf } = destinations;
  const { vcf, bed, amplicons, mix = [], shard } = options;
  checkOptions(options, { format: oneOf(["bam", "sam"]), readGroup: READ_GROUP });
  if (bam && shard && options.shuffle) {
    throw optionError((name) =>
      `a shard of shuffled reads has no ${name("bam")}. Make that in a run without ${
        name("shuffle")
      }.`
    );
  }
  const fastq = fastqDestinations(destinations, isPaired(options, model));
  const isNamedSam = bam !== undefined && hasExtension(bam, /\.sam(?:\.b?gz)?$/i);
  const truthFormat = options.format ?? (isNamedSam ? "sam" : "bam");
  const longNames = destinations.longNames ??
    (hasLongReads(model) ? undefined : await longNamesBeside([...fastq, ...bam ? [bam] : []]));

  const isBam = truthFormat === "bam";
  const indexes = bam && isBam ? await bamIndexPaths(bam) : [];
  const labels = shard ? await Promise.all(fastq.map(labelPath)) : [];
  const modelFile = isModelObject(options.model) ? utf8(JSON.stringify(model)) : options.model;
  const inputs = [reference, vcf, bed ?? amplicons, modelFile, ...mix.map((sample) => sample.vcf)];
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
  { mates, simulation: { library }, plan }: ReadPipeline,
): Promise<void> {
  // A switch that is off counts as absent, so that both spellings name the same job.
  const settings = SETTINGS_OF_READS.map((name) => options[name] || undefined);
  const { key, isEven, duplicates, gcCurve, shape } = library;
  const drawn = [
    key,
    isEven,
    duplicates,
    gcCurve,
    plan.count,
    digestOf(shape.lengths),
    shape.readLengths,
  ];
  const choices = [options.unphased ?? "random", options.amplicons !== undefined];
  for (const [i, destination] of fastq.entries()) {
    const layout = [mates, i, fastq.length, isGzipPath(destination)];
    const job = jobDigest([settings, drawn, choices, layout], inputs);
    await writeLabel(destination, "reads", job, options.shard!);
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
