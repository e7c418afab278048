import type { GpuUsage, Scorer } from "../core/parsimony/backend/backend.ts";
import type { CpuScorer } from "../core/parsimony/backend/cpu_scorer.ts";
import type { Columns } from "../core/parsimony/dense/columns/columns.ts";
import type { QuickResult, QuickSearches } from "../core/parsimony/dense/moves/quick_search.ts";
import type { Solved, SolveJob } from "../core/parsimony/dense/moves/solver.ts";
import type { TaxonTree } from "../core/parsimony/model/shapes.ts";
import type { StateTree } from "../core/parsimony/model/state_tree.ts";
import type { SearchIndex } from "../core/parsimony/sparse/index/range_index.ts";
import { type Query, radiusOf } from "../core/parsimony/sparse/moves/jobs.ts";
import type { Found } from "../core/parsimony/sparse/moves/scorer.ts";
import type { Team } from "../core/runtime/threads/team.ts";
import type { Gpu } from "./device.ts";
import { GpuSearches } from "./searches/searches.ts";
import { SearchLayout, TOO_LARGE } from "./searches/state.ts";
import { GpuSiteScores } from "./site_scores/site_scores.ts";
import { GpuSplitCosts } from "./split_costs/split_costs.ts";

/** Scores on a WebGPU device. The CPU's threads meanwhile prune sources and list candidates. */
export class GpuScorer implements Scorer {
  readonly name = "gpu";
  readonly #siteScores: GpuSiteScores;
  readonly #splitCosts: GpuSplitCosts;
  readonly #searches: GpuSearches;

  /** It owns both `gpu` and `planner`. */
  constructor(
    private readonly gpu: Gpu,
    private readonly planner: CpuScorer,
    public reason: string,
  ) {
    this.#siteScores = new GpuSiteScores(gpu);
    this.#splitCosts = new GpuSplitCosts(gpu);
    this.#searches = new GpuSearches(gpu);
  }

  get team(): Team {
    return this.planner.team;
  }

  get parallelSeconds(): number {
    return this.planner.parallelSeconds;
  }

  get gpuUsage(): GpuUsage {
    return this.gpu.usage.totals;
  }

  siteScores(trees: readonly StateTree[]): Promise<Uint32Array[]> {
    return this.#metered(() => this.#siteScores.score(trees));
  }

  async *search(index: SearchIndex, query: Query, signal?: AbortSignal): AsyncIterable<Found> {
    using _ = this.gpu.usage.during("calls");
    const plans = this.planner.plan(index, query, signal);
    yield* this.#splitCosts.search(index, plans, radiusOf(query), signal);
  }

  bestEdges: Scorer["bestEdges"] = (...args) => this.planner.bestEdges(...args);

  treeLengths(columns: Columns, trees: readonly TaxonTree[]): Promise<Int32Array> {
    return this.#metered(() => this.#siteScores.lengths(columns, trees));
  }

  solve(job: SolveJob): Promise<Solved> {
    return this.planner.solve(job);
  }

  /** What the caller does with each result counts as the host's work too. */
  async *quickSearches(
    searches: QuickSearches,
    signal?: AbortSignal,
  ): AsyncIterable<readonly [number, QuickResult]> {
    using _ = this.gpu.usage.during("calls");
    const layout = new SearchLayout(searches.patterns);
    if (!this.#searches.fits(layout)) {
      if (!this.reason.endsWith(TOO_LARGE)) this.reason += `; ${TOO_LARGE}`;
      return yield* this.planner.quickSearches(searches, signal);
    }
    for await (const { finished } of this.#searches.run(layout, searches, signal)) yield* finished;
  }

  close(): void {
    this.planner.close();
    this.gpu.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  async #metered<T>(call: () => Promise<T>): Promise<T> {
    using _ = this.gpu.usage.during("calls");
    return await call();
  }
}
