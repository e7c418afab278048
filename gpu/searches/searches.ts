import { setImmediate } from "node:timers/promises";
import type { QuickResult, QuickSearches } from "../../core/parsimony/dense/moves/quick_search.ts";
import { type Gpu, type Kernels, LOOP_BUDGET, WORKGROUP_SIZE } from "../device.ts";
import { Workspace } from "../workspace.ts";
import { quickSearchShader } from "./shader.ts";
import { FINISHED, type SearchLayout } from "./state.ts";

/** Enough to fill a large device several times over. */
const MAX_SLOTS = 4096;
/** The time between two read-backs. It is also how long an abort may have to wait. */
const CYCLE_MS = 250;
/** One step may take this part of a dispatch's loop iterations, and may start at their very end. */
const MAX_STEP_LOOPS = LOOP_BUDGET / 2;
const DISPATCH_LOOPS = LOOP_BUDGET - MAX_STEP_LOOPS;
/** The loop iterations of the first cycle, and the factor by which the next may have more. */
const FIRST_CYCLE_LOOPS = 2000;
const MAX_GROWTH = 8;
/** About how many rounds of branch swapping a search takes, to tell its progress. */
const TYPICAL_ROUNDS = 5;

/** What one read-back has brought. */
export interface Cycle {
  readonly finished: readonly (readonly [search: number, result: QuickResult])[];
  /** An estimate of the work so far, in searches. */
  readonly progress: number;
}

/** Runs whole searches on the device, side by side. */
export class GpuSearches {
  /** By the size of a workgroup. */
  readonly #kernels = new Map<number, Promise<Kernels<"advance">>>();

  constructor(private readonly gpu: Gpu) {}

  /** Whether a single search is within the device's limits. */
  fits(layout: SearchLayout): boolean {
    return layout.slotsWithin(this.gpu.limits.bytes) > 0 && layout.batchSize(MAX_STEP_LOOPS) > 0;
  }

  async *run(
    layout: SearchLayout,
    searches: Omit<QuickSearches, "patterns">,
    signal?: AbortSignal,
  ): AsyncGenerator<Cycle> {
    const { gpu } = this;
    if (!this.#kernels.has(layout.lanes)) {
      this.#kernels.set(
        layout.lanes,
        gpu.compile(quickSearchShader(layout.lanes), ["advance"], 2, 4),
      );
    }
    const kernels = await this.#kernels.get(layout.lanes)!;
    using workspace = new Workspace(gpu);
    const slots = await gpu.guard(() => new Slots(gpu, workspace, layout, searches));

    for (let loops = FIRST_CYCLE_LOOPS; !slots.isDone && !signal?.aborted;) {
      const began = performance.now();
      const busyBefore = slots.busy;
      const cycle = await slots.advance(kernels, loops);
      gpu.usage.searches += cycle.finished.length;
      // Fewer searches may or may not take less time, but more of them surely take no less.
      const speedUp = CYCLE_MS / (performance.now() - began) * Math.min(1, busyBefore / slots.busy);
      loops = Math.max(1, Math.round(loops * Math.min(MAX_GROWTH, speedUp || 1)));
      yield cycle;
      // A read-back blocks this thread, so signals and timers need a turn.
      await setImmediate();
    }
  }
}

interface Occupant {
  readonly search: number;
  readonly offset: number;
}

/** The device's places for searches. One that has finished gives its slot to the next. */
class Slots {
  readonly #buffers: Record<"planeStart" | "rows" | "states" | "statuses" | "results", GPUBuffer>;
  readonly #count: number;
  /** By slot: the searches that are under way, and those whose results are yet to be read. */
  readonly #running = new Map<number, Occupant>();
  readonly #finished = new Map<number, Occupant>();
  #started = 0;

