import { sharedInts } from "./arena.ts";

const INSERTION_SORT_LIMIT = 24;
/** Up to this many values, a loop is quicker than making a view to copy. */
const LOOP_LIMIT = 32;

/** A growable column of 32-bit integers. Any call that adds values may replace `data`. */
export class IntList {
  data: Int32Array;
  length = 0;

  /** Takes a capacity, or memory to write over. A list in shared memory stays in it as it grows. */
  constructor(room: number | Int32Array = 64) {
    this.data = typeof room === "number" ? new Int32Array(room) : room;
  }

  push(value: number): void {
    if (this.length === this.data.length) this.reserve(1);
    this.data[this.length++] = value;
  }

  pop(): number {
    return this.data[--this.length];
  }

  append(values: Int32Array, from: number = 0, to: number = values.length): void {
    const data = this.reserve(to - from);
    let at = this.length;
    this.length += to - from;
    if (to - from > LOOP_LIMIT) data.set(values.subarray(from, to), at);
    else for (let i = from; i < to; i++) data[at++] = values[i];
  }

  /** Makes room for `extra` more values, and returns `data`. */
  reserve(extra: number): Int32Array {
    if (this.length + extra > this.data.length) this.#grow(extra);
    return this.data;
  }

  #grow(extra: number): void {
    const capacity = Math.max(this.length + extra, Math.floor(this.length * 1.5) + 16);
    const isShared = this.data.buffer instanceof SharedArrayBuffer;
    const grown = isShared ? sharedInts(capacity) : new Int32Array(capacity);
    grown.set(this.view());
    this.data = grown;
  }

  /** Sorts the values from `from` on, ascending. */
  sort(from: number = 0): void {
    const { data, length } = this;
    if (length - from > INSERTION_SORT_LIMIT) {
      data.subarray(from, length).sort();
      return;
    }
    for (let i = from + 1; i < length; i++) {
      const value = data[i];
      let j = i;
      for (; j > from && data[j - 1] > value; j--) data[j] = data[j - 1];
      data[j] = value;
    }
  }

  /** The values, without a copy. */
  view(): Int32Array {
    return this.data.subarray(0, this.length);
  }

  toArray(): Int32Array {
    return this.data.slice(0, this.length);
  }
}

/** The first index in `[from, to)` of an ascending column whose value is at least `value`. */
export function lowerBound(column: Int32Array, from: number, to: number, value: number): number {
  while (from < to) {
    const middle = (from + to) >>> 1;
    if (column[middle] < value) from = middle + 1;
    else to = middle;
  }
  return from;
}
