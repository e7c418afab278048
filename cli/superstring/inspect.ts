/** The subcommands that report on a superstring or on a set of k-mers. */
import { formatCount, InputError } from "../../core/runtime/errors.ts";
import { writeText } from "../../core/runtime/io/output.ts";
import {
  type Difference,
  readSuperstring,
  superstringLowerBound,
  superstringStats,
  verifySuperstring,
} from "../../core/superstring/mod.ts";
import type { SubcommandDefinition } from "../shared/command.ts";
import { checkCommandOutputs, tablePath } from "../shared/output_paths.ts";
import { alignColumns, countRows, Reporter } from "../shared/reporter.ts";
import {
  addMaxMemory,
  addOutput,
  addPenalties,
  addSequences,
  addShape,
  addSimplitigs,
  allInputs,
  countingOptionsOf,
  optionsOf,
  SUPERSTRING,
  type SuperstringFlags,
} from "./flags.ts";

export const VERIFY: SubcommandDefinition = {
  name: "verify",
  summary: "check that a superstring holds exactly some sequences' k-mers",
  examples: ["reference.msfa examples/reference.fa"],
  options(command): void {
    command.argument("<superstring>", SUPERSTRING);
    addShape(command, "optional");
    addSequences(command);
    addMaxMemory(command);
  },
  run: verify,
};

export const LOWERBOUND: SubcommandDefinition = {
  name: "lowerbound",
  summary: "give the length that no superstring can go below",
  examples: ["examples/reference.fa -k 9"],
  options(command): void {
    addShape(command, "required");
    addSequences(command);
    addSimplitigs(command);
    addMaxMemory(command);
    addPenalties(command);
    addOutput(command, "the length");
  },
  run: lowerbound,
};

export const STATS: SubcommandDefinition = {
  name: "stats",
  summary: "give a superstring's k-mers, length, runs and penalty",
  examples: ["reference.msfa"],
  options(command): void {
    command.argument("<superstring>", SUPERSTRING);
    addShape(command, "optional");
    addMaxMemory(command);
    addPenalties(command);
    addOutput(command, "the table");
  },
  run: stats,
};

async function verify(path: string, paths: string[], flags: SuperstringFlags): Promise<void> {
  const inputs = await allInputs(paths, flags);
  const reporter = new Reporter(flags);
  await checkCommandOutputs(flags, [], [path, ...inputs]);
  const superstring = await readSuperstring(path, optionsOf(flags));
  const result = await verifySuperstring(superstring, inputs, countingOptionsOf(flags, reporter));

  const { missing, extra } = result;
  const kmers = formatCount(result.kmers);
  const isExact = missing.count + extra.count === 0;
  await reporter.summary({ isExact, ...result }, [
    isExact && ["k-mers", `${kmers}, all held, and no others`],
  ]);
  if (isExact) return;
  throw new InputError(
    `of ${kmers} k-mers, ${path} lacks ${describe(missing)}, and it has ${describe(extra)} others.`,
  );
}

function describe({ count, examples }: Difference): string {
  return count > 0 ? `${formatCount(count)} (such as ${examples[0]})` : "0";
}

async function lowerbound(paths: string[], flags: SuperstringFlags): Promise<void> {
  const inputs = await allInputs(paths, flags);
  const reporter = new Reporter(flags);
  const path = tablePath(flags);
  await checkCommandOutputs(flags, [path], [...inputs, flags.list]);
  const bound = await superstringLowerBound(inputs, countingOptionsOf(flags, reporter));
  if (path) await writeText(path, [`${bound.length}\n`]);
  await reporter.summary(bound, [
    ["k-mers", formatCount(bound.kmers)],
    ["length", `at least ${formatCount(bound.length)}`],
    ["runs", `at least ${formatCount(bound.runs)}`],
    ["penalty", `at least ${formatCount(bound.penalty)}`],
  ]);
}

async function stats(input: string, flags: SuperstringFlags): Promise<void> {
  const path = tablePath(flags);
  await checkCommandOutputs(flags, [path], [input]);
  const options = optionsOf(flags);
  const result = await superstringStats(await readSuperstring(input, options), options);

  const { k, bothStrands, kmers, length, ones, runs, runPenalty, penalty } = result;
  const strands = bothStrands ? 2 : 1;
  const figures = {
    k,
    strands,
    "k-mers": kmers,
    length,
    ones,
    runs,
    "run penalty": runPenalty,
    penalty,
  };
  if (path) await writeText(path, alignColumns(countRows(figures)));
  await new Reporter(flags).summary(result, []);
}
