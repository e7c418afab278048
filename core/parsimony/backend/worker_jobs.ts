import { MAT_PASSES } from "../../formats/mat/passes.ts";
import type { Work } from "../../runtime/threads/serve.ts";
import type { Pass } from "../../runtime/threads/team.ts";
import { type DenseJob, type DenseResult, denseWorker } from "../dense/jobs.ts";
import { listAmbiguousLeaves } from "../model/ambiguous_calls.ts";
import { moveRows } from "../model/move_to_sites.ts";
import { replayNodes } from "../model/replay_mutations.ts";
import type { SearchJob } from "../sparse/moves/jobs.ts";
import { type SearchResult, searchWorker } from "../sparse/moves/searcher.ts";
import { SPARSE_PASSES } from "../sparse/passes.ts";

export type Job = SearchJob | DenseJob;
export type Result = SearchResult | DenseResult;

/** All that the backend's team can do. */
export const PASSES: readonly Pass<never>[] = [...MAT_PASSES, ...[
  replayNodes,
  moveRows,
  listAmbiguousLeaves,
], ...SPARSE_PASSES];

/** What one thread of the CPU backend does. */
export function parsimonyWorker(): Work<Job, Result> {
  const search = searchWorker();
  const dense = denseWorker();
  return (job) => "query" in job ? search(job) : dense(job);
}
