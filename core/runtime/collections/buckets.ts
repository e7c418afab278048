import { IntList } from "./int_list.ts";

/** Items filed under small numbers, which the caller goes through in order. */
export class Buckets {
  readonly #lists: (IntList | undefined)[] = [];

  put(key: number, item: number): void {
    this.#lists[key] ??= new IntList(4);
    this.#lists[key].push(item);
  }

  /** Removes and returns a key's items, in the order in which they were put. */
  take(key: number): Int32Array {
    const items = this.#lists[key]?.view() ?? NOTHING;
    if (items !== NOTHING) this.#lists[key] = undefined;
    return items;
  }
}

const NOTHING = new Int32Array(0);
