import type { Work } from "../../runtime/threads/serve.ts";
import { type DenseJob, type DenseResult, denseWorker } from "../dense/jobs.ts";
import type { SearchJob } from "../sparse/moves/jobs.ts";
import { type SearchResult, searchWorker } from "../sparse/moves/searcher.ts";

export type Job = SearchJob | DenseJob;
export type Result = SearchResult | DenseResult;

/** What one thread of the CPU backend does. */
export function parsimonyWorker(): Work<Job, Result> {
  const search = searchWorker();
  const dense = denseWorker();
  return (job) => "query" in job ? search(job) : dense(job);
}
