import type { Command } from "commander";
import { addSubcommand } from "../shared/command.ts";
import { EVALUATE } from "./evaluate.ts";
import { MODEL } from "./model.ts";
import { SIMULATE } from "./simulate.ts";

export function define(parent: Command): void {
  parent.description("Simulate reads with their true alignments, and score aligners against them.");
  for (const subcommand of [SIMULATE, MODEL, EVALUATE]) addSubcommand(parent, subcommand);
}
