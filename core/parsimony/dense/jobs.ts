import type { Work } from "../../runtime/threads/serve.ts";
import type { TaxonTree } from "../model/shapes.ts";
import type { Columns } from "./columns/columns.ts";
import { RowStore } from "./kernels/row_store.ts";
import { type QuickResult, quickSearch, type QuickSearches } from "./moves/quick_search.ts";
import { solve, type Solved, type SolveJob } from "./moves/solver.ts";
import { treeLengths } from "./tree_lengths.ts";

/** One of some `QuickSearches`. If `isDone` marks its number, it has no result. */
interface QuickJob extends Omit<QuickSearches, "seeds"> {
  readonly seed: number;
  readonly search: number;
  readonly isDone?: Int32Array;
}

/** Work on bit-parallel columns, for one thread. */
export type DenseJob =
  | { readonly solve: SolveJob }
  | QuickJob
  | { readonly columns: Columns; readonly trees: readonly TaxonTree[] };

export type DenseResult = Solved | QuickResult | Int32Array | undefined;

export function denseWorker(): Work<DenseJob, DenseResult> {
  let rows: RowStore | undefined;
  return (job) => {
    rows ??= new RowStore();
    if ("solve" in job) return solve(job.solve, rows);
    if ("patterns" in job) return searchUnlessDone(job, rows);
    return treeLengths(job.columns, job.trees, rows);
  };
}

function* searchUnlessDone(
  job: QuickJob,
  rows: RowStore,
): Generator<void, QuickResult | undefined> {
  if (job.isDone && Atomics.load(job.isDone, job.search) === 1) return undefined;
  return yield* quickSearch(job.patterns, job.resampling, job.seed, rows);
}
