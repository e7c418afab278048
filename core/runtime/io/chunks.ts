/** Bytes in pieces, as they pass from a source to a destination. */

export type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

const TEXT_CHUNK_SIZE = 1 << 16;

export function concatenate(parts: readonly Uint8Array[]): Uint8Array {
  if (parts.length === 1) return parts[0];
  const whole = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

export function utf8(text: string): Uint8Array {
  return new TextEncoder().encode(text);
}

export function startsWith(bytes: Uint8Array, prefix: ArrayLike<number>): boolean {
  for (let i = 0; i < prefix.length; i++) if (bytes[i] !== prefix[i]) return false;
  return true;
}

/** Encodes many short strings as fewer, larger chunks. */
export function* encodeText(parts: Iterable<string>): Generator<Uint8Array> {
  const encoder = new TextEncoder();
  let text = "";
  for (const part of parts) {
    text += part;
    if (text.length < TEXT_CHUNK_SIZE) continue;
    yield encoder.encode(text);
    text = "";
  }
  yield encoder.encode(text);
}

/** A chunk that is made when its turn comes, such as the index of the output before it. */
export function* lazily(make: () => Uint8Array): Generator<Uint8Array> {
  yield make();
}

/** The same memory, as bytes. */
export function asBytes(words: Int32Array): Uint8Array {
  return new Uint8Array(words.buffer, words.byteOffset, words.byteLength);
}

/**
 * Frees an array's memory now, and not at some later garbage collection. It is empty afterwards.
 */
export function release({ buffer }: ArrayBufferView): void {
  if (buffer instanceof ArrayBuffer && !buffer.detached) buffer.transfer(0);
}
