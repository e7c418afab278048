import type { Command } from "commander";
import { addSubcommand } from "../shared/command.ts";
import { BOOTSTRAP, SUPPORT } from "./bootstrap.ts";
import { JOIN } from "./join.ts";
import { SEARCH } from "./search.ts";

export function define(parent: Command): void {
  parent.description("The steps that divide a job among processes, and join their results.");
  for (const subcommand of [JOIN, SEARCH, BOOTSTRAP, SUPPORT]) addSubcommand(parent, subcommand);
}
