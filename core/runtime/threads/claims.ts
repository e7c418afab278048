import { sharedInts } from "../collections/arena.ts";

// The fields of `Claims.shared`.
const NEXT = 0;
const LIMIT = 1;
const CANCELLED = 2;
const FIELDS = 3;

export const NO_JOB = -1;
/** There are jobs left, but too many results wait to be read. */
export const NOT_YET = -2;

/**
 * Lets threads take a list's jobs one by one, through shared memory. So none of them waits for a
 * message from another, however unequal the jobs are.
 */
export class Claims {
  constructor(
    private readonly count: number,
    readonly shared: Int32Array = sharedInts(FIELDS),
  ) {}

  get isCancelled(): boolean {
    return Atomics.load(this.shared, CANCELLED) === 1;
  }

  /** The number of a job that no other thread will take, or `NO_JOB` or `NOT_YET`. */
  take(): number {
    const { shared } = this;
    for (;;) {
      const next = Atomics.load(shared, NEXT);
      if (next >= this.count) return NO_JOB;
      if (next >= Atomics.load(shared, LIMIT)) return NOT_YET;
      if (Atomics.compareExchange(shared, NEXT, next, next + 1) === next) return next;
    }
  }

  /** Lets the jobs before `limit` be taken. */
  allow(limit: number): void {
    Atomics.store(this.shared, LIMIT, Math.min(limit, this.count));
    Atomics.notify(this.shared, LIMIT);
  }

  /** Blocks a worker for as long as `take` would say `NOT_YET`. */
  waitForRoom(): void {
    const limit = Atomics.load(this.shared, LIMIT);
    const isFull = limit < this.count && Atomics.load(this.shared, NEXT) === limit;
    if (isFull) Atomics.wait(this.shared, LIMIT, limit);
  }

  /** Tells the threads to drop their jobs. Returns how many had been taken. Call it only once. */
  cancel(): number {
    Atomics.store(this.shared, CANCELLED, 1);
    const taken = Atomics.exchange(this.shared, NEXT, this.count);
    this.allow(this.count);
    return taken;
  }
}
