/**
 * The earliest record that still covers a position, among records that come in order of start.
 * Only one that reaches further than all before it can ever be that, so only those are kept.
 */
export class LookBack<Mark> {
  #kept: { end: number; mark: Mark }[] = [];
  #first = 0;

  add(end: number, mark: Mark): void {
    if (end > (this.#kept.at(-1)?.end ?? -Infinity)) this.#kept.push({ end, mark });
  }

  /** Positions must not go back. */
  at(position: number): Mark | undefined {
    while (this.#kept[this.#first]?.end < position) this.#first++;
    if (2 * this.#first > this.#kept.length) {
      this.#kept = this.#kept.slice(this.#first);
      this.#first = 0;
    }
    return this.#kept[this.#first]?.mark;
  }
}
