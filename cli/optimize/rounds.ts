import type { Scorer } from "../../core/parsimony/backend/backend.ts";
import { readMoves, ReplayScorer, RoundNeeded } from "../../core/parsimony/shards/rounds.ts";
import { UsageError } from "../../core/runtime/errors.ts";
import { writeOutputs } from "../../core/runtime/io/output.ts";
import { type BatchOptions, optimizeBatch, type OptimizedBatch } from "../../optimize.ts";
import type { TreeJob } from "../shared/tree_inputs.ts";
import type { OptimizeFlags } from "./flags.ts";

/** Applies the rounds whose moves are given. If another is needed, writes its file instead. */
export async function replayRounds(
  job: TreeJob,
  flags: OptimizeFlags,
  options: BatchOptions,
): Promise<OptimizedBatch | undefined> {
  const { nextRound, moves = [] } = flags;
  if (!nextRound) {
    throw new UsageError("--moves needs --next-round, in case another round is needed");
  }
  if (
    job.trees.length * flags.starts > 1 || flags.bootstrap > 0 || flags.effort === "deep" ||
    options.maxSeconds !== Infinity
  ) {
    throw new UsageError(
      "--next-round takes one default search, without a time limit or a bootstrap",
    );
  }
  const backend = new ReplayScorer(
    job.backend as Scorer,
    await Array.fromAsync(moves, (path) => readMoves(path)),
  );
  try {
    const batch = await optimizeBatch(job.trees, { ...options, backend, onCheckpoint: undefined });
    backend.checkAllUsed();
    return batch;
  } catch (error) {
    if (!(error instanceof RoundNeeded)) throw error;
    await writeOutputs([{ path: nextRound, chunks: error.file }]);
    await job.summarize({ nextRound, rounds: error.roundsDone }, [[
      "next",
      `round ${error.roundsDone + 1} is to be searched: ${nextRound}`,
    ]]);
  }
}
