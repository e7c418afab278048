/**
 * Named columns in shared memory, which a rebuilt structure takes over from its predecessor.
 * V8 feels no pressure to collect a `SharedArrayBuffer`, so fresh ones would pile up in workers.
 */
export class SharedArena {
  readonly #buffers = new Map<string, SharedArrayBuffer>();

  /** A column of `length` integers. Its first values are those of the last one of that name. */
  ints(name: string, length: number): Int32Array {
    return new Int32Array(this.#buffer(name, length * 4), 0, length);
  }

  /** Like `ints`, for bytes. */
  bytes(name: string, length: number): Uint8Array {
    return new Uint8Array(this.#buffer(name, length), 0, length);
  }

  /** A shared copy of `values`. */
  copy(name: string, values: Int32Array): Int32Array {
    const column = this.ints(name, values.length);
    column.set(values);
    return column;
  }

  #buffer(name: string, size: number): SharedArrayBuffer {
    const old = this.#buffers.get(name);
    if (old && old.byteLength >= size) return old;
    // Pages that are never touched take no memory, so the headroom is free.
    const buffer = new SharedArrayBuffer(Math.ceil(size * 1.5) + 64);
    if (old) new Uint8Array(buffer).set(new Uint8Array(old));
    this.#buffers.set(name, buffer);
    return buffer;
  }
}
