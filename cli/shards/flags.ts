/** The flags that the subcommands share. */
import type { Command } from "commander";
import type { Shard } from "../../core/formats/shards/shard.ts";
import type { CommonFlags } from "../shared/command.ts";
import { once, shard } from "../shared/options.ts";
import { backendOption } from "../shared/tree_inputs.ts";

export interface ShardFlags extends CommonFlags {
  output: string;
  shard: Shard;
}

export function addOutput(command: Command, content: string): void {
  command.optionsGroup("Output:").requiredOption("-o, --output <file>", content, once);
}

/** `items` is what the shards divide. */
export function addShard(command: Command, items: string): void {
  command.optionsGroup("Work:")
    .requiredOption("--shard <i/n>", `do part i of n of the ${items}`, shard)
    .addOption(backendOption());
}
