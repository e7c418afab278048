import { type Command, InvalidArgumentError, type Option } from "commander";
import { CoppiceError, quote } from "../../core/runtime/errors.ts";
import { badValue, messageWithNames, oneOf } from "../../core/runtime/options.ts";
import { DEFAULT_SEED } from "../../core/runtime/random.ts";
import { integer } from "./options.ts";
import { expandPatterns } from "./patterns.ts";
import { handleSignals } from "./signals.ts";

/** The flags that mean the same in every command. */
export interface CommonFlags {
  threads?: number;
  seed: number;
  json?: boolean;
  quiet?: boolean;
}

export interface CommandDefinition {
  /** Each is the arguments after the command's name. */
  readonly examples: readonly string[];
  /** A paragraph of the help, before the examples. */
  readonly notes?: string;
  /** Adds its arguments and its own flags. */
  options(command: Command): void;
  /** The flag for each option of the library that is not simply named after it. */
  readonly flagNames?: Readonly<Record<string, string>>;
  /** Takes the arguments, and then the flags. */
  run(...args: never[]): Promise<void>;
}

export interface SubcommandDefinition extends CommandDefinition {
  readonly name: string;
  readonly summary: string;
}

/** Gives a command its flags, help and action. Its errors will name flags, not library options. */
export function defineCommand(command: Command, definition: CommandDefinition): void {
  definition.options(command);
  addCommonOptions(command);
  command.options.forEach(nameFlagInErrors);

  const examples = definition.examples.map((args) => `  ${commandPath(command)} ${args}`.trimEnd());
  const notes = definition.notes ? [definition.notes, ""] : [];
  command.addHelpText("after", ["", ...notes, "Examples:", ...examples].join("\n"));

  const flagFor = (name: string): string => {
    const option = command.options.find((option) => option.attributeName() === name);
    return definition.flagNames?.[name] ?? (option ? flagOf(option) : name);
  };
  command.action(async (...args) => {
    try {
      await expandPatterns(command, args);
      await definition.run(...args as never[]);
    } catch (error) {
      if (error instanceof CoppiceError) error.message = messageWithNames(error, flagFor);
      throw error;
    }
  });
}

/** Adds one of a tool's subcommands. A signal ends it, and removes its temporary files. */
export function addSubcommand(parent: Command, definition: SubcommandDefinition): void {
  const { name, summary } = definition;
  const description = `${summary[0].toUpperCase()}${summary.slice(1)}.`;
  defineCommand(parent.command(name).summary(summary).description(description), {
    ...definition,
    async run(...args): Promise<void> {
      using _signals = handleSignals();
      await definition.run(...args);
    },
  });
}

function addCommonOptions(command: Command): void {
  command.optionsGroup("General:")
    .option("-T, --threads <n>", "threads to use (default: all cores)", integer(1))
    .option("--seed <n>", "seed of all random choices", integer(0), DEFAULT_SEED)
    .option("--json", "print the summary as one JSON object on standard output")
    .option("-q, --quiet", "print no progress and no summary; warnings and errors remain")
    .helpOption("-h, --help", "show this help");
}

/** Makes a value that a flag's parser refuses give the same kind of message as the library does. */
function nameFlagInErrors(option: Option): void {
  const { parseArg, argChoices } = option;
  if (!parseArg) return;
  option.parseArg = (text, previous) => {
    try {
      return parseArg(text, previous);
    } catch (error) {
      if (!(error instanceof InvalidArgumentError)) throw error;
      const value = /^-?[\d.]+$/.test(text) ? text : quote(text);
      throw badValue(
        flagOf(option),
        value,
        argChoices ? oneOf(argChoices).requirement : error.message,
      );
    }
  };
}

function flagOf({ long, short }: Option): string {
  return long ?? short!;
}

function commandPath(command: Command): string {
  return command.parent ? `${commandPath(command.parent)} ${command.name()}` : command.name();
}
