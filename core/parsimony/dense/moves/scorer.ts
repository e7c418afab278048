import type { TaxonTree } from "../../model/shapes.ts";
import type { Columns } from "../columns/columns.ts";
import type { QuickResult, QuickSearches } from "./quick_search.ts";
import type { Solved, SolveJob } from "./solver.ts";

/** What the dense engine asks of a backend. */
export interface DenseScorer {
  /** The scores of many trees over the same columns. */
  treeLengths(columns: Columns, trees: readonly TaxonTree[]): Promise<Int32Array>;
  /** Each move in such a job depends on the last, so every backend does it on a CPU thread. */
  solve(job: SolveJob): Promise<Solved>;
  /** Each search's number and result, in any order. An abort ends them early. */
  quickSearches(
    searches: QuickSearches,
    signal?: AbortSignal,
  ): AsyncIterable<readonly [number, QuickResult]>;
}
