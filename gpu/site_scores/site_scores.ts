import type { StateTree } from "../../core/parsimony/state_tree.ts";
import type { Gpu, Kernels } from "../device.ts";
import { Workspace } from "../workspace.ts";
import { LeafRuns } from "./leaf_runs.ts";
import { scheduleTrees } from "./schedule.ts";
import { RUN_ROW, SITE_SCORES, SLOTS_PER_BLOCK, WORD_BYTES, WORD_SITES } from "./shader.ts";

/** The most that a slot adds to any buffer, per word: a run of its own, or a step of two inputs. */
const SLOT_BYTES = RUN_ROW * 4;

/** Scores whole trees on the device, a tile of sites at a time. */
export class GpuSiteScores {
  #kernels: Promise<Kernels<"expand" | "reduce">> | undefined;

  constructor(private readonly gpu: Gpu) {}

  /** Neighbouring trees with equally many sites share dispatches, as far as the buffers allow. */
  async score(trees: readonly StateTree[]): Promise<Uint32Array[]> {
    const scores: Uint32Array[] = [], { bytes } = this.gpu.limits;
    for (let from = 0, to = 0; from < trees.length; from = to) {
      const sites = trees[from].reference.length;
      for (let size = 0; to < trees.length && trees[to].reference.length === sites; to++) {
        size += Math.max((trees[to].parent.length + 2) * SLOT_BYTES, sites * 4);
        if (size > bytes && to > from) break;
      }
      const all = await this.#scoreTogether(trees.slice(from, to), sites);
      for (let i = 0; i < to - from; i++) scores.push(all.slice(i * sites, (i + 1) * sites));
    }
    return scores;
  }

  async #scoreTogether(trees: readonly StateTree[], sites: number): Promise<Uint32Array> {
    if (sites === 0) return new Uint32Array(0);
    const { gpu } = this;
    const kernels = await (this.#kernels ??= gpu.compile(SITE_SCORES, ["expand", "reduce"], 3, 2));
    const leaves = new LeafRuns(Math.ceil(sites / WORD_SITES));
    for (const tree of trees) leaves.add(tree);
    const { slots, words } = leaves, { steps, strandStart, waveStart } = scheduleTrees(trees);
    const fitting = Math.floor(gpu.limits.bytes / ((slots + 1) * SLOT_BYTES));
    const tileWords = Math.max(1, Math.min(words, fitting));
    using resident = new Workspace(gpu);
    const shared = await gpu.guard(() => [
      resident.upload(strandStart),
      resident.upload(steps),
      resident.allocate(slots * tileWords * WORD_BYTES),
      resident.allocate(trees.length * sites * 4),
    ]);
    for (let first = 0; first < words; first += tileWords) {
      const width = Math.min(tileWords, words - first), tile = [width, first, sites, slots];
      using workspace = new Workspace(gpu);
      await gpu.guard(() => {
        const storage = [workspace.upload(leaves.tile(first, first + width)), ...shared];
        const blocks = Math.ceil(slots / SLOTS_PER_BLOCK);
        workspace.dispatch(kernels, "expand", blocks * width, [...tile, 0], storage);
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
