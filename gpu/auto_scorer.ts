import type { Found, Scorer } from "../core/parsimony/scorer.ts";
import type { Query } from "../core/parsimony/search/jobs.ts";
import type { SearchIndex } from "../core/parsimony/search/range_index.ts";
import type { StateTree } from "../core/parsimony/state_tree.ts";
import { BackendError } from "../core/runtime/errors.ts";

/**
 * Below this many nodes the CPU finishes a round in about a second, so a device could save little
 * more than it takes to open it and compile the kernels.
 */
const GPU_WORTHY_NODES = 200_000;

/** Uses the CPU until a tree is worth a device, and again if that device fails. */
export class AutoScorer implements Scorer {
  reason = "nothing has been scored yet";
  #gpu: Scorer | undefined;
  #probe: Promise<void> | undefined;

  /** `openGpu` throws a `BackendError` that says why there is no suitable device. */
  constructor(
    private readonly cpu: Scorer,
    private readonly openGpu: () => Promise<Scorer>,
    private readonly worthyNodes: number = GPU_WORTHY_NODES,
  ) {}

  get name(): "cpu" | "gpu" {
    return this.#gpu ? "gpu" : "cpu";
  }

  async siteScores(trees: readonly StateTree[]): Promise<Uint32Array[]> {
    const gpu = await this.#deviceFor(trees.reduce((sum, tree) => sum + tree.parent.length, 0));
    try {
      if (gpu) return await gpu.siteScores(trees);
    } catch (error) {
      this.#fallBack(error);
    }
    return await this.cpu.siteScores(trees);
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

  async #deviceFor(nodes: number): Promise<Scorer | undefined> {
    if (!this.#probe && nodes < this.worthyNodes) {
      this.reason = `a tree of under ${this.worthyNodes} nodes is too ` +
        "little work for a GPU";
      return undefined;
    }
    await (this.#probe ??= this.openGpu().then((gpu) => {
      this.#gpu = gpu;
      this.reason = gpu.reason;
    }, (error) => this.#fallBack(error)));
    return this.#gpu;
  }

  #fallBack(error: unknown): void {
    if (!(error instanceof BackendError)) throw error;
    this.reason = error.message;
    this.#gpu?.close();
    this.#gpu = undefined;
  }
}
