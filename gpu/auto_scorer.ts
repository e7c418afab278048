import type { Scorer } from "../core/parsimony/backend/backend.ts";
import type { Columns } from "../core/parsimony/dense/columns.ts";
import type { PairTable } from "../core/parsimony/dense/pair_table.ts";
import type { TaxonTree } from "../core/parsimony/dense/ports.ts";
import type { Solved, SolveJob } from "../core/parsimony/dense/solver.ts";
import { BackendError } from "../core/runtime/errors.ts";

/**
 * Dense work is counted in pairs of stripes. The CPU does this many in about a second, so with less
 * a device could save little more than it takes to open it and compile the kernels.
 */
const GPU_WORTHY_STRIPES = 1_000_000_000;

/**
 * Uses the CPU until a dense batch is worth a device, and again if that device fails. A sparse tree
 * stays on the CPU's threads: a device takes too little of its work to repay the host's part.
 */
export class AutoScorer implements Scorer {
  reason = "too little work for a GPU";
  #gpu: Scorer | undefined;
  #probe: Promise<void> | undefined;
  /** The work of the tables that are under way, which a device would do together. */
  #pendingStripes = 0;

  /** `openGpu` throws a `BackendError` that says why there is no suitable device. */
  constructor(
    private readonly cpu: Scorer,
    private readonly openGpu: () => Promise<Scorer>,
    private readonly worthyStripes: number = GPU_WORTHY_STRIPES,
  ) {}

  get name(): "cpu" | "gpu" {
    return this.#gpu ? "gpu" : "cpu";
  }

  get parallelSeconds(): number {
    return this.cpu.parallelSeconds + (this.#gpu?.parallelSeconds ?? 0);
  }

  siteScores: Scorer["siteScores"] = (trees) => this.cpu.siteScores(trees);

  treeLengths(columns: Columns, trees: readonly TaxonTree[]): Promise<Int32Array> {
    const stripes = trees.length * columns.taxa * (columns.planeStart.length - 1);
    return this.#onEither(stripes, (scorer) => scorer.treeLengths(columns, trees));
  }

  async minCosts(table: PairTable): Promise<Int32Array> {
    const stripes = table.sources * table.edges * (table.planeStart.length - 1);
    this.#pendingStripes += stripes;
    try {
      return await this.#onEither(this.#pendingStripes, (scorer) => scorer.minCosts(table));
    } finally {
      this.#pendingStripes -= stripes;
    }
  }

  bestEdges: Scorer["bestEdges"] = (...args) => this.cpu.bestEdges(...args);

  solve(job: SolveJob): Promise<Solved> {
    return this.cpu.solve(job);
  }

  search: Scorer["search"] = (...args) => this.cpu.search(...args);

  quickSearches: Scorer["quickSearches"] = (...args) => this.cpu.quickSearches(...args);

  close(): void {
    this.#gpu?.close();
    this.cpu.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  async #deviceFor(stripes: number): Promise<Scorer | undefined> {
    if (!this.#probe && stripes < this.worthyStripes) return undefined;
    this.#probe ??= this.#tryDevice();
    await this.#probe;
    return this.#gpu;
  }

  async #tryDevice(): Promise<void> {
    try {
      this.#gpu = await this.openGpu();
      this.reason = this.#gpu.reason;
    } catch (error) {
      this.#fallBack(error);
    }
  }

  async #onEither<T>(stripes: number, work: (scorer: Scorer) => Promise<T>): Promise<T> {
    const gpu = await this.#deviceFor(stripes);
    try {
      if (gpu) return await work(gpu);
    } catch (error) {
      this.#fallBack(error);
    }
    return await work(this.cpu);
  }

  #fallBack(error: unknown): void {
    if (!(error instanceof BackendError)) throw error;
    this.reason = error.message;
    this.#gpu?.close();
    this.#gpu = undefined;
  }
}
