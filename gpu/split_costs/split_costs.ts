import type { SearchIndex } from "../../core/parsimony/sparse/index/range_index.ts";
import type { Plan } from "../../core/parsimony/sparse/moves/plan.ts";
import type { Proposal } from "../../core/parsimony/sparse/moves/proposals.ts";
import type { Found } from "../../core/parsimony/sparse/moves/scorer.ts";
import type { Gpu, Kernels } from "../device.ts";
import { Workspace } from "../workspace.ts";
import { type Batch, BatchPacker } from "./batches.ts";
import { type Slab, uploadIndex } from "./resident_index.ts";
import { SPLIT_COSTS, STRETCH, WALKER_BYTES } from "./shader.ts";

const ENTRY_POINTS = ["begin", "walk", "choose"] as const;
type SplitKernels = Kernels<typeof ENTRY_POINTS[number]>;

const BATCH_STRETCHES = 1 << 17;
/** Batches on the device while the CPU plans the next. */
const IN_FLIGHT = 2;

// Dispatches of `walk` before the first check of whether all walkers are done; and at most.
const FIRST_BURST = 4;
const LONGEST_BURST = 256;

/** Scores planned candidates on the device, and reads back only each source's best. */
export class GpuSplitCosts {
  #kernels: Promise<SplitKernels> | undefined;
  /** The latest index, which stays on the device until another takes its place. */
  #resident: Resident | undefined;

  constructor(private readonly gpu: Gpu) {}

  async *search(
    index: SearchIndex,
    plans: AsyncIterable<[Plan, number]>,
    radius: number,
    signal?: AbortSignal,
  ): AsyncGenerator<Found> {
    const { bytes } = this.gpu.limits;
    // Many searches find no candidate to score, and then the index need not go up.
    let resident: Resident | undefined;
    const stretches = Math.min(BATCH_STRETCHES, Math.floor(bytes / (STRETCH * 4)));
    const packer = new BatchPacker(stretches, bytes / 4);
    const merger = new PieceMerger();
    const running: { batch: Batch; done: number; results: Promise<Uint32Array> }[] = [];
    const submit = (batch: Batch, done: number): void => {
      resident ??= this.#load(index);
      const results = this.#score(batch, resident, radius);
      // A failure surfaces when its turn comes.
      results.catch(() => {});
      running.push({ batch, done, results });
    };
    const collect = async (): Promise<Found> => {
      const { batch, done, results } = running.shift()!;
      return { proposals: merger.merge(batch, await results), done };
    };
    try {
      for await (const [plan, done] of plans) {
        for (const batch of packer.add(plan)) {
          if (signal?.aborted) break;
          submit(batch, done);
          if (running.length > IN_FLIGHT) yield await collect();
        }
      }
      if (!signal?.aborted) {
        for (const batch of packer.flush()) submit(batch, 1);
      }
      while (running.length > 0) yield await collect();
    } finally {
      await Promise.allSettled([resident?.slabs, ...running.map(({ results }) => results)]);
      if (resident) release(resident);
    }
  }

  #load(index: SearchIndex): Resident {
    if (this.#resident?.id !== index.id) {
      if (this.#resident) release(this.#resident);
      const { gpu } = this;
      const workspace = new Workspace(gpu);
      const slabs = gpu.guard(() => uploadIndex(index, workspace, gpu.limits.bytes));
      slabs.catch(() => {});
      this.#resident = { id: index.id, workspace, slabs, users: 1 };
    }
    this.#resident.users++;
    return this.#resident;
  }

  async #score(batch: Batch, resident: Resident, radius: number): Promise<Uint32Array> {
    const { gpu } = this;
    const { stretches, tasksAt, stretchesAt } = batch;
    this.#kernels ??= gpu.compile(SPLIT_COSTS, ENTRY_POINTS, 5, 3);
    const kernels = await this.#kernels;
    const slabs = await resident.slabs;
    const resultCount = 1 + batch.pieces.length * 2;
    using workspace = new Workspace(gpu);
    const own = await gpu.guard(() => [
      workspace.upload(batch.words),
      workspace.allocate(stretches * WALKER_BYTES),
      workspace.allocate(slabs.length > 1 ? stretches * STRETCH * 4 : 0),
      workspace.allocate(resultCount * 4),
    ]);
    const results = own[3];
    const run = (name: typeof ENTRY_POINTS[number], slab: Slab, repeats: number = 1): void => {
      const place = [slab.firstSite, +(slab === slabs[0]), +(slab === slabs.at(-1))];
      const parameters = [radius, tasksAt, stretchesAt, ...place];
      workspace.dispatch(kernels, name, stretches, parameters, [...slab.buffers, ...own], repeats);
    };
    let words: Uint32Array = new Uint32Array(1);
    for (const slab of slabs) {
      const isLast = slab === slabs.at(-1);
      await gpu.guard(() => run("begin", slab));
      let burst = FIRST_BURST;
      do {
        await gpu.guard(() => {
          // Only the last dispatch of a burst may say that some walker is unfinished.
          run("walk", slab, burst - 1);
          workspace.clearFlag(results);
          run("walk", slab);
          // Nearly always one burst is enough, and then one read-back brings the results too.
          if (isLast) run("choose", slab);
          workspace.submit();
        });
        burst = Math.min(burst * 2, LONGEST_BURST);
        words = await gpu.read(results, isLast ? resultCount : 1);
      } while (words[0] !== 0);
    }
    return words.subarray(1);
  }
}

interface Resident {
  readonly id: string;
  readonly workspace: Workspace;
  readonly slabs: Promise<Slab[]>;
  /** The searches under way on it, and one more while it is the latest. */
  users: number;
}

function release(resident: Resident): void {
  if (--resident.users === 0) resident.workspace[Symbol.dispose]();
}

/** Joins the results of a task's pieces. They ascend, so an earlier piece wins a tie. */
class PieceMerger {
  #cost = Infinity;
  #point = -1;

  merge({ pieces }: Batch, results: Uint32Array): Proposal[] {
    const proposals: Proposal[] = [];
    pieces.forEach(({ saving, members, last }, i) => {
      if (results[i * 2] !== 0 && ~results[i * 2] < this.#cost) {
        this.#cost = ~results[i * 2];
        this.#point = ~results[i * 2 + 1];
      }
      if (!last || this.#cost === Infinity) return;
      proposals.push({
        gain: saving - this.#cost,
        destination: this.#point,
        sources: [...members],
      });
      this.#cost = Infinity;
    });
    return proposals;
  }
}
