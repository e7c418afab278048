import { type Command, Option } from "commander";
import { describeSkipped } from "../../core/reads/internal.ts";
import {
  type ReadsWritten,
  type SampleCopies,
  writeReads,
  type WriteReadsOptions,
} from "../../core/reads/mod.ts";
import { formatCount } from "../../core/runtime/errors.ts";
import { inWords } from "../../core/runtime/options.ts";
import type { CommonFlags, SubcommandDefinition } from "../shared/command.ts";
import { collect, integer, nonNegative, numeric, once, shard } from "../shared/options.ts";
import { checkStandardOutput } from "../shared/output_paths.ts";
import { elapsedSeconds, formatSeconds, Reporter, type SummaryRow } from "../shared/reporter.ts";
import { adapters, mixedSample, ploidy, readGroup } from "./flag_values.ts";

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
    "-r examples/reference.fa --preset nanopore -l 1000 -o long.fq.gz",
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
    .option("--genotype <gt>", "such as 0/1, for the records that have none", once)
    .option("--allele-fractions <key>", "the key of FORMAT or INFO that has them, such as AF", once)
    .option("--mix <sample=share[:vcf]>", "a further sample; may be repeated", mixedSample)
    .option("--ploidy <[region=]n>", "copies, such as chrX=1; may be repeated", ploidy)
    .option("--circular <contig>", "its end is joined to its start; may be repeated", collect)
    .option("--pass-only", "apply only records whose FILTER is PASS or .")
    .option("--skip-ref-mismatches", "count calls whose REF is wrong, in place of stopping");
}

function addAmountOptions(command: Command): void {
  const spread = new Option("--spread <how>", "where fragments fall; even gives a smooth depth")
    .choices(["random", "even"])
    .default("random");
  command.optionsGroup("Amount:")
    .option("--bed <file>", "the regions to cover (default: the whole reference)", once)
    .option("--amplicons <bed>", "each line, or pair of primers, is one fragment", once)
    .option("-c, --coverage <depth>", "mean depth in the regions (default: 30)", numeric)
    .option("-n, --count <n>", "so many pairs, or single reads", integer(1))
    .option("--depth-column <n>", "the BED column that has each line's depth", integer(4))
    .addOption(spread)
    .option("--gc-bias <strength>", "0 for none, 1 for the model's or a built-in one", nonNegative)
    .option("--duplicates <share>", "of the fragments (default: the model's, or 0)", nonNegative)
    .option(
      "--shard <i/n>",
      "make only part i of n; joined in order, the parts are the whole",
      shard,
    );
}

function addReadOptions(command: Command): void {
  const single = new Option("--single", "single reads in place of pairs")
    .conflicts(["read2", "fragmentMean", "fragmentSd"]);
  const preset = new Option("--preset <name>", "a built-in model with errors of all kinds")
    .choices(["illumina", "hifi", "nanopore"]);
  command.optionsGroup("Reads:")
    .addOption(preset)
    .option("--model <json>", 'from "reads model" (default: substitutions alone)', once)
    .addOption(single)
    .option("-l, --read-length <n>", "or their mean (default: the model's, or 150)", integer())
    .option("--read-length-sd <n>", "for log-normal lengths", nonNegative)
    .option("--fragment-mean <n>", "default: the model's, or two reads and 100", numeric)
    .option("--fragment-sd <n>", "default: the model's, or an eighth of the mean", nonNegative)
    .option("--adapters <a[,b]>", 'after a short fragment, or "none" (default: TruSeq)', adapters)
    .option("--error-free", "no sequencing errors");
}

function addOutputOptions(command: Command): void {
  command.optionsGroup("Output:")
    .option("-1, --read1 <fastq>", "the first mates", once)
    .option("-2, --read2 <fastq>", "the second mates", once)
    .option("-o, --output <fastq>", "both mates in turn, or the single reads", once)
    .option("--shuffle", "put the reads of all positions in a random order")
    .option("--bam <file>", "the true alignments: a sorted, indexed BAM, or .sam", once)
    .option("--eqx", "write = and X in their CIGARs, in place of M")
    .option("--read-group <tag:value>", "of their read group; may be repeated", readGroup)
    .option("--truth-vcf <file>", "the calls that were applied", once)
    .option(
      "--long-names <file>",
      "names that were shortened (default: beside short reads, if there are any)",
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
    paired: single ? false : undefined,
    onWarn: reporter.onWarn,
    onProgress({ done, fragments }): void {
      reporter.progress(`simulating, ${formatCount(fragments)} fragments`, done);
    },
  });
  const seconds = elapsedSeconds();
  const rows: SummaryRow[] = [...summaryRows(written), ["time", formatSeconds(seconds)]];
  await reporter.summary({ ...written, seconds }, rows);
}

function summaryRows(written: ReadsWritten): SummaryRow[] {
  const { skippedBases, variants, reads, bases, readsInInsertions, errors } = written;
  const reasons = describeSkipped(variants);
  const leftOut = `${formatCount(skippedBases)} bases in gaps, or in stretches shorter than a read`;
  const { mateLengths } = written;
  const isPaired = mateLengths.length === 2;
  const areFixed = bases * mateLengths.length === reads * mateLengths.reduce((a, b) => a + b);
  const lengths = [...new Set(mateLengths)].map(formatCount).join(" and ");
  const length = `${lengths} bases${areFixed ? "" : " on average"}`;
  const unmapped = `${formatCount(readsInInsertions)}, which lie within insertions`;
  return [
    ["sample", written.sample],
    ...written.copies.map((own): SummaryRow => ["copies", describeCopies(own)]),
    ["regions", `${formatCount(written.targetBases)} bases`],
    skippedBases > 0 && ["left out", leftOut],
    [
      "variants",
      `${formatCount(variants.applied)} applied${reasons && `; not applied: ${reasons}`}`,
    ],
    ["reads", `${formatCount(reads)} of ${length}${isPaired ? ", in pairs" : ""}`],
    readsInInsertions > 0 && ["unmapped", unmapped],
    ["errors", `${formatCount(errors)}, or ${(100 * errors / (bases || 1)).toFixed(2)}% of bases`],
  ];
}

function describeCopies({ sample, share, ploidy, regions }: SampleCopies): string {
  const maxShown = 6;
  const others = Object.entries(regions).map(([region, copies]) => `${copies} of ${region}`);
  const shown = others.slice(0, maxShown);
  if (others.length > maxShown) shown.push(`${others.length - maxShown} more regions`);
  const subject = share < 1
    ? `${sample}, ${Number((100 * share).toPrecision(4))}% of the depth: `
    : "";
  return `${subject}${ploidy}${shown.length > 0 ? `, but ${inWords(shown, "and")}` : ""}`;
}
