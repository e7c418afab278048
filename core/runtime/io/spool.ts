import { ScratchFile } from "./scratch.ts";

const DRAIN_STEP = 1 << 24;
/** More than this is not kept in memory, since its addresses are reserved at once. */
const MAX_IN_MEMORY = 2 ** 32;

/**
 * Bytes to append to and read back. The first ones stay in memory, and the rest go to a temporary
 * file.
 */
export class Spool implements Disposable {
  /** Shrinking a resizable buffer gives its memory back at once, without a garbage collection. */
  readonly #memory: ArrayBuffer;
  readonly #file: ScratchFile;

  constructor(memoryBytes: number, folder?: string) {
    this.#memory = new ArrayBuffer(0, {
      maxByteLength: Math.floor(Math.min(memoryBytes, MAX_IN_MEMORY)),
    });
    this.#file = new ScratchFile(folder);
  }

  get size(): number {
    return this.#memory.byteLength + this.#file.size;
  }

  /** Returns where the bytes start. */
  append(bytes: Uint8Array): number {
    const start = this.size;
    if (this.#file.size > 0 || start + bytes.length > this.#memory.maxByteLength) {
      this.#file.append(bytes);
    } else {
      this.#memory.resize(start + bytes.length);
      new Uint8Array(this.#memory, start, bytes.length).set(bytes);
    }
    return start;
  }

  /** Fills `target` with bytes that were appended together. */
  readInto(position: number, target: Uint8Array): void {
    const held = this.#memory.byteLength;
    if (position < held) target.set(new Uint8Array(this.#memory, position, target.length));
    else if (target.length > 0) this.#file.readInto(position - held, target);
  }

  /** Moves all the bytes into one array, from the end, so that they are never in memory twice. */
  drain(): Uint8Array {
    const all = new Uint8Array(this.size);
    const held = this.#memory.byteLength;
    this.readInto(held, all.subarray(held));
    for (let end = held; end > 0; end -= DRAIN_STEP) {
      const start = Math.max(0, end - DRAIN_STEP);
      this.readInto(start, all.subarray(start, end));
      this.#memory.resize(start);
    }
    this[Symbol.dispose]();
    return all;
  }

  [Symbol.dispose](): void {
    this.#memory.resize(0);
    this.#file[Symbol.dispose]();
  }
}
