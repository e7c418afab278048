import { formatCount } from "../../core/runtime/errors.ts";
import { openBackend, searchRound } from "../../optimize.ts";
import type { SubcommandDefinition } from "../shared/command.ts";
import { checkStandardOutput } from "../shared/output_paths.ts";
import { elapsedSeconds, Reporter } from "../shared/reporter.ts";
import type { TreeFlags } from "../shared/tree_inputs.ts";
import { addOutput, addShard, type ShardFlags } from "./flags.ts";

export const SEARCH: SubcommandDefinition = {
  name: "search",
  summary: 'find moves for a round of "optimize --next-round"',
  examples: ["1.round --shard 1/2 -o 1.1.moves"],
  options(command): void {
    command.argument("<round>", "the round's file");
    addShard(command, "sources");
    addOutput(command, "the move file");
  },
  run: search,
};

async function search(
  round: string,
  flags: ShardFlags & Pick<TreeFlags, "backend">,
): Promise<void> {
  const reporter = new Reporter(flags);
  checkStandardOutput(flags, [flags.output]);
  using backend = await openBackend(flags.backend, { threads: flags.threads });
  const { moves } = await searchRound(round, flags.output, {
    shard: flags.shard,
    backend,
    onProgress: reporter.onProgress,
  });
  await reporter.summary({ moves, backend: backend.name, seconds: elapsedSeconds() }, [
    ["moves", formatCount(moves)],
    ["backend", backend.name],
  ]);
}
