import { sharedInts } from "../../runtime/collections/arena.ts";

/** `setTimeout` takes no longer delay: about 24 days. */
const MAX_TIMER_MS = 2 ** 31 - 1;

/** Ends a search when its caller aborts it, or when its time is up. */
export class Deadline implements Disposable {
  readonly signal: AbortSignal;
  /** The same in shared memory, for jobs on other threads: 1 once aborted. */
  readonly abortFlag = sharedInts(1);
  readonly #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(seconds: number, private readonly callers?: AbortSignal) {
    const limit = new AbortController();
    const ms = seconds * 1000;
    if (ms === 0) limit.abort();
    else if (ms <= MAX_TIMER_MS) this.#timer = setTimeout(() => limit.abort(), ms);
    this.signal = AbortSignal.any([limit.signal, ...callers ? [callers] : []]);
    this.abortFlag[0] = +this.signal.aborted;
    this.signal.addEventListener("abort", () => Atomics.store(this.abortFlag, 0, 1));
  }

  get reason(): "signal" | "maxSeconds" {
    return this.callers?.aborted ? "signal" : "maxSeconds";
  }

  [Symbol.dispose](): void {
    clearTimeout(this.#timer);
  }
}
