import type { Command } from "commander";
import { type Histogram, learnReadModel, writeReadModel } from "../../core/reads/mod.ts";
import { formatCount } from "../../core/runtime/errors.ts";
import type { CommonFlags, SubcommandDefinition } from "../shared/command.ts";
import { once } from "../shared/options.ts";
import { checkCommandOutputs } from "../shared/output_paths.ts";
import { Reporter } from "../shared/reporter.ts";

export const MODEL: SubcommandDefinition = {
  name: "model",
  summary: "learn qualities and fragment lengths from real reads",
  examples: ["r1.fq.gz r2.fq.gz -o model.json"],
  options: addOptions,
  run: learn,
};

function addOptions(command: Command): void {
  command.argument(
    "<reads...>",
    "a FASTQ file or a pair; or a BAM or SAM file, which has fragment lengths too",
  );
  command.optionsGroup("Output:").option(
    "-o, --output <json>",
    "the model (default: standard output)",
    once,
  );
}

async function learn(inputs: string[], flags: CommonFlags & { output?: string }): Promise<void> {
  const reporter = new Reporter(flags);
  const path = flags.output ?? "-";
  await checkCommandOutputs(flags, [path], inputs);
  const model = await learnReadModel(inputs, reporter.whileReading("learning"));
  await writeReadModel(model, path);

  const { qualities, fragments } = model;
  // Every read has a first cycle.
  const reads = totalCount(qualities.flatMap(([firstCycle]) => firstCycle.flat()));
  const readLength = qualities[0].length;
  const meanQuality = mean(qualities.flat(3));
  const meanFragment = fragments.length > 0 ? mean(fragments) : undefined;
  await reporter.summary(
    { reads, mates: qualities.length, readLength, meanQuality, meanFragment },
    [
      ["reads", `${formatCount(reads)} of up to ${readLength} bases`],
      ["mean quality", meanQuality.toFixed(1)],
      ["mean fragment", meanFragment?.toFixed(0) ?? "not known; aligned pairs would show it"],
    ],
  );
}

function totalCount(histogram: Histogram): number {
  return histogram.reduce((sum, [, count]) => sum + count, 0);
}

function mean(histogram: Histogram): number {
  return histogram.reduce((sum, [value, count]) => sum + value * count, 0) / totalCount(histogram);
}
