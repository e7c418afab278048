import { setImmediate } from "node:timers/promises";

/** How long the calling thread works before timers, signals and messages get a turn. */
const MAX_BUSY_MS = 30;

/** Long synchronous work asks `isDue` now and then, and if so awaits `yieldToEventLoop`. */
export class Pacer {
  #last = performance.now();

  isDue(): boolean {
    return performance.now() - this.#last > MAX_BUSY_MS;
  }

  async yieldToEventLoop(): Promise<void> {
    await setImmediate();
    this.#last = performance.now();
  }
}

/** Runs work that pauses now and then, and lets timers and signals in between. */
export async function runPaced<Result>(
  steps: Generator<void, Result>,
  signal?: AbortSignal,
): Promise<Result> {
  const pacer = new Pacer();
  for (;;) {
    signal?.throwIfAborted();
    const step = steps.next();
    if (step.done) return step.value;
    if (pacer.isDue()) await pacer.yieldToEventLoop();
  }
}