  constructor(
    private readonly gpu: Gpu,
    workspace: Workspace,
    private readonly layout: SearchLayout,
    private readonly searches: Omit<QuickSearches, "patterns">,
  ) {
    const count = Math.min(searches.seeds.length, MAX_SLOTS, layout.slotsWithin(gpu.limits.bytes));
    this.#count = count;
    this.#buffers = {
      planeStart: workspace.upload(layout.columns.planeStart),
      rows: workspace.allocate(layout.rowBytes(count)),
      states: workspace.allocate(count * layout.stateInts * 4),
      statuses: workspace.allocate(count * 4),
      results: workspace.allocate(count * (layout.ports + 1) * 4),
    };
    gpu.write(this.#buffers.rows, 0, layout.columns.rows);
  }

  get isDone(): boolean {
    return this.busy + this.#finished.size === 0;
  }

  /** The searches that the next cycle will run. */
  get busy(): number {
    return Math.min(this.#count, this.#running.size + this.searches.seeds.length - this.#started);
  }

  /**
   * One submission and one read-back: of every slot's status, and of the results that the last
   * statuses have announced. Those are copied out before their slots' new searches can end.
   */
  async advance(kernels: Kernels<"advance">, loops: number): Promise<Cycle> {
    const { gpu, layout } = this;
    const recordInts = layout.ports + 1;
    const announced = [...this.#finished];
    this.#finished.clear();
    using workspace = new Workspace(gpu);
    const report = await gpu.guard(() => {
      const { results, statuses } = this.#buffers;
      const out = workspace.allocate((this.#count + announced.length * recordInts) * 4);
      announced.forEach(([slot], i) => {
        workspace.copy(results, slot * recordInts, out, this.#count + i * recordInts, recordInts);
      });
      this.#refill();
      this.#dispatch(workspace, kernels, loops);
      workspace.copy(statuses, 0, out, 0, this.#count);
      workspace.submit();
      return out;
    });

    const words = await gpu.read(report, this.#count + announced.length * recordInts);
    const finished = announced.map(([, { search, offset }], i) =>
      [search, layout.decode(words.subarray(this.#count + i * recordInts), offset)] as const
    );
    return { finished, progress: this.#takeIn(words) };
  }

  #refill(): void {
    const { layout, searches: { seeds, resampling } } = this;
    for (let slot = 0; slot < this.#count && this.#started < seeds.length; slot++) {
      if (this.#running.has(slot)) continue;
      const search = this.#started++;
      const { state, offset } = layout.start(resampling, seeds[search]);
      this.gpu.write(this.#buffers.states, slot * layout.stateInts + layout.headerAt, state);
      this.#running.set(slot, { search, offset });
    }
  }

  #dispatch(workspace: Workspace, kernels: Kernels<"advance">, loops: number): void {
    if (this.#running.size === 0) return;
    const { patterns: { taxa, stepWeight }, stripes, planes, maxPlanes, stateInts } = this.layout;
    const repeats = Math.ceil(loops / DISPATCH_LOOPS);
    const shape = [taxa, stripes, planes, maxPlanes, stateInts, stepWeight];
    const limits = [this.layout.batchSize(MAX_STEP_LOOPS), Math.ceil(loops / repeats)];
    const { planeStart, rows, states, statuses, results } = this.#buffers;
    const slots = workspace.upload(Int32Array.from(this.#running.keys()));
    const storage = [slots, planeStart, rows, states, statuses, results];
    const invocations = this.#running.size * WORKGROUP_SIZE;
    workspace.dispatch(kernels, "advance", invocations, [...shape, ...limits], storage, repeats);
  }

  /** Notes which searches have finished, and returns the progress. */
  #takeIn(statuses: Uint32Array): number {
    const typicalTurns = this.layout.patterns.taxa + TYPICAL_ROUNDS * this.layout.ports;
    let progress = this.#started;
    for (const [slot, occupant] of this.#running) {
      if ((statuses[slot] | 0) === FINISHED) {
        this.#running.delete(slot);
        this.#finished.set(slot, occupant);
      } else {
        progress -= Math.max(0, 1 - statuses[slot] / typicalTurns);
      }
    }
    return progress;
  }
}
