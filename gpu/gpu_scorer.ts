import type { Found, Scorer } from "../core/parsimony/backend/backend.ts";
import type { CpuScorer } from "../core/parsimony/backend/cpu_scorer.ts";
import type { Columns } from "../core/parsimony/dense/columns.ts";
import type { PairTable } from "../core/parsimony/dense/pair_table.ts";
import type { TaxonTree } from "../core/parsimony/dense/ports.ts";
import type { Solved, SolveJob } from "../core/parsimony/dense/solver.ts";
import { type Query, radiusOf } from "../core/parsimony/search/jobs.ts";
import type { SearchIndex } from "../core/parsimony/search/range_index.ts";
import type { StateTree } from "../core/parsimony/tree/state_tree.ts";
import { coalesce } from "../core/runtime/threads/coalesce.ts";
import type { Gpu } from "./device.ts";
import { GpuPairCosts } from "./pair_costs/pair_costs.ts";
import { GpuSiteScores } from "./site_scores/site_scores.ts";
import { GpuSplitCosts } from "./split_costs/split_costs.ts";

/** Scores on a WebGPU device. The CPU's threads meanwhile prune sources and list candidates. */
export class GpuScorer implements Scorer {
  readonly name = "gpu";
  readonly minCosts: (table: PairTable) => Promise<Int32Array>;
  readonly #siteScores: GpuSiteScores;
  readonly #splitCosts: GpuSplitCosts;

  /** It owns both `gpu` and `planner`. */
  constructor(
    private readonly gpu: Gpu,
    private readonly planner: CpuScorer,
    readonly reason: string,
  ) {
    const pairCosts = new GpuPairCosts(gpu);
    this.minCosts = coalesce((tables) => pairCosts.minCosts(tables));
    this.#siteScores = new GpuSiteScores(gpu);
    this.#splitCosts = new GpuSplitCosts(gpu);
  }

  get parallelSeconds(): number {
    return this.planner.parallelSeconds;
  }

  siteScores(trees: readonly StateTree[]): Promise<Uint32Array[]> {
    return this.#siteScores.score(trees);
  }

  search(index: SearchIndex, query: Query, signal?: AbortSignal): AsyncIterable<Found> {
    const plans = this.planner.plan(index, query, signal);
    return this.#splitCosts.search(index, plans, radiusOf(query), signal);
  }

  bestEdges: Scorer["bestEdges"] = (...args) => this.planner.bestEdges(...args);

  quickSearches: Scorer["quickSearches"] = (...args) => this.planner.quickSearches(...args);

  treeLengths(columns: Columns, trees: readonly TaxonTree[]): Promise<Int32Array> {
    return this.#siteScores.lengths(columns, trees);
  }

  solve(job: SolveJob): Promise<Solved> {
    return this.planner.solve(job);
  }

  close(): void {
    this.planner.close();
    this.gpu.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }
}
