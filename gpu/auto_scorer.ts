import { type GpuUsage, NO_GPU_USAGE } from "../core/parsimony/backend/backend.ts";
import { CpuScorer } from "../core/parsimony/backend/cpu_scorer.ts";
import type { QuickResult, QuickSearches } from "../core/parsimony/dense/moves/quick_search.ts";
import { sharedInts } from "../core/runtime/collections/arena.ts";
import { threadCount } from "../core/runtime/threads/worker_pool.ts";
import type { DeviceHelper, HelperOptions } from "./isolated/device_helper.ts";

/**
 * Opening a device and trying it takes the host a few seconds of one core. It is worth that once a
 * batch has this much work left, in seconds of one thread, so that a useless device costs under a
 * tenth. With a core to spare the trial costs nothing, and the batch need only outlast it.
 */
const WORTHWHILE_THREAD_SECONDS = 30;
const WORTHWHILE_SECONDS_WITH_SPARE_CORE = 1;
/** The threads are timed over at least this long, and so many searches each. The first are slow. */
const TIMING_SECONDS = 0.4;
const MIN_TIMED_SEARCHES = 2;

export interface AutoOptions {
  /** By default, `startDevice`. */
  readonly start?: HelperOptions["start"];
  /** Whether to try the device after the first search, whatever is left. */
  readonly isEager?: boolean;
}

/**
 * The CPU's threads, and for a long batch of quick searches a device as one more worker. No other
 * kernel takes enough of its job's work to repay the host's part in it.
 */
export class AutoScorer extends CpuScorer {
  #usage: Readonly<GpuUsage> = NO_GPU_USAGE;
  /** A device that has failed or proved slow is not tried again. */
  #hasGivenUp = false;

  constructor(threads: number | undefined, private readonly options: AutoOptions = {}) {
    super(threads, "no long batch of searches for a GPU");
  }

  override get name(): "cpu" | "gpu" {
    return this.#usage.searches > 0 ? "gpu" : "cpu";
  }

  override get gpuUsage(): Readonly<GpuUsage> {
    return this.#usage;
  }

  /** The threads take every search that the device has not finished, so none waits for it. */
  override async *quickSearches(
    searches: QuickSearches,
    signal?: AbortSignal,
  ): AsyncIterable<readonly [number, QuickResult]> {
    const count = searches.seeds.length;
    const isDone = sharedInts(count);
    const isGiven = new Uint8Array(count);
    const began = performance.now();
    let given = 0;
    let helper: DeviceHelper | undefined;
    function* fresh(
      results: readonly (readonly [number, QuickResult])[],
    ): Generator<readonly [number, QuickResult]> {
      for (const entry of results) {
        if (isGiven[entry[0]]) continue;
        isGiven[entry[0]] = 1;
        given++;
        yield entry;
      }
    }

    try {
      for await (const own of super.quickSearches(searches, signal, isDone)) {
        yield* fresh([own, ...helper?.results.splice(0) ?? []]);
        if (given === count) return;
        helper ??= await this.#helperFor(
          searches,
          isDone,
          given,
          (performance.now() - began) / 1000,
        );
      }
      yield* fresh(helper?.results ?? []);
    } finally {
      if (helper) this.#retire(helper);
    }
  }

  async #helperFor(
    searches: QuickSearches,
    isDone: Int32Array,
    finished: number,
    seconds: number,
  ): Promise<DeviceHelper | undefined> {
    const cores = threadCount();
    const yieldsCpu = this.threads < cores;
    const threadRate = finished / seconds / Math.min(this.threads, cores);
    const left = (searches.seeds.length - finished) / threadRate;
    const worthwhile = yieldsCpu
      ? WORTHWHILE_SECONDS_WITH_SPARE_CORE * this.threads
      : WORTHWHILE_THREAD_SECONDS;
    const isTimed = seconds >= TIMING_SECONDS && finished >= MIN_TIMED_SEARCHES * this.threads;
    if (this.#hasGivenUp || !(this.options.isEager || (isTimed && left >= worthwhile))) {
      return undefined;
    }

    const { DeviceHelper } = await import("./isolated/device_helper.ts");
    const start = this.options.start ?? (await import("./isolated/start_device.ts")).startDevice;
    return new DeviceHelper(searches, isDone, { start, yieldsCpu, threadRate });
  }

  #retire(helper: DeviceHelper): void {
    helper[Symbol.dispose]();
    this.reason = helper.reason;
    this.#hasGivenUp = helper.hasFailed;
    const usage = { ...helper.usage };
    for (const field of Object.keys(usage) as (keyof GpuUsage)[]) {
      if (field !== "medianWorkgroups") usage[field] += this.#usage[field];
    }
    this.#usage = usage;
  }
}
