import { Arena } from "./arena.ts";
import { IntList } from "./int_list.ts";

/** A set of numbers from 0 up, such as nodes. It takes a byte for each up to the highest. */
export class IntSet {
  readonly #arena = new Arena();
  readonly #values = new IntList();
  #isMember: Uint8Array = new Uint8Array(0);

  /** In the order in which they were added. They last until the set is cleared. */
  get values(): Int32Array {
    return this.#values.view();
  }

  has(value: number): boolean {
    return value >= 0 && value < this.#isMember.length && this.#isMember[value] === 1;
  }

  add(value: number): void {
    if (this.has(value)) return;
    if (value >= this.#isMember.length) {
      this.#isMember = this.#arena.bytes("members", 2 * value + 1);
    }
    this.#isMember[value] = 1;
    this.#values.push(value);
  }

  clear(): void {
    const { data, length } = this.#values;
    for (let i = 0; i < length; i++) this.#isMember[data[i]] = 0;
    this.#values.length = 0;
  }
}
