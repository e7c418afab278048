/** The flags, the outputs and the summary of the subcommands that search for a superstring. */
import type { Command } from "commander";
import { formatCount } from "../../core/runtime/errors.ts";
import { writeOutputs } from "../../core/runtime/io/output.ts";
import { encodeMasked } from "../../core/superstring/internal.ts";
import type { ComputedSuperstring, SuperstringOptions } from "../../core/superstring/mod.ts";
import { nonNegative, once } from "../shared/options.ts";
import { checkCommandOutputs } from "../shared/output_paths.ts";
import { elapsedSeconds, formatSeconds, Reporter } from "../shared/reporter.ts";
import {
  addMask,
  addMaxMemory,
  addOutput,
  addPenalties,
  countingOptionsOf,
  fmsiRow,
  type SuperstringFlags,
} from "./flags.ts";

export interface ResultFlags extends SuperstringFlags {
  maxOnesOutput?: string;
}

export function addSearchOptions(command: Command): void {
  addMaxMemory(command);
  addPenalties(command);
  command.option(
    "--precision <p>",
    "stop once under 1 k-mer in 2^p ends a chain (default: never)",
    nonNegative,
  );
  addMask(command, "min-runs");
}

export function addResultOutputs(command: Command, content: string): void {
  addOutput(command, content);
  command.option("-M, --max-ones-output <file>", "the same string with the max-ones mask", once);
}

export async function writeResult(
  inputs: readonly string[],
  flags: ResultFlags,
  search: (options: SuperstringOptions) => Promise<ComputedSuperstring>,
): Promise<void> {
  const reporter = new Reporter(flags);
  const { output = "-", maxOnesOutput, mask = "min-runs", list } = flags;
  await checkCommandOutputs(flags, [output, maxOnesOutput], [...inputs, list]);
  const result = await search({
    ...countingOptionsOf(flags, reporter),
    withMaxOnes: maxOnesOutput !== undefined,
  });

  const dataset = list ?? inputs.join();
  const outputs = [{ destination: output, chunks: encodeMasked(result, { dataset, mask }) }];
  if (maxOnesOutput !== undefined) {
    const chunks = encodeMasked({ ...result, letters: result.maxOnes! }, {
      dataset,
      mask: "max-ones",
    });
    outputs.push({ destination: maxOnesOutput, chunks });
  }
  await writeOutputs(outputs);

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
    mask,
    seconds,
  }, [
    ["k-mers", formatCount(kmers)],
    ["length", againstBound(length, lowerBound.length)],
    ["runs", `${formatCount(runs)}, at a penalty of ${runPenalty} each`],
    ["penalty", againstBound(penalty, lowerBound.penalty)],
    otherLetters > 0 &&
    ["skipped", `${formatCount(otherLetters)} letters that are not A, C, G or T`],
    ["mask", mask],
    fmsiRow(mask),
    ["time", formatSeconds(seconds)],
  ]);
}

function againstBound(value: number, bound: number): string {
  const excess = bound > 0 ? 100 * (value / bound - 1) : 0;
  return `${formatCount(value)}, ${excess.toFixed(2)}% above the lower bound`;
}
