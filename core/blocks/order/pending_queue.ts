import { Heap } from "../../runtime/collections/heap.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { appendEntry, nextEntry, precedes, START } from "./entries.ts";

/** Below this many wasted bytes, compacting is not worth its sort. */
const SLACK = 1 << 12;

/** Entries that wait for their turn, with the first in sort order on top. */
export class PendingQueue {
  /** The bytes of the entries that wait. */
  size = 0;
  #store = new IntList();
  readonly #heap = new Heap((a, b) => precedes(this.#store.data, a, this.#store.data, b));

  /** The first entry's start, or infinity. */
  get firstStart(): number {
    return this.size > 0 ? this.#store.data[this.#heap.top + START] : Infinity;
  }

  /** What holds the entries. An entry that `pop` gave stays there until the next `push`. */
  get words(): Int32Array {
    return this.#store.data;
  }

  push(words: Int32Array, at: number): void {
    if (this.size === 0) this.#store.length = 0;
    else if (4 * this.#store.length > 1.5 * this.size + SLACK) this.#compact();
    this.size += 4 * (nextEntry(words, at) - at);
    this.#heap.push(appendEntry(this.#store, words, at));
  }

  pop(): number {
    const at = this.#heap.pop();
    this.size -= 4 * (nextEntry(this.words, at) - at);
    return at;
  }

  /** Slides the waiting entries down over those that have left. */
  #compact(): void {
    const store = this.#store;
    const words = store.data;
    const places = this.#heap.items.toArray().sort();
    store.length = 0;
    this.#heap.items.length = 0;
    for (const at of places) this.#heap.push(appendEntry(store, words, at));
  }
}
