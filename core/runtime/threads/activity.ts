import { sharedInts } from "../collections/arena.ts";

// The fields of `Activity.shared`.
const BUSY_THREADS = 0;
/** The sum of the times at which parallel work ended, less those at which it began, in ms. */
const PARALLEL_MS = 1;
const FIELDS = 2;

/** Measures for how long two or more threads have work. A thread without any waits for a job. */
export class Activity {
  constructor(readonly shared: Int32Array = sharedInts(FIELDS)) {}

  /** The seconds so far. */
  get parallelSeconds(): number {
    const isParallel = Atomics.load(this.shared, BUSY_THREADS) > 1;
    return ((Atomics.load(this.shared, PARALLEL_MS) + (isParallel ? Date.now() : 0)) | 0) / 1000;
  }

  /** Notes that the calling thread now has work. The sum may wrap round, and still comes right. */
  begin(): void {
    const others = Atomics.add(this.shared, BUSY_THREADS, 1);
    if (others === 1) Atomics.sub(this.shared, PARALLEL_MS, Date.now());
  }

  end(): void {
    const others = Atomics.sub(this.shared, BUSY_THREADS, 1) - 1;
    if (others === 1) Atomics.add(this.shared, PARALLEL_MS, Date.now());
  }
}
