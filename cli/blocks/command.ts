import type { Command } from "commander";
import { addSubcommand } from "../shared/command.ts";
import { COVERAGE } from "./coverage.ts";
import { DENSIFY } from "./densify.ts";
import { FUSE } from "./fuse.ts";
import { INDEX } from "./index.ts";
import { QUERY } from "./query.ts";
import { STATS } from "./stats.ts";

export function define(parent: Command): void {
  parent.description(
    "Fuse and query the reference blocks of gVCFs, and make a cohort's dense VCF.",
  );
  for (const subcommand of [FUSE, DENSIFY, COVERAGE, INDEX, QUERY, STATS]) {
    addSubcommand(parent, subcommand);
  }
}
