import { BinningIndex, CLASSIC_LIMIT } from "../../core/formats/index/binning_index.ts";
import { jobDigest, writeLabel } from "../../core/formats/shards/label.ts";
import type { SimulateOptions } from "../../core/reads/mod.ts";
import { type ReadBatch, ReadPipeline } from "../../core/reads/sampling/pipeline.ts";
import { totalLength } from "../../core/reads/sampling/targets.ts";
import { truthFile } from "../../core/reads/truth/truth_file.ts";
import { UsageError } from "../../core/runtime/errors.ts";
import { BgzfCodec, BlockStarts } from "../../core/runtime/io/bgzf.ts";
import type { Chunks } from "../../core/runtime/io/compression.ts";
import { isGzipPath, type OutputFile, OutputFiles } from "../../core/runtime/io/output.ts";
import { threadCount } from "../../core/runtime/threads/worker_pool.ts";
import type { CommonFlags } from "../shared/options.ts";
import { checkOutputs } from "../shared/output_paths.ts";
import { elapsedSeconds, formatCount, formatSeconds, Reporter } from "../shared/reporter.ts";

interface Flags extends CommonFlags, Omit<SimulateOptions, "vcf" | "bed" | "model" | "seed"> {
  reference: string;
  vcf?: string;
  bed?: string;
  model?: string;
  single?: boolean;
  read1?: string;
  read2?: string;
  output?: string;
  bam?: string;
  eqx?: boolean;
  truthVcf?: string;
  longNames?: string;
}

const BAM_LEVEL = 1;
/** The flags that change the reads, and so must agree between the shards of a job. */
const JOB_FLAGS = [
  "sample",
  "unphased",
  "passOnly",
  "skipRefMismatches",
  "coverage",
  "count",
  "depthColumn",
  "fragmentMean",
  "fragmentSd",
  "errorFree",
  "seed",
] as const;

export async function simulate(flags: Flags): Promise<void> {
  const { read1, read2, bam, truthVcf } = flags, reporter = new Reporter(flags);
  const fastqPaths = [read1 ?? flags.output, read2].filter((path) => path !== undefined);
  if (!flags.single && !read1 !== !read2) {
    throw new UsageError("give both -1 and -2; or -o for one file of pairs; or --single");
  }
  if (fastqPaths.length === 0 && !bam) {
    throw new UsageError("give an output: -1 and -2, -o, or --bam");
  }
  await checkOutputs([...fastqPaths, bam, truthVcf, flags.longNames], {
    json: flags.json,
    inputs: [flags.reference, flags.vcf, flags.bed, flags.model],
  });
  using simulation = await ReadPipeline.open(flags.reference, {
    ...flags,
    paired: !flags.single,
    onWarning: (message) => reporter.warn(message),
    onProgress: ({ done, fragments }) =>
      reporter.progress(
        `simulating, ${formatCount(fragments)} ${flags.single ? "reads" : "pairs"}`,
        done,
      ),
  }, truthVcf !== undefined);

  using files = new OutputFiles(), codec = new BgzfCodec(threadCount(flags.threads));
  const write = async (path: string, chunks: Chunks): Promise<OutputFile> => {
    const file = await files.open(path);
    for await (const chunk of chunks) await file.write(chunk);
    return file;
  };
  if (truthVcf) {
    await write(
      truthVcf,
      isGzipPath(truthVcf)
        ? codec.deflate(simulation.genome.truthVcf())
        : simulation.genome.truthVcf(),
    );
  }
  const cut = { names: 0, file: flags.longNames ? await files.open(flags.longNames) : undefined };
  /** Writes each batch's FASTQ on its way to the truth file. */
  async function* batches(): AsyncGenerator<ReadBatch> {
    const fastq = await Promise.all(fastqPaths.map((path) => files.open(path)));
    const beside = fastq.find((file) => file.staged)?.path ?? (bam === "-" ? undefined : bam);
    for await (
      const reads of simulation.batches({
        fastq: fastqPaths.map(isGzipPath),
        truth: bam ? flags.eqx ? "=X" : "M" : undefined,
      })
    ) {
      await Promise.all(fastq.map((file, i) => file.write(reads.fastq[i])));
      if (reads.longNames.length > 0) {
        cut.names += reads.longNames.filter((byte) => byte === 10).length;
        if (beside) cut.file ??= await files.open(`${beside}.long-names.txt`);
        await cut.file?.write(reads.longNames);
      }
      yield reads;
    }
  }
  if (!bam) {
    for await (const _ of batches());
  } else if (/\.sam(?:\.gz)?$/i.test(bam)) {
    const text = truthFile(simulation, batches(), "sam");
    await write(bam, isGzipPath(bam) ? codec.deflate(text) : text);
  } else {
    const { lengths } = simulation.reference, starts = new BlockStarts();
    const index = new BinningIndex(lengths.values().some((length) => length > CLASSIC_LIMIT));
    const { staged } = await write(
      bam,
      codec.deflate(truthFile(simulation, batches(), "bam", index), starts, BAM_LEVEL),
    );
    if (staged) {
      await write(`${bam}.${index.isCsi ? "csi" : "bai"}`, [index.forBam(lengths.size, starts)]);
    }
  }
  await files.commit();
  if (flags.shard) await labelShard(fastqPaths, flags, simulation.recipe.readLength);
  if (cut.names > 0) {
    reporter.warn(
      `${formatCount(cut.names)} names were cut; ${
        cut.file ? `${cut.file.path} has them whole` : "give --long-names to keep them"
      }`,
    );
  }
  await summarize(simulation, cut.names, reporter);
}

