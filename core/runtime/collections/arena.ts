/** Named columns, which a rebuilt structure takes over from its predecessor. */
export class Arena {
  readonly #buffers = new Map<string, ArrayBufferLike>();

  /** A column of `length` integers. Its first values are those of the last one of that name. */
  ints(name: string, length: number): Int32Array {
    return new Int32Array(this.#buffer(name, length * 4), 0, length);
  }

  /** Like `ints`, for 64-bit numbers. */
  floats(name: string, length: number): Float64Array {
    return new Float64Array(this.#buffer(name, length * 8), 0, length);
  }

  /** Like `ints`, for bytes. */
  bytes(name: string, length: number): Uint8Array {
    return new Uint8Array(this.#buffer(name, length), 0, length);
  }

  /** The whole of a column's memory, which is at least `size` bytes. */
  room(name: string, size: number): ArrayBufferLike {
    return this.#buffer(name, size);
  }

  protected allocate(size: number): ArrayBufferLike {
    return new ArrayBuffer(size);
  }

  #buffer(name: string, size: number): ArrayBufferLike {
    const old = this.#buffers.get(name);
    if (old && old.byteLength >= size) return old;
    // Pages that are never touched take no memory, so the headroom is free.
    const buffer = this.allocate(Math.ceil(size * (old ? 2 : 1.5)) + 64);
    if (old) new Uint8Array(buffer).set(new Uint8Array(old));
    this.#buffers.set(name, buffer);
    return buffer;
  }
}

/**
 * An arena that workers can read. V8 feels no pressure to collect a `SharedArrayBuffer`, so fresh
 * ones would pile up in them.
 */
export class SharedArena extends Arena {
  /** `values` in shared memory: a copy, unless they are there already. */
  share(name: string, values: Int32Array): Int32Array {
    if (values.buffer instanceof SharedArrayBuffer) return values;
    const column = this.ints(name, values.length);
    column.set(values);
    return column;
  }

  /** Like `share`, for bytes. */
  shareBytes(name: string, values: Uint8Array): Uint8Array {
    const column = this.bytes(name, values.length);
    column.set(values);
    return column;
  }

  protected override allocate(size: number): ArrayBufferLike {
    return new SharedArrayBuffer(size);
  }
}

/** A column of zeros in shared memory, for a single use. */
export function sharedInts(length: number): Int32Array {
  return new Int32Array(new SharedArrayBuffer(length * 4));
}
