import { type Command, Option } from "commander";
import { derivedBlockOutputs, VCF_FORMS } from "../../core/blocks/internal.ts";
import { writeBlocks, type WriteBlocksOptions } from "../../core/blocks/mod.ts";
import { formatBytes, formatCount } from "../../core/runtime/errors.ts";
import type { SubcommandDefinition } from "../shared/command.ts";
import { readPathList } from "../shared/input_lists.ts";
import { once, shard } from "../shared/options.ts";
import { checkCommandOutputs } from "../shared/output_paths.ts";
import { elapsedSeconds, formatSeconds, Reporter } from "../shared/reporter.ts";
import { addFuseOptions, genomePart, type InputFlags, withRegions } from "./flags.ts";

interface Flags extends InputFlags, Omit<WriteBlocksOptions, "region" | "bed"> {
  output: string;
}

export const FUSE: SubcommandDefinition = {
  name: "fuse",
  summary: "fuse adjacent blocks, into a gVCF or a sparse cohort VCF",
  examples: [
    "examples/sample1.g.vcf -o small.g.vcf.gz",
    "examples/*.g.vcf --bands 20 --max-memory 512M -o cohort.vcf.gz",
  ],
  options: addOptions,
  run: fuse,
};

function addOptions(command: Command): void {
  const form = new Option("--form <form>", "default: gvcf for one sample, vcf4.5 for several")
    .choices(VCF_FORMS);

  addFuseOptions(command);
  command
    .option("--floor", "give each block its band's lower bound as its quality")
    .option(
      "-r, --reference <fasta>",
      "for the first base of a block that is cut or trimmed",
      once,
    );
  command.optionsGroup("On a cluster:")
    .addOption(genomePart())
    .option("--group <i/n>", "only part i of n of the files", shard);
  command.optionsGroup("Output:")
    .requiredOption("-o, --output <file>", "the VCF; .gz is BGZF, with a tabix index", once)
    .addOption(form);
}

async function fuse(paths: string[], flags: Flags): Promise<void> {
  const { output, list } = flags;
  const reporter = new Reporter(flags);
  // The library checks the outputs against the gVCFs, but does not know of the list.
  await checkCommandOutputs(flags, [output, ...await derivedBlockOutputs(output, flags)], [list]);
  const inputs = [...paths, ...await readPathList(list)];
  const written = await writeBlocks(inputs, output, {
    ...withRegions(flags),
    ...reporter.whileReading("fusing"),
  });

  const { samples, form, blocks, calls, rows, temporaryBytes } = written;
  const bands = Object.entries(written.bands);
  const seconds = elapsedSeconds();
  await reporter.summary({ ...written, seconds }, [
    ["samples", `${formatCount(samples)}, as ${form}`],
    ["blocks", `${formatCount(blocks.before)} → ${formatCount(blocks.after)}`],
    [
      "bands",
      bands.map(([key, bounds]) => `by ${key}, from ${bounds.join(", ")}`).join("; ") || "none",
    ],
    written.overlaps > 0 && ["overlaps", `${formatCount(written.overlaps)} trimmed`],
    ["calls", formatCount(calls)],
    ["rows", formatCount(rows)],
    temporaryBytes > 0 && ["on disk", `${formatBytes(temporaryBytes)}, now removed`],
    ["time", formatSeconds(seconds)],
  ]);
}
