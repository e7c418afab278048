/** The flags that the subcommands share. */
import { type Command, InvalidArgumentError, Option } from "commander";
import { formatBytes, UsageError } from "../../core/runtime/errors.ts";
import { oneOf } from "../../core/runtime/options.ts";
import { MASKS } from "../../core/superstring/internal.ts";
import type { Mask, SuperstringOptions } from "../../core/superstring/mod.ts";
import type { CommonFlags } from "../shared/command.ts";
import { readPathList } from "../shared/input_lists.ts";
import { byteSize, integer, nonNegative, numeric, once } from "../shared/options.ts";
import { Reporter, type SummaryRow } from "../shared/reporter.ts";

export const SEQUENCES = "FASTA, FASTQ, GFA or superstrings: plain, gzip or xz";
export const SUPERSTRING = "a masked superstring";

export interface SuperstringFlags extends CommonFlags, SuperstringOptions {
  unidirectional?: boolean;
  output?: string;
  list?: string;
  type?: Mask;
}

/** KmerCamel's names. Its quick guess at the fewest runs gets our one method. */
const MASK_SPELLINGS: Readonly<Record<string, Mask>> = {
  "max-one": "max-ones",
  "min-one": "min-ones",
  "min-run": "min-runs",
  "approx-min-run": "min-runs",
};

/** The flags as options of the library. Without `-u`, a file's header may decide the strands. */
export function optionsOf(
  flags: SuperstringFlags,
): SuperstringOptions & { onProgress?: undefined } {
  const bothStrands = flags.unidirectional ? false : undefined;
  return { ...flags, bothStrands, onProgress: undefined, onWarn: new Reporter(flags).onWarn };
}

/** The same, for a subcommand that counts the k-mers of files and shows its progress. */
export function countingOptionsOf(flags: SuperstringFlags, reporter: Reporter): SuperstringOptions {
  return {
    ...optionsOf(flags),
    onWarn: reporter.onWarn,
    onProgress({ stage, bytes, done }): void {
      reporter.progress(stage === "counting" ? `${stage}, ${formatBytes(bytes)}` : stage, done);
    },
  };
}

/** `-k` and `-u`. A subcommand that reads a superstring can take k from that. */
export function addShape(command: Command, k: "required" | "optional"): void {
  const fallback = k === "required" ? "" : " (default: the superstring's)";
  const option = new Option("-k <k>", `the k-mers' length, 1 to 127${fallback}`)
    .argParser(integer())
    .makeOptionMandatory(k === "required");
  command.optionsGroup("k-mers:")
    .addOption(option)
    .option("-u, --unidirectional", "a k-mer and its reverse complement differ");
}

/** The sequences whose k-mers are counted, and which of those to take. */
export function addSequences(command: Command): void {
  command.argument("[sequences...]", SEQUENCES);
  addList(command);
  command
    .option("-z, --min-count <n>", "only k-mers that occur this often", integer(), 1)
    .option("--max-count <n>", "only those that occur at most this often", integer());
}

export function addList(command: Command): void {
  command.option("--list <file>", "more inputs, one path per line", once);
}

export function addSimplitigs(command: Command): void {
  command.option("-S, --simplitigs", "the inputs have each k-mer once, and need no counting");
}

/** The arguments and the listed files. */
export async function allInputs(
  paths: readonly string[],
  { list }: SuperstringFlags,
): Promise<string[]> {
  const inputs = [...paths, ...await readPathList(list)];
  if (inputs.length === 0) throw new UsageError("give at least one input, or --list");
  return inputs;
}

export function addMaxMemory(command: Command): void {
  command
    .option(
      "--max-memory <size>",
      "of the process (default: four fifths of the machine's)",
      byteSize,
    )
    .option("--temp-folder <folder>", "for what does not fit (default: the system's)", once);
}

export function addPenalties(command: Command): void {
  command.optionsGroup("Objective:")
    .option("--extension-penalty <n>", "per letter", numeric, 1)
    .option(
      "--run-penalty <n>",
      "per run of ones (default: log2 of the k-mers' number)",
      nonNegative,
    );
}

export function addMask(command: Command, fallback: Mask): void {
  const option = new Option("--mask <mask>", `which k-mers to mark (default: ${fallback})`);
  command.addOption(option.choices(MASKS).argParser(parseMask));
}

export function parseMask(text: string): Mask {
  const mask = MASKS.find((name) => name === text) ??
    (Object.hasOwn(MASK_SPELLINGS, text) && MASK_SPELLINGS[text]);
  if (!mask) throw new InvalidArgumentError(oneOf(MASKS).requirement);
  return mask;
}

/** FMSI gives wrong answers, without a word, under a mask that does not suit the command. */
export function fmsiRow(mask: Mask): SummaryRow {
  const suits = {
    "min-runs": "query; but lookup and set operations need --mask min-ones, and query -O max-ones",
    "min-ones": "query, lookup and set operations; but query -O needs --mask max-ones",
    "max-ones": "query and query -O; but lookup and set operations need --mask min-ones",
  };
  return ["for FMSI", suits[mask]];
}

export function addOutput(command: Command, content: string): void {
  command.optionsGroup("Output:").option(
    "-o, --output <file>",
    `${content} (default: standard output)`,
    once,
  );
}
