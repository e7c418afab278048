import { joinShards } from "../../core/formats/shards/join_shards.ts";
import { formatCount } from "../../core/runtime/errors.ts";
import type { SubcommandDefinition } from "../shared/command.ts";
import { checkStandardOutput } from "../shared/output_paths.ts";
import { elapsedSeconds, Reporter } from "../shared/reporter.ts";
import { addOutput, type ShardFlags } from "./flags.ts";

export const JOIN: SubcommandDefinition = {
  name: "join",
  summary: 'join the shards of "reads simulate", "blocks fuse" or "place"',
  examples: ["1.fq 2.fq -o reads.fq"],
  options(command): void {
    command.argument("<shard...>", "all of one job's, in any order");
    addOutput(command, "the whole job's file");
  },
  async run(paths: string[], flags: ShardFlags): Promise<void> {
    const reporter = new Reporter(flags);
    checkStandardOutput(flags, [flags.output]);
    await joinShards(paths, flags.output, {
      threads: flags.threads,
      ...reporter.whileReading("joining"),
    });
    await reporter.summary({ shards: paths.length, seconds: elapsedSeconds() }, [[
      "shards",
      formatCount(paths.length),
    ]]);
  },
};
