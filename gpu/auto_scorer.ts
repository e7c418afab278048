import type { Found, Scorer } from "../core/parsimony/backend/backend.ts";
import type { Columns } from "../core/parsimony/dense/columns.ts";
import type { PairTable } from "../core/parsimony/dense/pair_table.ts";
import type { TaxonTree } from "../core/parsimony/dense/ports.ts";
import type { Solved, SolveJob } from "../core/parsimony/dense/solver.ts";
import type { Query } from "../core/parsimony/search/jobs.ts";
import type { SearchIndex } from "../core/parsimony/search/range_index.ts";
import type { StateTree } from "../core/parsimony/tree/state_tree.ts";
import { BackendError } from "../core/runtime/errors.ts";

/**
 * Below this many nodes the CPU finishes a round in about a second, so a device could save little
 * more than it takes to open it and compile the kernels.
 */
const GPU_WORTHY_NODES = 200_000;

/**
 * Dense work is counted in pairs of stripes. The CPU does about this many per node of such a round.
 */
const STRIPES_PER_NODE = 1000;

/** Uses the CPU until a tree is worth a device, and again if that device fails. */
export class AutoScorer implements Scorer {
  reason = "too little work for a GPU";
  #gpu: Scorer | undefined;
  #probe: Promise<void> | undefined;
  /** The work of the tables that are under way, which a device would do together. */
  #pendingNodes = 0;

  /** `openGpu` throws a `BackendError` that says why there is no suitable device. */
  constructor(
    private readonly cpu: Scorer,
    private readonly openGpu: () => Promise<Scorer>,
    private readonly worthyNodes: number = GPU_WORTHY_NODES,
  ) {}

  get name(): "cpu" | "gpu" {
    return this.#gpu ? "gpu" : "cpu";
  }

  get parallelSeconds(): number {
    return this.cpu.parallelSeconds + (this.#gpu?.parallelSeconds ?? 0);
  }

  siteScores(trees: readonly StateTree[]): Promise<Uint32Array[]> {
    const nodes = trees.reduce((sum, tree) => sum + tree.parent.length, 0);
    return this.#onEither(nodes, (scorer) => scorer.siteScores(trees));
  }

  treeLengths(columns: Columns, trees: readonly TaxonTree[]): Promise<Int32Array> {
    const nodes = trees.length * columns.taxa * columns.stripes / STRIPES_PER_NODE;
    return this.#onEither(nodes, (scorer) => scorer.treeLengths(columns, trees));
  }

  async minCosts(table: PairTable): Promise<Int32Array> {
    const nodes = table.sources * table.edges * table.stripes / STRIPES_PER_NODE;
    this.#pendingNodes += nodes;
    try {
      return await this.#onEither(this.#pendingNodes, (scorer) => scorer.minCosts(table));
    } finally {
      this.#pendingNodes -= nodes;
    }
  }

  bestEdges: Scorer["bestEdges"] = (...args) => this.cpu.bestEdges(...args);

  solve(job: SolveJob): Promise<Solved> {
    return this.cpu.solve(job);
  }

  async *search(index: SearchIndex, query: Query, signal?: AbortSignal): AsyncIterable<Found> {
    const gpu = await this.#deviceFor(index.parent.length);
    let delivered = 0;
    if (gpu) {
      try {
        for await (const found of gpu.search(index, query, signal)) {
          delivered += found.proposals.length;
          yield found;
        }
        return;
      } catch (error) {
        this.#fallBack(error);
      }
    }
    // Both give the same answers in the same order, so the CPU skips those already given.
    for await (const { proposals, done } of this.cpu.search(index, query, signal)) {
      yield { proposals: proposals.slice(Math.max(0, delivered)), done };
      delivered -= proposals.length;
    }
  }

  close(): void {
    this.#gpu?.close();
    this.cpu.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  async #deviceFor(nodes: number): Promise<Scorer | undefined> {
    if (!this.#probe && nodes < this.worthyNodes) return undefined;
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

  async #onEither<T>(nodes: number, work: (scorer: Scorer) => Promise<T>): Promise<T> {
    const gpu = await this.#deviceFor(nodes);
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
