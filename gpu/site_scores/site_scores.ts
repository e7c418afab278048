import type { Columns } from "../../core/parsimony/dense/columns/columns.ts";
import type { TaxonTree } from "../../core/parsimony/model/shapes.ts";
import type { StateTree } from "../../core/parsimony/model/state_tree.ts";
import type { Gpu, Kernels } from "../device.ts";
import { fittingGroups } from "../fitting_groups.ts";
import { Workspace } from "../workspace.ts";
import { LeafRows, vectorsFor } from "./leaf_rows.ts";
import { LeafRuns } from "./leaf_runs.ts";
import { scheduleTrees } from "./schedule.ts";
import { RUN_ROW, siteScoresShader, WORD_BYTES, WORD_SITES } from "./shader.ts";

/** The most that a slot adds to any buffer, per word: a run of its own, or a step of two inputs. */
const SLOT_BYTES = RUN_ROW * 4;

const ENTRY_POINTS = ["expand", "gather", "reduce"] as const;

/** Scores whole trees on the device, a tile of sites at a time. */
export class GpuSiteScores {
  /** By the number of vectors in a word. */
  readonly #kernels = new Map<number, Promise<Kernels<typeof ENTRY_POINTS[number]>>>();

  constructor(private readonly gpu: Gpu) {}

  /** Trees with equally many sites share dispatches, as far as the buffers allow. */
  async score(trees: readonly StateTree[]): Promise<Uint32Array[]> {
    const scores = new Map<StateTree, Uint32Array>();
    for (const [sites, alike] of Map.groupBy(trees, (tree) => tree.reference.length)) {
      for (const group of this.#groups(alike, sites, 1)) {
        const leaves = new LeafRuns(Math.ceil(sites / WORD_SITES));
        for (const tree of group) leaves.add(tree);
        const all = await this.#scoreTogether(group, leaves, sites);
        group.forEach((tree, i) => scores.set(tree, all.slice(i * sites, (i + 1) * sites)));
      }
    }
    return trees.map((tree) => scores.get(tree)!);
  }

  async lengths(columns: Columns, trees: readonly TaxonTree[]): Promise<Int32Array> {
    const { weights, offset } = columns;
    const sites = weights.length * WORD_SITES;
    const lengths = new Int32Array(trees.length).fill(offset);
    let first = 0;
    for (const group of this.#groups(trees, sites, vectorsFor(columns))) {
      const all = await this.#scoreTogether(group, new LeafRows(columns, group), sites);
      for (let i = 0; i < all.length; i++) {
        lengths[first + Math.floor(i / sites)] += all[i] * weights[(i % sites) >> 5];
      }
      first += group.length;
    }
    return lengths;
  }

  #groups<T extends { parent: Int32Array }>(
    trees: readonly T[],
    sites: number,
    vectors: number,
  ): Iterable<T[]> {
    const bytes = (tree: T): number =>
      Math.max((tree.parent.length + 3) * SLOT_BYTES * vectors, sites * 4);
    return fittingGroups(trees, (tree) => bytes(tree) / this.gpu.limits.bytes);
  }

  async #scoreTogether(
    trees: readonly { parent: Int32Array }[],
    leaves: LeafRuns | LeafRows,
    sites: number,
  ): Promise<Uint32Array> {
    if (sites === 0) return new Uint32Array(0);
    const { gpu } = this;
    const { slots, words, vectors } = leaves;
    if (!this.#kernels.has(vectors)) {
      this.#kernels.set(vectors, gpu.compile(siteScoresShader(vectors), ENTRY_POINTS, 3, 2));
    }
    const kernels = await this.#kernels.get(vectors)!;
    const { steps, strandStart, waveStart } = scheduleTrees(trees);
    const fitting = Math.floor(gpu.limits.bytes / ((slots + 2) * SLOT_BYTES * vectors));
    const tileWords = Math.max(1, Math.min(words, fitting));
    using resident = new Workspace(gpu);
    const shared = await gpu.guard(() => [
      resident.upload(strandStart),
      resident.upload(steps),
      resident.allocate(slots * tileWords * vectors * WORD_BYTES),
      resident.allocate(trees.length * sites * 4),
    ]);
    for (let first = 0; first < words; first += tileWords) {
      const width = Math.min(tileWords, words - first);
      const tile = [width, first, sites, slots];
      using workspace = new Workspace(gpu);
      await gpu.guard(() => {
        const storage = [workspace.upload(leaves.tile(first, first + width)), ...shared];
        workspace.dispatch(
          kernels,
          leaves.kernel,
          leaves.invocations * width,
          [...tile, 0],
          storage,
        );
        for (let wave = 0; wave + 1 < waveStart.length; wave++) {
          const count = (waveStart[wave + 1] - waveStart[wave]) * width;
          workspace.dispatch(kernels, "reduce", count, [...tile, waveStart[wave]], storage);
        }
        workspace.submit();
      });
    }
    return await gpu.read(shared[3], trees.length * sites);
  }
}
