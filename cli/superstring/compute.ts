import { type Command, Option } from "commander";
import { formatCount } from "../../core/runtime/errors.ts";
import { writeText } from "../../core/runtime/io/output.ts";
import {
  computeSuperstring,
  sweepRunPenalty,
  writeSuperstring,
} from "../../core/superstring/mod.ts";
import type { SubcommandDefinition } from "../shared/command.ts";
import { integerList, nonNegative } from "../shared/options.ts";
import { checkCommandOutputs, tablePath } from "../shared/output_paths.ts";
import { alignColumns, elapsedSeconds, formatSeconds, Reporter } from "../shared/reporter.ts";
import {
  addMask,
  addMaxMemory,
  addMinCount,
  addOutput,
  addPenalties,
  addShape,
  countingOptionsOf,
  SEQUENCES,
  type SuperstringFlags,
} from "./flags.ts";

export const COMPUTE: SubcommandDefinition = {
  name: "compute",
  summary: "make a superstring with few letters and few runs",
  examples: [
    "examples/reference.fa -k 9 -o reference.msfa",
    "examples/reference.fa -k 9 --sweep 0,16,256",
  ],
  options: addOptions,
  run: (inputs: string[], flags: SuperstringFlags & { sweep?: number[] }) =>
    flags.sweep ? sweep(inputs, flags.sweep, flags) : compute(inputs, flags),
};

function addOptions(command: Command): void {
  const sweep = new Option("--sweep [penalties]", "tabulate several run penalties instead")
    .argParser((text) => integerList(text, "run penalties such as 0,16,256"))
    .preset("0,4,16,64,256,1024")
    .conflicts("runPenalty");

  command.argument("<sequences...>", SEQUENCES);
  addShape(command, "required");
  addMinCount(command);
  addMaxMemory(command);
  addPenalties(command);
  command.option(
    "--precision <p>",
    "stop once under 1 k-mer in 2^p ends a chain (default: never)",
    nonNegative,
  );
  addMask(command, "min-runs");
  command.addOption(sweep);
  addOutput(command, "the superstring, or the sweep's table");
}

async function compute(inputs: string[], flags: SuperstringFlags): Promise<void> {
  const reporter = new Reporter(flags);
  const path = flags.output ?? "-";
  await checkCommandOutputs(flags, [path], inputs);
  const result = await computeSuperstring(inputs, countingOptionsOf(flags, reporter));
  await writeSuperstring(result, path, { dataset: inputs.join(), mask: flags.mask });

  const { kmers, runs, penalty, runPenalty, lowerBound, otherLetters } = result;
  const { length } = result.letters;
  const seconds = elapsedSeconds();
  await reporter.summary({
    kmers,
    length,
    runs,
    runPenalty,
    penalty,
    lowerBound,
    otherLetters,
    seconds,
  }, [
    ["k-mers", formatCount(kmers)],
    ["length", againstBound(length, lowerBound.length)],
    ["runs", `${formatCount(runs)}, at a penalty of ${runPenalty} each`],
    ["penalty", againstBound(penalty, lowerBound.penalty)],
    otherLetters > 0 &&
    ["skipped", `${formatCount(otherLetters)} letters that are not A, C, G or T`],
    ["time", formatSeconds(seconds)],
  ]);
}

function againstBound(value: number, bound: number): string {
  return `${formatCount(value)}, ${(100 * (value / bound - 1)).toFixed(2)}% above the lower bound`;
}

async function sweep(
  inputs: string[],
  penalties: number[],
  flags: SuperstringFlags,
): Promise<void> {
  const reporter = new Reporter(flags);
  const path = tablePath(flags);
  await checkCommandOutputs(flags, [path], inputs);
  const { kmers, rows } = await sweepRunPenalty(
    inputs,
    penalties,
    countingOptionsOf(flags, reporter),
  );

  const table = [
    ["run penalty", "length", "runs", "gzip bytes", "Brotli bytes"],
    ...rows.map((row) => Object.values(row).map(formatCount)),
  ];
  if (path) await writeText(path, alignColumns(table));
  await reporter.summary({ kmers, sweep: rows, seconds: elapsedSeconds() }, [[
    "k-mers",
    formatCount(kmers),
  ]]);
}
