/**
 * Passes whose output has a size that is not known beforehand, as in decoding or compressing. Each
 * part makes arrays of its own, and the calling thread gets those in the order of the parts.
 */
import { Arena, sharedInts } from "../collections/arena.ts";
import { inSharedMemory } from "./columns.ts";
import { equalParts, type Part, type Pass, type Team } from "./team.ts";

type Columns = readonly (Int32Array | Uint8Array)[];

/** A pass, which its team must know, and the function that does one of its parts. */
export interface Producer<Input, Output extends Columns> extends Pass<Delivery<Input>> {
  readonly produce: (input: Input, part: Part, scratch: Arena) => Output;
}

interface Delivery<Input> {
  readonly input: Input;
  /** The number of the part that has the first slot. */
  readonly first: number;
  /** Per part: its number of columns, each one's length and width, and then the columns. */
  readonly slots: Int32Array;
}

/** In integers. Pages that are never touched take no memory. */
const SLOT_SIZE = 1 << 21;
const SLOTS_PER_THREAD = 2;
const MIN_SLOTS = 8;
/** In place of the number of columns: the part has failed, or does not fit in its slot. */
const UNDELIVERED = -1;

/** The scratch memory of the parts that this thread delivers through slots. */
const PASS_SCRATCH = new Arena();

/**
 * `produce` must only read its input, since it may be called twice for one part. Fresh memory costs
 * about as much as filling it, so its output may lie in `scratch`, which the next part gets too.
 */
export function producer<Input, const Output extends Columns>(
  produce: (input: Input, part: Part, scratch: Arena) => Output,
): Producer<Input, Output> {
  const pass = ({ input, first, slots }: Delivery<Input>, parts: Iterable<Part>): void => {
    for (const part of parts) {
      const slot = slotAt(slots, part.number - first);
      try {
        deliver(produce(input, part, PASS_SCRATCH), slot);
      } catch {
        // The calling thread will meet the same error, and throw it with its class and its place.
        slot[0] = UNDELIVERED;
      }
    }
  };
  return Object.assign(pass, { produce });
}

/** Runs producers on a team, and keeps the memory through which their outputs come back. */
export class Production {
  readonly #scratch = new Arena();
  #slots: Int32Array | undefined;

  constructor(private readonly team: Team) {}

  /** How many parts are made at a time. */
  get batchSize(): number {
    return Math.max(MIN_SLOTS, SLOTS_PER_THREAD * this.team.threads);
  }

  /**
   * Each part's output, which is valid until the next is asked for. The parts are numbered from 0.
   * The arrays of `input` are copied to shared memory, if they are not there and threads need them.
   */
  *run<Input, Output extends Columns>(
    pass: Producer<Input, Output>,
    input: Input,
    parts: readonly Part[],
  ): Generator<Output> {
    if (parts.length <= 1 || this.team.divide(parts.at(-1)!.to - parts[0].from).length === 1) {
      for (const part of parts) yield pass.produce(input, part, this.#scratch);
      return;
    }
    const slots = this.#slots ??= sharedInts(this.batchSize * SLOT_SIZE);
    const shared = inSharedMemory(input);
    for (let first = 0; first < parts.length; first += this.batchSize) {
      const batch = parts.slice(first, first + this.batchSize);
      this.team.run(pass, { input: shared, first, slots }, batch);
      for (const [i, part] of batch.entries()) {
        const slot = slotAt(slots, i);
        yield slot[0] === UNDELIVERED
          ? pass.produce(input, part, this.#scratch)
          : columnsIn(slot) as Output;
      }
    }
  }
}

/** Ranges of at most `partSize` that cover `size` items, whatever the number of threads. */
export function partsOfSize(size: number, partSize: number): Part[] {
  return equalParts(size, Math.ceil(size / partSize));
}

function slotAt(slots: Int32Array, number: number): Int32Array {
  return slots.subarray(number * SLOT_SIZE, (number + 1) * SLOT_SIZE);
}

function deliver(columns: Columns, slot: Int32Array): void {
  const size = columns.reduce((sum, column) => sum + 2 + Math.ceil(column.byteLength / 4), 1);
  if (size > slot.length) {
    slot[0] = UNDELIVERED;
    return;
  }
  slot[0] = columns.length;
  columns.forEach((column, i) => slot.set([column.length, column.BYTES_PER_ELEMENT], 1 + 2 * i));
  columnsIn(slot).forEach((room, i) => room.set(columns[i]));
}

function columnsIn(slot: Int32Array): Columns {
  let offset = slot.byteOffset + 4 * (1 + 2 * slot[0]);
  return Array.from({ length: slot[0] }, (_, i) => {
    const [length, width] = slot.subarray(1 + 2 * i);
    const column = width === 1
      ? new Uint8Array(slot.buffer, offset, length)
      : new Int32Array(slot.buffer, offset, length);
    offset += 4 * Math.ceil(column.byteLength / 4);
    return column;
  });
}