async function labelShard(paths: string[], flags: Flags, readLength: number): Promise<void> {
  const settings = JOB_FLAGS.map((name) => flags[name]);
  const inputs = [flags.reference, flags.vcf, flags.bed, flags.model];
  for (const [i, path] of paths.entries()) {
    const shape = [readLength, flags.single, i, paths.length, isGzipPath(path)];
    await writeLabel(path, "reads", jobDigest([settings, shape], inputs), flags.shard!);
  }
}

async function summarize(
  { genome, recipe, counts: tally, targets, skippedBases }: ReadPipeline,
  cutNames: number,
  reporter: Reporter,
): Promise<void> {
  const { readLength, pieces } = recipe,
    reads = tally.fragments * pieces.length,
    { applied, skipped } = genome.counts;
  const targetBases = totalLength(targets),
    seconds = elapsedSeconds(),
    { errors, readsInInsertions } = tally;
  const reasons = Object.entries(skipped).map(([reason, count]) =>
    `${formatCount(count)} ${reason}`
  ).join(", ");
  const rows: ([string, string] | false)[] = [
    ["sample", genome.name],
    ["regions", `${formatCount(targetBases)} bases`],
    skippedBases > 0 &&
    [
      "left out",
      `${formatCount(skippedBases)} bases in runs of N or on contigs shorter than a read`,
    ],
    ["variants", `${formatCount(applied)} applied${reasons && `; not applied: ${reasons}`}`],
    [
      "reads",
      `${formatCount(reads)} of ${readLength} bases${pieces.length > 1 ? ", in pairs" : ""}`,
    ],
    readsInInsertions > 0 &&
    ["unmapped", `${formatCount(readsInInsertions)}, which lie within insertions`],
    [
      "errors",
      `${formatCount(errors)}, or ${
        (100 * errors / (reads * readLength || 1)).toFixed(2)
      }% of bases`,
    ],
    ["time", formatSeconds(seconds)],
  ];
  await reporter.summary(
    {
      sample: genome.name,
      targetBases,
      skippedBases,
      variants: { applied, skipped },
      reads,
      readLength,
      readsInInsertions,
      errors,
      cutNames,
      seconds,
    },
    rows.filter((row) => row !== false),
  );
}
