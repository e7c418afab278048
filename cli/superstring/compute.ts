import { type Command, InvalidArgumentError, Option } from "commander";
import { formatCount } from "../../core/runtime/errors.ts";
import { writeText } from "../../core/runtime/io/output.ts";
import { computeSuperstring, sweepRunPenalty } from "../../core/superstring/mod.ts";
import type { SubcommandDefinition } from "../shared/command.ts";
import { integerList } from "../shared/options.ts";
import { checkCommandOutputs, tablePath } from "../shared/output_paths.ts";
import { alignColumns, elapsedSeconds, Reporter } from "../shared/reporter.ts";
import {
  addSequences,
  addShape,
  addSimplitigs,
  allInputs,
  countingOptionsOf,
  type SuperstringFlags,
} from "./flags.ts";
import { addResultOutputs, addSearchOptions, type ResultFlags, writeResult } from "./result.ts";

export const COMPUTE: SubcommandDefinition = {
  name: "compute",
  summary: "make a superstring with few letters and few runs",
  examples: [
    "examples/reference.fa -k 9 -o reference.msfa",
    "examples/reference.fa -k 9 --sweep 0,16,256",
  ],
  options: addOptions,
  async run(paths: string[], flags: ComputeFlags): Promise<void> {
    const inputs = await allInputs(paths, flags);
    if (flags.sweep) return await sweep(inputs, flags.sweep, flags);
    await writeResult(
      inputs,
      withKmerCamelDefaults(flags),
      (options) => computeSuperstring(inputs, options),
    );
  },
};

interface ComputeFlags extends ResultFlags {
  sweep?: number[];
  algorithm?: "greedy";
}

/**
 * A command line with one of KmerCamel's own flags gets its result: a short string with the fewest
 * ones.
 */
function withKmerCamelDefaults(flags: ComputeFlags): ComputeFlags {
  const isKmerCamels = flags.algorithm !== undefined || flags.maxOnesOutput !== undefined;
  if (!isKmerCamels || flags.mask !== undefined) return flags;
  return { ...flags, mask: "min-ones", runPenalty: flags.runPenalty ?? 0 };
}

function parseAlgorithm(text: string): "greedy" {
  if (text === "greedy") return text;
  throw new InvalidArgumentError(
    "greedy. KmerCamel's other algorithms save time or memory, or allow a k above 127; " +
      "here, leave -a out and limit memory with --max-memory",
  );
}

function addOptions(command: Command): void {
  const sweep = new Option("--sweep [penalties]", "tabulate several run penalties instead")
    .argParser((text) => integerList(text, "run penalties such as 0,16,256"))
    .preset("0,4,16,64,256,1024")
    .conflicts(["runPenalty", "maxOnesOutput"]);

  addShape(command, "required");
  addSequences(command);
  addSimplitigs(command);
  addSearchOptions(command);
  command
    .option(
      "-a, --algorithm <name>",
      "greedy: as in KmerCamel, short with the min-ones mask",
      parseAlgorithm,
    )
    .addOption(new Option("-d <n>", "KmerCamel's depth of local-greedy").hideHelp())
    .addOption(sweep);
  addResultOutputs(command, "the superstring, or the sweep's table");
}

async function sweep(
  inputs: string[],
  penalties: number[],
  flags: SuperstringFlags,
): Promise<void> {
  const reporter = new Reporter(flags);
  const path = tablePath(flags);
  await checkCommandOutputs(flags, [path], [...inputs, flags.list]);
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
