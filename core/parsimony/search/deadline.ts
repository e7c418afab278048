import { sharedInts } from "../../runtime/collections/arena.ts";

/** `setTimeout` takes no longer delay: about 24 days. */
const MAX_TIMER_MS = 2 ** 31 - 1;

export type Interruption = "signal" | "maxSeconds";

/**
 * Ends work when its caller aborts it, or when its time is up. A call has one deadline, and its
 * parts have theirs within that. Once disposed of, it leaves no timer and no listener.
 */
export class Deadline implements Disposable {
  /** In shared memory, for jobs on other threads: 1 once `signal` is aborted. */
  readonly abortFlag = sharedInts(1);
  readonly #controller = new AbortController();
  readonly #end: number;
  readonly #timer: ReturnType<typeof setTimeout> | undefined;
  readonly #parts = new Set<Deadline>();
  #cutBy: Interruption | undefined;

  private constructor(
    seconds: number,
    private readonly callers: AbortSignal | undefined,
    private readonly whole: Deadline | undefined,
  ) {
    const ms = seconds * 1000;
    this.#end = performance.now() + ms;
    if (ms === 0 || callers?.aborted || whole?.signal.aborted) this.#abort();
    else if (ms <= MAX_TIMER_MS) this.#timer = setTimeout(this.#abort, ms);
    // Only the whole call listens, however many of its parts are under way.
    if (whole) whole.#parts.add(this);
    else callers?.addEventListener("abort", this.#abort);
  }

  static after(seconds: number, callers: AbortSignal | undefined): Deadline {
    return new Deadline(seconds, callers, undefined);
  }

  /** The deadline of a part of the work, which may take a share of the time that is left. */
  part(share: number = 1): Deadline {
    return new Deadline(this.secondsLeft * share, this.callers, this);
  }

  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  get secondsLeft(): number {
    return Math.max(0, this.#end - performance.now()) / 1000;
  }

  /** The clock is read too, since a timer fires only when the thread is idle. */
  get isOver(): boolean {
    return this.signal.aborted || this.secondsLeft === 0;
  }

  /** What has cut this work or any part of it short. A signal counts for more than the time. */
  get cutBy(): Interruption | undefined {
    return this.#cutBy;
  }

  /** To be called by work that this deadline has kept from finishing. Returns the reason. */
  noteCut(): Interruption {
    this.#cutBy = this.callers?.aborted ? "signal" : "maxSeconds";
    this.whole?.noteCut();
    return this.#cutBy;
  }

  [Symbol.dispose](): void {
    clearTimeout(this.#timer);
    if (this.whole) this.whole.#parts.delete(this);
    else this.callers?.removeEventListener("abort", this.#abort);
  }

  readonly #abort = (): void => {
    Atomics.store(this.abortFlag, 0, 1);
    this.#controller.abort();
    for (const part of this.#parts) part.#abort();
  };
}
