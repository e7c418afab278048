import { type Command, InvalidArgumentError, Option } from "commander";
import { DEFAULT_SEED } from "../../core/runtime/random.ts";
import { handleSignals } from "./signals.ts";

/** The flags that mean the same in every command. */
export interface CommonFlags {
  threads?: number;
  seed: number;
  json?: boolean;
  quiet?: boolean;
}

const SECONDS_PER_UNIT: Record<string, number> = { ms: 0.001, s: 1, m: 60, h: 3600, d: 86400 };

export function addCommonOptions(command: Command): void {
  command.optionsGroup("General:")
    .option("-T, --threads <n>", "threads to use (default: all cores)", wholeNumber(1))
    .addOption(
      new Option("--seed <n>", "seed of all random choices")
        .argParser(wholeNumber(0)).default(DEFAULT_SEED),
    )
    .option("--json", "print the summary as one JSON object on standard output")
    .option("-q, --quiet", "print no progress and no summary; warnings and errors remain")
    .helpOption("-h, --help", "show this help");
}

/**
 * Adds a tool's subcommand, with the common options. Each example is the arguments after its name.
 */
export function addSubcommand(
  parent: Command,
  name: string,
  summary: string,
  action: (...args: never[]) => Promise<void>,
  examples: readonly string[],
  addOptions: (command: Command) => void,
): void {
  const command = parent.command(name).summary(summary).description(
    `${summary[0].toUpperCase()}${summary.slice(1)}.`,
  );
  addOptions(command);
  addCommonOptions(command);
  command.addHelpText(
    "after",
    `\nExamples:${examples.map((args) => `\n  coppice ${parent.name()} ${name} ${args}`).join("")}`,
  );
  command.action(async (...args) => {
    using _signals = handleSignals();
    await action(...args as never[]);
  });
}

export function wholeNumber(least: number = -Infinity): (text: string) => number {
  return (text) => {
    const value = parseNumber(text);
    if (Number.isSafeInteger(value) && value >= least) return value;
    const range = least > -Infinity ? ` from ${least} up` : "";
    throw new InvalidArgumentError(`Give a whole number${range}.`);
  };
}

export function nonNegative(text: string): number {
  const value = parseNumber(text);
  if (value >= 0) return value;
  throw new InvalidArgumentError("Give a number from 0 up.");
}

/** Seconds, from text such as `90`, `90s`, `1.5h` or `1h30m`. */
export function duration(text: string): number {
  if (parseNumber(text) >= 0) return parseNumber(text);
  const parts = [...text.matchAll(/(\d+\.?\d*|\.\d+) *(ms|s|m|h|d)/giy)];
  if (text === "" || parts.map(([part]) => part).join("") !== text) {
    throw new InvalidArgumentError("Give a time such as 90s, 10m or 1h30m.");
  }
  return parts.reduce(
    (sum, [, size, unit]) => sum + +size * SECONDS_PER_UNIT[unit.toLowerCase()],
    0,
  );
}

/** Numbers from text such as `20,30,40`. `advice` is the message for any other text. */
export function wholeNumbers(text: string, advice: string): number[] {
  if (/^\d+(, *\d+)*$/.test(text)) return text.split(",").map(Number);
  throw new InvalidArgumentError(advice);
}

/** Bytes, from text such as `512M`, `1.5G` or `64KiB`. */
export function byteSize(text: string): number {
  const [, size, unit] = /^(\d+\.?\d*|\.\d+) *([KMGT]?)(?:i?B)?$/i.exec(text.trim()) ?? [];
  if (+size > 0) {
    return Math.ceil(+size * 1024 ** (unit ? "KMGT".indexOf(unit.toUpperCase()) + 1 : 0));
  }
  throw new InvalidArgumentError("Give a size such as 512M or 4G.");
}

/** Shard `index` of `count`, from text such as `2/8`. */
export function shard(text: string): { index: number; count: number } {
  const [index, count] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError("Give i/n, with i from 1 to n.");
}

/** For an option that may be given several times. */
export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** For an input: a second one would otherwise replace the first without a word. */
export function once(value: string, earlier: string | undefined): string {
  if (earlier === undefined) return value;
  throw new InvalidArgumentError("Give this option only once.");
}

function parseNumber(text: string): number {
  return text.trim() === "" ? NaN : Number(text);
}
