import { type Command, Option } from "commander";
import {
  BAND_KEYS,
  DEFAULT_MAX_MEMORY,
  DEFAULT_MAX_OPEN_FILES,
} from "../../core/blocks/options.ts";
import {
  addSubcommand,
  byteSize,
  once,
  shard,
  wholeNumber,
  wholeNumbers,
} from "../shared/options.ts";
import { fuse } from "./fuse.ts";
import { index, lookUp, stats } from "./stats.ts";

export function define(parent: Command): void {
  parent.description("Fuse, index and query the reference blocks of gVCFs.");
  const TABLE = "where the table goes (default: standard output)";

  addSubcommand(parent, "fuse", "fuse adjacent blocks, into a gVCF or a sparse cohort VCF", fuse, [
    "examples/sample1.g.vcf --bands 20,30,40 -o small.g.vcf.gz",
    "examples/*.g.vcf --bands 20 --max-memory 512M -o cohort.vcf.gz",
  ], (command) => {
    addFuseOptions(command);
    command.option("--floor", "give each block its band's lower bound as its quality")
      .option("-r, --reference <fasta>", "for the first base of a block that is cut", once)
      .optionsGroup("On a cluster:")
      .addOption(
        new Option("--shard <i/n>", "only part i of n of the genome").argParser(shard).conflicts([
          "region",
          "group",
        ]),
      )
      .option("--group <i/n>", "only part i of n of the files", shard)
      .optionsGroup("Output:")
      .requiredOption("-o, --output <file>", "the VCF; .gz is BGZF, with a tabix index", once)
      .addOption(
        new Option("--form <form>", "default: gvcf for one sample, vcf4.5 for several").choices([
          "gvcf",
          "vcf4.5",
          "hail",
        ]),
      );
  });
  addSubcommand(parent, "index", "record where to start reading for each locus", index, [
    "cohort.vcf.gz",
  ], (command) => {
    command.argument("<vcf>", "a plain or BGZF gVCF or sparse VCF").optionsGroup("Output:")
      .option("-o, --output <file>", "the index (default: the VCF's path plus .cbi)", once);
  });
  addSubcommand(
    parent,
    "query",
    "give each sample's block or call at a locus or over a region",
    lookUp,
    ["cohort.vcf.gz chr1:1000"],
    (command) => {
      command.argument("<vcf>", "an indexed gVCF or sparse VCF").argument(
        "<region...>",
        "chr, chr:position or chr:start-end",
      )
        .optionsGroup("Input and output:")
        .option("--index <file>", "default: the VCF's path plus .cbi", once)
        .option("-o, --output <file>", TABLE, once);
    },
  );
  addSubcommand(
    parent,
    "stats",
    "describe blocks, and what bands or a length cap would save",
    stats,
    ["examples/*.g.vcf --bands 20 --max-length 1000"],
    (command) => {
      addFuseOptions(command);
      command.optionsGroup("Output:").option("-o, --output <file>", TABLE, once);
    },
  );
}

function addFuseOptions(command: Command): void {
  command.argument("[gvcf...]", "gVCFs or sparse VCFs: plain, gzip or BGZF")
    .optionsGroup("Input:")
    .option("--list <file>", "more inputs, one path per line", once)
    .option("--region <region>", "only the records that overlap chr or chr:start-end", once)
    .addOption(
      new Option("--max-memory <size>", "for queues and buffers").argParser(byteSize).default(
        DEFAULT_MAX_MEMORY,
        "512M",
      ),
    )
    .option(
      "--max-open-files <n>",
      "inputs to have open at once",
      wholeNumber(2),
      DEFAULT_MAX_OPEN_FILES,
    )
    .option("--temp-folder <folder>", "for the temporary file (default: the system's)", once)
    .optionsGroup("Fusing:")
    .option(
      "-b, --bands <bounds>",
      "where bands start, such as 20,30,40 (default: none)",
      bandBounds,
    )
    .addOption(
      new Option("--band-by <field>", "default: the first of GQ, GQX and SQ that a block has")
        .choices(BAND_KEYS),
    )
    .option("--max-length <n>", "cut blocks to at most so many bases", wholeNumber(1));
}

function bandBounds(text: string): number[] {
  if (text === "none") return [];
  return wholeNumbers(text, 'Give whole numbers such as 20,30,40, or "none".');
}
