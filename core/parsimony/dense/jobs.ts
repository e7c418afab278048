import type { Work } from "../../runtime/threads/serve.ts";
import type { Columns } from "./columns.ts";
import { minCosts, type PairTable } from "./pair_table.ts";
import type { Patterns } from "./patterns.ts";
import type { TaxonTree } from "./ports.ts";
import { type QuickResult, quickSearch, type Resampling } from "./quick_search.ts";
import { RowStore } from "./row_store.ts";
import { solve, type Solved, type SolveJob } from "./solver.ts";
import { treeLengths } from "./tree_lengths.ts";

/** Work on bit-parallel columns, for one thread. */
export type DenseJob =
  | { readonly solve: SolveJob }
  | { readonly patterns: Patterns; readonly resampling?: Resampling; readonly seed: number }
  | { readonly pairs: PairTable; readonly from: number; readonly to: number }
  | { readonly columns: Columns; readonly trees: readonly TaxonTree[] };

export type DenseResult = Solved | QuickResult | Int32Array;

export function denseWorker(): Work<DenseJob, DenseResult> {
  let rows: RowStore | undefined;
  return (job) => {
    rows ??= new RowStore();
    if ("solve" in job) return solve(job.solve, rows);
    if ("patterns" in job) return quickSearch(job.patterns, job.resampling, job.seed, rows);
    if ("pairs" in job) return minCosts(job.pairs, job.from, job.to, rows);
    return treeLengths(job.columns, job.trees, rows);
  };
}
