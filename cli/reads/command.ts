import { type Command, Option } from "commander";
import { addSubcommand, nonNegative, once, shard, wholeNumber } from "../shared/options.ts";
import { evaluate, model } from "./evaluate.ts";
import { simulate } from "./simulate.ts";

export function define(parent: Command): void {
  parent.description("Simulate reads with their true alignments, and score aligners against them.");

  addSubcommand(parent, "simulate", "simulate reads from a sample's variants", simulate, [
    "-r examples/reference.fa -v examples/sample1.g.vcf --coverage 30 -1 r1.fq.gz -2 r2.fq.gz --bam truth.bam",
  ], (command) => {
    command.optionsGroup("Sample:")
      .requiredOption("-r, --reference <fasta>", "the reference genome", once)
      .option("-v, --vcf <file>", "its variants (default: none)", once)
      .option("-s, --sample <name>", "needed if the VCF has several", once)
      .addOption(
        new Option("--unphased <how>", "how to phase unphased calls").choices([
          "random",
          "as-written",
        ]).default("random"),
      )
      .option("--pass-only", "apply only records whose FILTER is PASS or .")
      .option("--skip-ref-mismatches", "count calls whose REF is wrong, in place of stopping");
    command.optionsGroup("Amount:")
      .option("--bed <file>", "the regions to cover (default: the whole reference)", once)
      .addOption(
        new Option("-c, --coverage <depth>", "mean depth in the regions (default: 30)").argParser(
          nonNegative,
        ).conflicts(["count", "depthColumn"]),
      )
      .option("-n, --count <n>", "so many pairs, or single reads", wholeNumber(1))
      .option("--depth-column <n>", "the BED column that has each line's depth", wholeNumber(4))
      .option(
        "--shard <i/n>",
        "make only part i of n; joined in order, the parts are the whole",
        shard,
      );
    command.optionsGroup("Reads:")
      .addOption(
        new Option("--single", "single reads in place of pairs").conflicts([
          "read2",
          "fragmentMean",
          "fragmentSd",
        ]),
      )
      .option("-l, --read-length <n>", "default: the model's, or 150", wholeNumber(1))
      .option("--fragment-mean <n>", "default: the model's, or two reads and 100", nonNegative)
      .option("--fragment-sd <n>", "default: the model's, or an eighth of the mean", nonNegative)
      .option("--model <json>", 'from "reads model" (default: a built-in one)', once)
      .option("--error-free", "no sequencing errors");
    command.optionsGroup("Output:")
      .option("-1, --read1 <fastq>", "the first mates", once)
      .option("-2, --read2 <fastq>", "the second mates", once)
      .addOption(
        new Option("-o, --output <fastq>", "both mates in turn, or the single reads").argParser(
          once,
        ).conflicts(["read1", "read2"]),
      )
      .option("--bam <file>", "the true alignments: a sorted, indexed BAM, or .sam", once)
      .option("--eqx", "write = and X in their CIGARs, in place of M")
      .option("--truth-vcf <file>", "the calls that were applied", once)
      .option(
        "--long-names <file>",
        "names that were cut (default: beside the reads, if there are any)",
        once,
      );
  });
  addSubcommand(parent, "model", "learn qualities and fragment lengths from real reads", model, [
    "r1.fq.gz r2.fq.gz -o model.json",
  ], (command) => {
    command.argument(
      "<reads...>",
      "a FASTQ file or a pair; or a BAM or SAM file, which has fragment lengths too",
    )
      .optionsGroup("Output:").option(
        "-o, --output <json>",
        "the model (default: standard output)",
        once,
      );
  });
  addSubcommand(
    parent,
    "evaluate",
    "score an aligner against the truth in the reads' names",
    evaluate,
    ["truth.bam --report report.html"],
    (command) => {
      command.argument("<alignments>", "a BAM or SAM file").optionsGroup("Scoring:")
        .option("--tolerance <bases>", "how far off a correct read may be", wholeNumber(0), 0)
        .option("--long-names <file>", "the names that the simulation cut", once)
        .optionsGroup("Output:")
        .option("-o, --output <file>", "the tables (default: standard output)", once)
        .option("--report <html>", "a page with plots", once);
    },
  );
}
