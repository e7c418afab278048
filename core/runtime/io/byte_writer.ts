const encoder = new TextEncoder();
/** Up to this many bytes, a loop is quicker than making a view to copy. */
const LOOP_LIMIT = 32;
const POWERS_OF_TEN = Int32Array.from({ length: 10 }, (_, power) => 10 ** power);
/** "00" to "99", end to end. */
const DIGIT_PAIRS = encoder.encode(
  Array.from({ length: 100 }, (_, i) => `${i}`.padStart(2, "0")).join(""),
);

/** Bytes that are appended to. Any call that adds some may replace `bytes`. */
export class ByteWriter {
  bytes: Uint8Array;
  length = 0;

  /** Takes a capacity, or memory to write over. */
  constructor(room: number | ArrayBufferLike = 256) {
    this.bytes = new Uint8Array(room as number);
  }

  /** Makes room for `extra` more bytes, and returns `bytes`. */
  reserve(extra: number): Uint8Array {
    if (this.length + extra > this.bytes.length) this.#grow(extra);
    return this.bytes;
  }

  byte(value: number): void {
    this.reserve(1)[this.length++] = value;
  }

  copy(source: Uint8Array, from: number = 0, to: number = source.length): void {
    const bytes = this.reserve(to - from);
    if (to - from > LOOP_LIMIT) bytes.set(source.subarray(from, to), this.length);
    else for (let i = from, at = this.length; i < to; i++) bytes[at++] = source[i];
    this.length += to - from;
  }

  text(value: string): void {
    const bytes = this.reserve(3 * value.length);
    let i = 0;
    let at = this.length;
    if (value.length <= LOOP_LIMIT) {
      // Short ASCII text is copied by hand, and the encoder takes over at any other character.
      for (; i < value.length; i++) {
        const code = value.charCodeAt(i);
        if (code >= 128) break;
        bytes[at++] = code;
      }
    }
    if (i < value.length) at += encoder.encodeInto(value.slice(i), bytes.subarray(at)).written;
    this.length = at;
  }

  /** Appends a number in decimal. */
  number(value: number): void {
    if ((value | 0) !== value || value < 0) this.text(String(value));
    else this.length = putCount(this.reserve(10), this.length, value | 0);
  }

  /** Appends an integer as four bytes, in little-endian order. */
  int32(value: number): void {
    const bytes = this.reserve(4);
    for (let shift = 0; shift < 32; shift += 8) bytes[this.length++] = value >> shift;
  }

  /** The bytes so far, without a copy. */
  view(): Uint8Array {
    return this.bytes.subarray(0, this.length);
  }

  /** A copy of the bytes so far. The writer starts again. */
  take(): Uint8Array {
    const taken = this.bytes.slice(0, this.length);
    this.length = 0;
    return taken;
  }

  /** Removes the first `count` bytes, and moves the rest to the start. */
  dropFirst(count: number): void {
    this.bytes.copyWithin(0, count, this.length);
    this.length -= count;
  }

  #grow(extra: number): void {
    // The capacity is a multiple of 8, so that callers can view the bytes as wider words.
    const capacity = Math.max(this.length + extra, 2 * this.bytes.length);
    const grown = new Uint8Array(8 * Math.ceil(capacity / 8));
    grown.set(this.view());
    this.bytes = grown;
  }
}

/** Writes an integer from 0 to 2^31 - 1 in decimal, and returns where it ends. */
export function putCount(bytes: Uint8Array, at: number, value: number): number {
  value |= 0;
  let end = at + 1;
  while (end - at < POWERS_OF_TEN.length && value >= POWERS_OF_TEN[end - at]) end++;
  // Two digits at a time, since each division must wait for the one before.
  let i = end;
  for (; i - at >= 2; i -= 2) {
    const hundreds = (value / 100) | 0;
    const pair = 2 * (value - 100 * hundreds);
    bytes[i - 2] = DIGIT_PAIRS[pair];
    bytes[i - 1] = DIGIT_PAIRS[pair + 1];
    value = hundreds;
  }
  if (i > at) bytes[at] = 48 + value;
  return end;
}
