import { isDeepStrictEqual } from "node:util";
import { type GpuUsage, NO_GPU_USAGE } from "../../core/parsimony/backend/backend.ts";
import { RowStore } from "../../core/parsimony/dense/kernels/row_store.ts";
import {
  type QuickResult,
  quickSearch,
  type QuickSearches,
} from "../../core/parsimony/dense/moves/quick_search.ts";
import { BackendError, causeOf } from "../../core/runtime/errors.ts";
import { runPaced } from "../../core/runtime/threads/pacer.ts";
import type { DeviceRequest } from "./messages.ts";
import type { DeviceRun } from "./start_device.ts";

/** A device is given up if, after so long, it does less than this share of one thread's work. */
const TRIAL_SECONDS = 1;
const MIN_SHARE_OF_A_THREAD = 0.25;

export interface HelperOptions {
  readonly start: (request: DeviceRequest) => DeviceRun;
  readonly yieldsCpu: boolean;
  /** The searches per second of one CPU thread, as measured. */
  readonly threadRate: number;
}

/**
 * A device that takes a batch's searches from the last one backwards, while the CPU's go forwards.
 */
export class DeviceHelper implements Disposable {
  /** The results that have not been taken yet. */
  readonly results: (readonly [number, QuickResult])[] = [];
  usage: Readonly<GpuUsage> = NO_GPU_USAGE;
  reason = "the CPU finished before a GPU was ready";
  /** Set once it has been given up. */
  hasFailed = false;
  #run: DeviceRun | undefined;
  #isClosed = false;

  /** It marks the searches that it has finished in `isDone`. */
  constructor(
    private readonly searches: QuickSearches,
    private readonly isDone: Int32Array,
    private readonly options: HelperOptions,
  ) {
    this.#follow().catch((error) => {
      if (this.#isClosed) return;
      this.reason = causeOf(error);
      this.hasFailed = true;
      this[Symbol.dispose]();
    });
  }

  [Symbol.dispose](): void {
    this.#isClosed = true;
    this.#run?.[Symbol.dispose]();
  }

  async #follow(): Promise<void> {
    const { searches, options: { start, yieldsCpu } } = this;
    const { seeds } = searches;
    this.#run = start({ ...searches, seeds: seeds.toReversed(), yieldsCpu });
    let first: { at: number; progress: number } | undefined;
    let isTrusted = false;
    for await (const reply of this.#run.replies) {
      if (this.#isClosed) return;
      if ("refusal" in reply) throw new BackendError(reply.refusal);
      // Only the results that are accepted count.
      this.usage = { ...reply.usage, searches: this.usage.searches };
      this.reason = `beside the CPU, on the ${reply.adapter}`;
      for (const [fromEnd, result] of reply.finished) {
        const search = seeds.length - 1 - fromEnd;
        if (!isTrusted) await this.#check(seeds[search], result, reply.adapter);
        isTrusted = true;
        this.results.push([search, result]);
        Atomics.store(this.isDone, search, 1);
      }
      this.usage = reply.usage;

      // The first reply has waited for the kernel to be compiled, so the clock starts there.
      first ??= { at: performance.now(), progress: reply.progress };
      const seconds = (performance.now() - first.at) / 1000;
      const minProgress = seconds * this.options.threadRate * MIN_SHARE_OF_A_THREAD;
      if (seconds > TRIAL_SECONDS && reply.progress - first.progress < minProgress) {
        throw new BackendError(`the ${reply.adapter} proved far slower than one thread`);
      }
    }
  }

  /** A driver can be wrong without failing, so its first search is repeated here. */
  async #check(seed: number, result: QuickResult, adapter: string): Promise<void> {
    const { patterns, resampling } = this.searches;
    const expected = await runPaced(quickSearch(patterns, resampling, seed, new RowStore()));
    if (isDeepStrictEqual(result, expected)) return;
    throw new BackendError(`the ${adapter} gave a wrong result`);
  }
}
