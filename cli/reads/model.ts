import type { Command } from "commander";
import { ERROR_CHANCE, meanOf, totalCount } from "../../core/reads/internal.ts";
import {
  type Histogram,
  learnReadModel,
  type ReadModel,
  writeReadModel,
} from "../../core/reads/mod.ts";
import { formatCount } from "../../core/runtime/errors.ts";
import type { CommonFlags, SubcommandDefinition } from "../shared/command.ts";
import { once } from "../shared/options.ts";
import { checkCommandOutputs } from "../shared/output_paths.ts";
import { Reporter } from "../shared/reporter.ts";

export const MODEL: SubcommandDefinition = {
  name: "model",
  summary: "learn lengths, qualities and errors from real reads",
  examples: ["r1.fq.gz r2.fq.gz -o model.json"],
  options: addOptions,
  run: learn,
};

function addOptions(command: Command): void {
  command.argument(
    "<reads...>",
    "a FASTQ file or a pair; or a BAM or SAM file, which shows errors and fragments too",
  );
  command.optionsGroup("Input:")
    .option("-r, --reference <fasta>", "shows GC bias, and errors where MD is absent", once);
  command.optionsGroup("Output:").option(
    "-o, --output <json>",
    "the model (default: standard output)",
    once,
  );
}

async function learn(
  inputs: string[],
  flags: CommonFlags & { output?: string; reference?: string },
): Promise<void> {
  const reporter = new Reporter(flags);
  const { output = "-", reference } = flags;
  await checkCommandOutputs(flags, [output], [...inputs, reference]);
  const model = await learnReadModel(inputs, { reference, ...reporter.whileReading("learning") });
  await writeReadModel(model, output);

  const { qualities, fragments, duplicates, adapters, gcBias } = model;
  const lengths = model.lengths!.flat();
  const reads = totalCount(lengths);
  const readLength = model.lengths![0].at(-1)![0];
  const meanQuality = meanOf(qualities.flat(3));
  const meanFragment = fragments.length > 0 ? meanOf(fragments) : undefined;
  const errorRates = errorRatesOf(model);
  const percent = (share: number): string => `${Number((100 * share).toPrecision(2))}%`;
  await reporter.summary(
    {
      reads,
      mates: qualities.length,
      readLength,
      meanQuality,
      meanFragment,
      errorRates,
      duplicates,
    },
    [
      [
        "reads",
        `${formatCount(reads)} of up to ${readLength} bases, ${
          meanOf(lengths).toFixed(0)
        } on average`,
      ],
      ["mean quality", meanQuality.toFixed(1)],
      [
        "errors",
        Object.entries(errorRates).map(([kind, rate]) => `${percent(rate)} ${kind}`).join(", "),
      ],
      ["mean fragment", meanFragment?.toFixed(0) ?? "not known; aligned pairs would show it"],
      duplicates !== undefined && ["duplicates", percent(duplicates)],
      adapters !== undefined && ["adapters", adapters.join(", ")],
      gcBias !== undefined &&
      ["GC bias", `${Math.min(...gcBias)} to ${Math.max(...gcBias)} times the depth`],
    ],
  );
}

/** Per base. */
function errorRatesOf({ grades, calibration }: ReadModel): Record<string, number> {
  const kinds = ["substitutions", "insertions", "deletions"];
  return Object.fromEntries(kinds.map((name, kind) => {
    const chances: Histogram = grades!.flat().flatMap(({ qualities, errors = [1, 0, 0] }) =>
      qualities.flat(2).map((
        [quality, count],
      ): Histogram[0] => [errors[kind] * (calibration ?? ERROR_CHANCE)[quality], count])
    );
    return [name, meanOf(chances)];
  }));
}
