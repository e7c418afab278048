/** Room is taken in blocks of at least this size, so that threads seldom meet at the counter. */
const BLOCK_SIZE = 1024;

/**
 * One thread's room in a column that several threads append to. They may leave gaps, and a thread
 * that is alone leaves none. What a thread appends lies after all that was there when it began.
 */
export class SharedRoom {
  /** Where the next value goes. */
  at = 0;
  #end = 0;

  /** `taken` is one integer in shared memory: how much of the column's `capacity` is given out. */
  constructor(private readonly taken: Int32Array, private readonly capacity: number) {}

  /** Makes room for `count` values in a row from `at` on. False if the column is full. */
  reserve(count: number): boolean {
    if (this.at + count <= this.#end) return true;
    this.giveBack();
    const size = Math.max(count, BLOCK_SIZE);
    if (this.taken[0] > this.capacity) return false;
    this.at = Atomics.add(this.taken, 0, size);
    this.#end = this.at + size;
    if (this.#end <= this.capacity) return true;
    // The counter stays above the capacity, which tells the column's owner that it was too short.
    this.#end = this.at;
    return false;
  }

  /** Returns the rest of this thread's block, unless another has taken room after it. */
  giveBack(): void {
    Atomics.compareExchange(this.taken, 0, this.#end, this.at);
    this.#end = this.at;
  }
}
