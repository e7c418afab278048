import { type Command, Option } from "commander";
import { type ReadsWritten, writeReads, type WriteReadsOptions } from "../../core/reads/mod.ts";
import { formatCount } from "../../core/runtime/errors.ts";
import type { CommonFlags, SubcommandDefinition } from "../shared/command.ts";
import { integer, nonNegative, numeric, once, shard } from "../shared/options.ts";
import { checkStandardOutput } from "../shared/output_paths.ts";
import { elapsedSeconds, formatSeconds, Reporter, type SummaryRow } from "../shared/reporter.ts";

interface Flags extends CommonFlags, Omit<WriteReadsOptions, "vcf" | "bed" | "model" | "seed"> {
  reference: string;
  vcf?: string;
  bed?: string;
  model?: string;
  single?: boolean;
  read1?: string;
  read2?: string;
  output?: string;
  bam?: string;
  truthVcf?: string;
  longNames?: string;
}

export const SIMULATE: SubcommandDefinition = {
  name: "simulate",
  summary: "simulate reads from a sample's variants",
  examples: [
    "-r examples/reference.fa -v examples/sample1.g.vcf --coverage 30 " +
    "-1 r1.fq.gz -2 r2.fq.gz --bam truth.bam",
  ],
  options(command): void {
    addSampleOptions(command);
    addAmountOptions(command);
    addReadOptions(command);
    addOutputOptions(command);
  },
  flagNames: { fastq: "-o", read1: "-1", read2: "-2" },
  run: simulate,
};

function addSampleOptions(command: Command): void {
  const unphased = new Option("--unphased <how>", "how to phase unphased calls")
    .choices(["random", "as-written"])
    .default("random");
  command.optionsGroup("Sample:")
    .requiredOption("-r, --reference <fasta>", "the reference genome", once)
    .option("-v, --vcf <file>", "its variants (default: none)", once)
    .option("-s, --sample <name>", "needed if the VCF has several", once)
    .addOption(unphased)
    .option("--pass-only", "apply only records whose FILTER is PASS or .")
    .option("--skip-ref-mismatches", "count calls whose REF is wrong, in place of stopping");
}

function addAmountOptions(command: Command): void {
  command.optionsGroup("Amount:")
    .option("--bed <file>", "the regions to cover (default: the whole reference)", once)
    .option("-c, --coverage <depth>", "mean depth in the regions (default: 30)", numeric)
    .option("-n, --count <n>", "so many pairs, or single reads", integer(1))
    .option("--depth-column <n>", "the BED column that has each line's depth", integer(4))
    .option(
      "--shard <i/n>",
      "make only part i of n; joined in order, the parts are the whole",
      shard,
    );
}

function addReadOptions(command: Command): void {
  const single = new Option("--single", "single reads in place of pairs")
    .conflicts(["read2", "fragmentMean", "fragmentSd"]);
  command.optionsGroup("Reads:")
    .addOption(single)
    .option("-l, --read-length <n>", "default: the model's, or 150", integer())
    .option("--fragment-mean <n>", "default: the model's, or two reads and 100", numeric)
    .option("--fragment-sd <n>", "default: the model's, or an eighth of the mean", nonNegative)
    .option("--model <json>", 'from "reads model" (default: a built-in one)', once)
    .option("--error-free", "no sequencing errors");
}

function addOutputOptions(command: Command): void {
  command.optionsGroup("Output:")
    .option("-1, --read1 <fastq>", "the first mates", once)
    .option("-2, --read2 <fastq>", "the second mates", once)
    .option("-o, --output <fastq>", "both mates in turn, or the single reads", once)
    .option("--bam <file>", "the true alignments: a sorted, indexed BAM, or .sam", once)
    .option("--eqx", "write = and X in their CIGARs, in place of M")
    .option("--truth-vcf <file>", "the calls that were applied", once)
    .option(
      "--long-names <file>",
      "names that were cut (default: beside the reads, if there are any)",
      once,
    );
}

async function simulate(flags: Flags): Promise<void> {
  const { output, read1, read2, bam, truthVcf, longNames, single } = flags;
  const reporter = new Reporter(flags);
  const destinations = { fastq: output, read1, read2, bam, truthVcf, longNames };
  checkStandardOutput(flags, Object.values(destinations));
  const written = await writeReads(flags.reference, destinations, {
    ...flags,
    paired: !single,
    onWarn: reporter.onWarn,
    onProgress({ done, fragments }): void {
      reporter.progress(
        `simulating, ${formatCount(fragments)} ${single ? "reads" : "pairs"}`,
        done,
      );
    },
  });
  const seconds = elapsedSeconds();
  await reporter.summary({ ...written, seconds }, [...summaryRows(written, !single), [
    "time",
    formatSeconds(seconds),
  ]]);
}

function summaryRows(written: ReadsWritten, isPaired: boolean): SummaryRow[] {
  const { skippedBases, variants, reads, readLength, readsInInsertions, errors } = written;
  const reasons = Object.entries(variants.skipped).map(([reason, count]) =>
    `${formatCount(count)} ${reason}`
  );
  const notApplied = reasons.length > 0 ? `; not applied: ${reasons.join(", ")}` : "";
  const leftOut = `${
    formatCount(skippedBases)
  } bases in runs of N or on contigs shorter than a read`;
  const unmapped = `${formatCount(readsInInsertions)}, which lie within insertions`;
  const errorPercent = 100 * errors / (reads * readLength || 1);
  return [
    ["sample", written.sample],
    ["regions", `${formatCount(written.targetBases)} bases`],
    skippedBases > 0 && ["left out", leftOut],
    ["variants", `${formatCount(variants.applied)} applied${notApplied}`],
    ["reads", `${formatCount(reads)} of ${readLength} bases${isPaired ? ", in pairs" : ""}`],
    readsInInsertions > 0 && ["unmapped", unmapped],
    ["errors", `${formatCount(errors)}, or ${errorPercent.toFixed(2)}% of bases`],
  ];
}
