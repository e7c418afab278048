import { IntList } from "./int_list.ts";

/** A binary heap of integers, with the first by `precedes` on top. */
export class Heap {
  readonly items = new IntList();

  constructor(private readonly precedes: (a: number, b: number) => boolean) {}

  get size(): number {
    return this.items.length;
  }

  get top(): number {
    return this.items.data[0];
  }

  push(item: number): void {
    this.items.push(item);
    const { data } = this.items;
    let at = this.items.length - 1;
    for (; at > 0 && this.precedes(item, data[(at - 1) >> 1]); at = (at - 1) >> 1) {
      data[at] = data[(at - 1) >> 1];
    }
    data[at] = item;
  }

  pop(): number {
    const { top } = this;
    const last = this.items.pop();
    if (this.size > 0) this.replaceTop(last);
    return top;
  }

  /** Also restores the order after the top item's key has grown. */
  replaceTop(item: number): void {
    const { data, length } = this.items;
    let at = 0;
    for (let child = 1; child < length; child = 2 * child + 1) {
      if (child + 1 < length && this.precedes(data[child + 1], data[child])) child++;
      if (!this.precedes(data[child], item)) break;
      data[at] = data[child];
      at = child;
    }
    data[at] = item;
  }
}
