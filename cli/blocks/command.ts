import type { Command } from "commander";
import { addSubcommand } from "../shared/command.ts";
import { FUSE } from "./fuse.ts";
import { INDEX } from "./index.ts";
import { QUERY } from "./query.ts";
import { STATS } from "./stats.ts";

export function define(parent: Command): void {
  parent.description("Fuse, index and query the reference blocks of gVCFs.");
  for (const subcommand of [FUSE, INDEX, QUERY, STATS]) addSubcommand(parent, subcommand);
}
