import { Command, CommanderError } from "commander";
import { causeOf, CoppiceError, UsageError } from "../core/runtime/errors.ts";
import { isClosedPipe } from "../core/runtime/io/destination.ts";
import manifest from "../deno.json" with { type: "json" };
import { printError } from "./shared/reporter.ts";

const SUCCESS = 0;
const FAILURE = 1;
const BAD_USAGE = 2;

interface CommandEntry {
  readonly summary: string;
  /** A command's code is loaded only when it is named, which keeps the start quick. */
  load(): Promise<{ define(command: Command): void }>;
}

const COMMANDS: Record<string, CommandEntry> = {
  optimize: {
    summary: "lower a tree's parsimony score by SPR moves",
    load: () => import("./optimize/command.ts"),
  },
  place: { summary: "add new samples to a tree", load: () => import("./place/command.ts") },
  score: { summary: "report a tree's parsimony score", load: () => import("./score/command.ts") },
  consensus: {
    summary: "the strict or majority-rule consensus of some trees",
    load: () => import("./consensus/command.ts"),
  },
  devices: {
    summary: "check and time the GPU against the CPU",
    load: () => import("./devices/command.ts"),
  },
  simplify: {
    summary: "reduce a tree sequence to some samples' history",
    load: () => import("./simplify/command.ts"),
  },
  blocks: {
    summary: "fuse, index and query gVCF reference blocks",
    load: () => import("./blocks/command.ts"),
  },
  superstring: {
    summary: "masked superstrings of k-mer sets",
    load: () => import("./superstring/command.ts"),
  },
  reads: {
    summary: "simulate reads with their true alignments, and score aligners",
    load: () => import("./reads/command.ts"),
  },
  shards: {
    summary: "divide a job among processes, and join the results",
    load: () => import("./shards/command.ts"),
  },
};

/** Runs a command line, and returns its exit code. */
export async function main(args: string[]): Promise<number> {
  try {
    const program = new Command("coppice")
      .description("A toolkit for genomic variation.")
      .version(manifest.version, "--version", "print the version")
      .exitOverride();
    const named = args[0] === "help" ? args[1] : args[0];
    for (const [name, { summary, load }] of Object.entries(COMMANDS)) {
      const command = program.command(name).summary(summary);
      if (name === named) (await load()).define(command);
    }
    await program.parseAsync(args, { from: "user" });
    return SUCCESS;
  } catch (error) {
    return report(error);
  }
}

function report(error: unknown): number {
  // Commander has printed its own message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? SUCCESS : BAD_USAGE;
  if (isClosedPipe(error)) return SUCCESS;
  if (error instanceof CoppiceError || error instanceof Deno.errors.NotCapable) {
    printError(error.message);
  } else if (error instanceof RangeError && /allocation|length/i.test(error.message)) {
    printError(`out of memory (${error.message})`);
  } else {
    printError(`${causeOf(error)}. This is a fault in coppice; COPPICE_DEBUG=1 shows where.`);
    if (isDebugging()) console.error(error);
  }
  return error instanceof UsageError ? BAD_USAGE : FAILURE;
}

/** No command needs the environment, so this must work without permission to read it. */
function isDebugging(): boolean {
  const { state } = Deno.permissions.querySync({ name: "env", variable: "COPPICE_DEBUG" });
  return state === "granted" && Boolean(Deno.env.get("COPPICE_DEBUG"));
}
