import type { Command } from "commander";
import { type CoverageOptions, writeCoverage } from "../../core/blocks/mod.ts";
import { formatCount } from "../../core/runtime/errors.ts";
import type { SubcommandDefinition } from "../shared/command.ts";
import { readPathList } from "../shared/input_lists.ts";
import { collect, nonNegative, once } from "../shared/options.ts";
import { checkCommandOutputs, tablePath } from "../shared/output_paths.ts";
import { elapsedSeconds, formatSeconds, Reporter } from "../shared/reporter.ts";
import { addInputOptions, type InputFlags, withRegions } from "./flags.ts";

interface Flags extends InputFlags, Omit<CoverageOptions, "region" | "bed"> {
  output?: string;
  table?: string;
  sample?: string[];
}

export const COVERAGE: SubcommandDefinition = {
  name: "coverage",
  summary: "give the regions in which samples are callable",
  examples: ["examples/*.g.vcf --min-gq 20 --min-dp 10 -o callable.bed --table coverage.tsv"],
  options: addOptions,
  run: coverage,
};

function addOptions(command: Command): void {
  addInputOptions(command);
  command.optionsGroup("Callable:")
    .option("--min-gq <n>", "the minimum quality (default: any)", nonNegative)
    .option("--min-dp <n>", "the minimum depth (default: any)", nonNegative)
    .option("--pass-only", "only where the record has failed no filter")
    .option("-s, --sample <name>", "count only this sample; may be repeated", collect)
    .option("--min-share <share>", "of the samples, from 0 to 1 (default: 1)", nonNegative);
  command.optionsGroup("Output:")
    .option("-o, --output <bed>", "the callable regions (default: standard output)", once)
    .option("--table <tsv>", "each sample's callable bases in each region", once);
}

async function coverage(paths: string[], flags: Flags): Promise<void> {
  const { table, list, sample } = flags;
  const reporter = new Reporter(flags);
  const callable = tablePath(flags);
  await checkCommandOutputs(flags, [callable, table], [list]);
  const options = { ...withRegions(flags), samples: sample, ...reporter.whileReading("reading") };
  const written = await writeCoverage(
    [...paths, ...await readPathList(list)],
    { callable, table },
    options,
  );
  const { samples, minSamples, callableBases, targetBases } = written;
  const total = targetBases === undefined ? "" : ` of ${formatCount(targetBases)}`;
  const seconds = elapsedSeconds();
  await reporter.summary({ ...written, seconds }, [
    ["samples", `at least ${formatCount(minSamples)} of ${formatCount(samples)}`],
    ["callable", `${formatCount(callableBases)}${total} bases`],
    ["time", formatSeconds(seconds)],
  ]);
}
