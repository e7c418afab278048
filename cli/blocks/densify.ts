import type { Command } from "commander";
import { derivedBlockOutputs } from "../../core/blocks/internal.ts";
import { densifyBlocks, type DensifyOptions } from "../../core/blocks/mod.ts";
import { formatCount } from "../../core/runtime/errors.ts";
import type { SubcommandDefinition } from "../shared/command.ts";
import { readPathList } from "../shared/input_lists.ts";
import { nonNegative, once } from "../shared/options.ts";
import { checkCommandOutputs } from "../shared/output_paths.ts";
import { elapsedSeconds, formatSeconds, Reporter } from "../shared/reporter.ts";
import { addInputOptions, genomePart, type InputFlags, withRegions } from "./flags.ts";

interface Flags extends InputFlags, Omit<DensifyOptions, "region" | "bed"> {
  output: string;
}

export const DENSIFY: SubcommandDefinition = {
  name: "densify",
  summary: "write an ordinary multi-sample VCF, with a genotype for every sample",
  examples: ["examples/*.g.vcf --min-gq 20 -o project.vcf.gz"],
  options: addOptions,
  run: densify,
};

function addOptions(command: Command): void {
  addInputOptions(command);
  command.optionsGroup("Rows:")
    .option(
      "--sites <file>",
      "a VCF's sites, or each base of a BED file (default: all variants)",
      once,
    )
    .option("-r, --reference <fasta>", "for the REF of a BED file's sites", once)
    .option("--min-gq <n>", "make a genotype of a lower quality a no-call", nonNegative)
    .addOption(genomePart());
  command.optionsGroup("Output:")
    .requiredOption("-o, --output <file>", "the VCF; .gz is BGZF, with a tabix index", once);
}

async function densify(paths: string[], flags: Flags): Promise<void> {
  const { output, list } = flags;
  const reporter = new Reporter(flags);
  await checkCommandOutputs(flags, [output, ...await derivedBlockOutputs(output, flags)], [list]);
  const options = { ...withRegions(flags), ...reporter.whileReading("densifying") };
  const written = await densifyBlocks([...paths, ...await readPathList(list)], output, options);
  const seconds = elapsedSeconds();
  await reporter.summary({ ...written, seconds }, [
    ["samples", formatCount(written.samples)],
    ["rows", formatCount(written.rows)],
    ["time", formatSeconds(seconds)],
  ]);
}
