/**
 * LEB128, WebAssembly's encoding of integers: seven bits a byte, lowest first, with the top bit set
 * in every byte but the last.
 */

const PAYLOAD = 0x7f;
const MORE_FOLLOWS = 0x80;
const SIGN = 0x40;

/** Encodes a size, an index or an offset, from 0 to 2^32 - 1. */
export function unsignedLeb128(value: number): number[] {
  if (value !== value >>> 0) throw new RangeError(`cannot encode ${value} as a WebAssembly u32`);
  const bytes: number[] = [];
  for (; value > PAYLOAD; value >>>= 7) bytes.push((value & PAYLOAD) | MORE_FOLLOWS);
  bytes.push(value);
  return bytes;
}

/** Encodes a constant, from -2^31 to 2^31 - 1. */
export function signedLeb128(value: number): number[] {
  if (value !== (value | 0)) throw new RangeError(`cannot encode ${value} as a WebAssembly i32`);
  const bytes: number[] = [];
  for (;;) {
    const payload = value & PAYLOAD;
    value >>= 7;
    // The decoder extends the last byte's sign bit, so that bit must agree with all that is left.
    if (value === (payload & SIGN ? -1 : 0)) return [...bytes, payload];
    bytes.push(payload | MORE_FOLLOWS);
  }
}
