import type { Command } from "commander";
import { addSubcommand } from "../shared/command.ts";
import { SET_OPERATIONS } from "./combine.ts";
import { COMPUTE } from "./compute.ts";
import { MASKOPT, MS2MSSEP, MS2SPSS, MSSEP2MS, SPSS2MS } from "./convert.ts";
import { LOWERBOUND, STATS, VERIFY } from "./inspect.ts";

export function define(parent: Command): void {
  parent.description("Masked superstrings of k-mer sets.");
  const subcommands = [
    COMPUTE,
    ...SET_OPERATIONS,
    VERIFY,
    MASKOPT,
    LOWERBOUND,
    STATS,
    MS2MSSEP,
    MSSEP2MS,
    MS2SPSS,
    SPSS2MS,
  ];
  for (const subcommand of subcommands) addSubcommand(parent, subcommand);
}
