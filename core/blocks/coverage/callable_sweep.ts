import { Heap } from "../../runtime/collections/heap.ts";

// What an event ends.
const GOOD_BLOCK = 0;
const GOOD_CALL = 1;
const BAD_CALL = 2;
const KINDS = 3;

/**
 * Follows which samples are callable along a contig. A base is if all the calls that cover it are
 * good, or there is none and its block is good. Positions count from 0.
 */
export class CallableSweep {
  /** How many samples are callable from `position` on. */
  count = 0;
  position = 0;
  /** Per sample and kind, the records that cover the position. */
  readonly #covering: Int32Array;
  /** Per sample, its callable bases so far; while it is callable, less the position. */
  readonly #bases: Float64Array;
  /** Per event, its position and its entry of `#covering`. Finished events are used again. */
  readonly #ends: number[] = [];
  readonly #entries: number[] = [];
  readonly #free: number[] = [];
  readonly #events = new Heap((a, b) => this.#ends[a] < this.#ends[b]);

  constructor(samples: number) {
    this.#covering = new Int32Array(samples * KINDS);
    this.#bases = new Float64Array(samples);
  }

  /** Where the next record ends, or Infinity. */
  get nextEnd(): number {
    return this.#events.size > 0 ? this.#ends[this.#events.top] : Infinity;
  }

  /** Takes a record from `position` to `end`. */
  add(sample: number, end: number, isBlock: boolean, isGood: boolean): void {
    if ((isBlock && !isGood) || end <= this.position) return;
    const callKind = isGood ? GOOD_CALL : BAD_CALL;
    const event = this.#free.pop() ?? this.#ends.length;
    this.#ends[event] = end;
    this.#entries[event] = sample * KINDS + (isBlock ? GOOD_BLOCK : callKind);
    this.#events.push(event);
    this.#change(this.#entries[event], 1);
  }

  /** It must not pass `nextEnd`. */
  moveTo(position: number): void {
    this.position = position;
    while (this.nextEnd === position) {
      const event = this.#events.pop();
      this.#change(this.#entries[event], -1);
      this.#free.push(event);
    }
  }

  /** Per sample, its callable bases before the position. */
  basesSoFar(): Float64Array {
    return this.#bases.map((bases, sample) =>
      this.#isCallable(sample) ? bases + this.position : bases
    );
  }

  #change(entry: number, by: number): void {
    const sample = Math.floor(entry / KINDS);
    const before = Number(this.#isCallable(sample));
    this.#covering[entry] += by;
    const change = Number(this.#isCallable(sample)) - before;
    this.count += change;
    this.#bases[sample] -= change * this.position;
  }

  #isCallable(sample: number): boolean {
    const at = sample * KINDS;
    const covering = this.#covering;
    return covering[at + BAD_CALL] === 0 &&
      covering[at + GOOD_BLOCK] + covering[at + GOOD_CALL] > 0;
  }
}
