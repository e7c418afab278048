import type { GpuUsage } from "../core/parsimony/backend/backend.ts";

/** Counts what goes to a device and back, and the host's time. */
export class UsageMeter {
  searches = 0;
  readbacks = 0;
  bytesUp = 0;
  bytesDown = 0;
  /** By their number of workgroups, how many dispatches there were. */
  readonly #dispatches = new Map<number, number>();
  /** The calls that are under way, and the waits for the device. */
  readonly #open = { calls: 0, waits: 0 };
  #hostMs = 0;
  #countedUpTo = 0;

  noteDispatches(workgroups: number, count: number): void {
    this.#dispatches.set(workgroups, (this.#dispatches.get(workgroups) ?? 0) + count);
  }

  /** The host counts as at work while some call is under way and none waits for the device. */
  during(kind: "calls" | "waits"): Disposable {
    this.#count();
    this.#open[kind]++;
    return {
      [Symbol.dispose]: (): void => {
        this.#count();
        this.#open[kind]--;
      },
    };
  }

  get totals(): GpuUsage {
    this.#count();
    const sizes = [...this.#dispatches].sort(([a], [b]) => a - b);
    const dispatches = sizes.reduce((sum, [, count]) => sum + count, 0);
    let smaller = 0;
    let medianWorkgroups = 0;
    for (const [workgroups, count] of sizes) {
      if (2 * smaller < dispatches) medianWorkgroups = workgroups;
      smaller += count;
    }
    const { searches, readbacks, bytesUp, bytesDown } = this;
    const hostSeconds = Math.round(this.#hostMs) / 1000;
    return { searches, dispatches, medianWorkgroups, readbacks, bytesUp, bytesDown, hostSeconds };
  }

  #count(): void {
    const now = performance.now();
    if (this.#open.calls > 0 && this.#open.waits === 0) this.#hostMs += now - this.#countedUpTo;
    this.#countedUpTo = now;
  }
}
