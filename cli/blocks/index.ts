import type { Command } from "commander";
import { INDEX_EXTENSION } from "../../core/blocks/internal.ts";
import { writeBlockIndex } from "../../core/blocks/mod.ts";
import { formatBytes, formatCount } from "../../core/runtime/errors.ts";
import type { CommonFlags, SubcommandDefinition } from "../shared/command.ts";
import { once } from "../shared/options.ts";
import { checkStandardOutput } from "../shared/output_paths.ts";
import { elapsedSeconds, Reporter } from "../shared/reporter.ts";

export const INDEX: SubcommandDefinition = {
  name: "index",
  summary: "record where to start reading for each locus",
  examples: ["cohort.vcf.gz"],
  options: addOptions,
  run: index,
};

function addOptions(command: Command): void {
  command.argument("<vcf>", "a plain or BGZF gVCF or sparse VCF");
  command.optionsGroup("Output:")
    .option("-o, --output <file>", "the index (default: the VCF's path plus .cbi)", once);
}

async function index(vcf: string, flags: CommonFlags & { output?: string }): Promise<void> {
  const reporter = new Reporter(flags);
  const path = flags.output ?? vcf + INDEX_EXTENSION;
  checkStandardOutput(flags, [path]);
  const written = await writeBlockIndex(vcf, path, reporter.whileReading("indexing"));
  await reporter.summary({ index: path, ...written, seconds: elapsedSeconds() }, [
    ["index", `${path}, ${formatBytes(written.bytes)}`],
    ["contigs", formatCount(written.contigs)],
    ["entries", formatCount(written.entries)],
  ]);
}
