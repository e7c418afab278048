/** The flags that the subcommands share. */
import { type Command, Option } from "commander";
import { formatBytes } from "../../core/runtime/errors.ts";
import { MASKS } from "../../core/superstring/internal.ts";
import type { Mask, SuperstringOptions } from "../../core/superstring/mod.ts";
import type { CommonFlags } from "../shared/command.ts";
import { byteSize, integer, nonNegative, numeric, once } from "../shared/options.ts";
import type { Reporter } from "../shared/reporter.ts";

export const SEQUENCES = "FASTA or FASTQ: plain, gzip or xz";
export const SUPERSTRING = "a masked superstring";

export interface SuperstringFlags extends CommonFlags, SuperstringOptions {
  unidirectional?: boolean;
  output?: string;
}

/** The flags as options of the library. Without `-u`, a file's header may decide the strands. */
export function optionsOf(
  flags: SuperstringFlags,
): SuperstringOptions & { onProgress?: undefined } {
  return { ...flags, bothStrands: flags.unidirectional ? false : undefined, onProgress: undefined };
}

/** The same, for a subcommand that counts the k-mers of files and shows its progress. */
export function countingOptionsOf(flags: SuperstringFlags, reporter: Reporter): SuperstringOptions {
  return {
    ...optionsOf(flags),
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

export function addMinCount(command: Command): void {
  command.option("-z, --min-count <n>", "only k-mers that occur this often", integer(), 1);
}

export function addMaxMemory(command: Command): void {
  command.option("--max-memory <size>", "default: four fifths of the machine's", byteSize);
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
  command.addOption(
    new Option("--mask <mask>", "which k-mers to mark").choices(MASKS).default(fallback),
  );
}

export function addOutput(command: Command, content: string): void {
  command.optionsGroup("Output:").option(
    "-o, --output <file>",
    `${content} (default: standard output)`,
    once,
  );
}
