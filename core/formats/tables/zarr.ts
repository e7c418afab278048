/** One-dimensional Zarr v2 arrays with Blosc chunks, as files in a map. */
import Blosc from "numcodecs/blosc";
import { causeOf } from "../../runtime/errors.ts";
import { parseJson } from "../../runtime/io/input.ts";
import { bytesOf, damaged, type StoredArray } from "./arrays.ts";

export type Files = Record<string, Uint8Array>;

const TYPES = {
  "|i1": Int8Array,
  "|u1": Uint8Array,
  "<i2": Int16Array,
  "<u2": Uint16Array,
  "<i4": Int32Array,
  "<u4": Uint32Array,
  "<i8": BigInt64Array,
  "<u8": BigUint64Array,
  "<f4": Float32Array,
  "<f8": Float64Array,
};
type TypeName = keyof typeof TYPES;

const CHUNK_LENGTH = 1 << 22;
const MAX_CHUNK_BYTES = 1 << 30;
const BLOSC_HEADER_SIZE = 16;
const COMPRESSOR = { id: "blosc", cname: "zstd", clevel: 5, shuffle: 1, blocksize: 0 } as const;

/** What a `.zarray` file says. */
export interface ZarrArray {
  readonly key: string;
  readonly type: TypeName;
  readonly length: number;
  readonly chunkLength: number;
  /** The value throughout a chunk that has no file. */
  readonly fill: number;
  readonly isDelta: boolean;
  /** How many of its values lie in chunks that have a file. */
  readonly stored: number;
}

export function jsonFile(value: unknown): Uint8Array {
  return new TextEncoder().encode(JSON.stringify(value));
}

export function parseJsonFile(source: string, files: Files, path: string): Record<string, unknown> {
  const value = files[path] && parseJson(files[path]);
  if (value) return value;
  throw damaged(source, `${path} is missing or is not JSON`);
}

export function describeArray(source: string, files: Files, key: string): ZarrArray {
  const meta = parseJsonFile(source, files, `${key}/.zarray`);
  const sole = (list: unknown): number =>
    Array.isArray(list) && list.length === 1 && Number.isSafeInteger(list[0]) ? list[0] : -1;
  const length = sole(meta.shape);
  const chunkLength = Math.max(1, sole(meta.chunks));
  const filters = JSON.stringify(meta.filters ?? []);
  const type = meta.dtype as TypeName;
  const isDelta = /^\[\{[^{]*"id":"delta"[^{]*\}\]$/.test(filters);
  const hasKnownEncoding = Object.hasOwn(TYPES, type) && (isDelta || filters === "[]") &&
    (meta.compressor as { id?: string } | null)?.id === "blosc";
  if (
    length < 0 || !hasKnownEncoding || chunkLength * TYPES[type].BYTES_PER_ELEMENT > MAX_CHUNK_BYTES
  ) throw damaged(source, `${key} is not stored as tszip stores a column`);
  let stored = 0;
  for (const path in files) {
    const first = path.startsWith(`${key}/`) ? +path.slice(key.length + 1) * chunkLength : NaN;
    if (first < length) stored += Math.min(chunkLength, length - first);
  }
  return { key, type, length, chunkLength, fill: Number(meta.fill_value ?? 0), isDelta, stored };
}

export async function readArray(
  source: string,
  files: Files,
  { key, type, length, chunkLength, fill, isDelta }: ZarrArray,
): Promise<StoredArray> {
  const width = TYPES[type].BYTES_PER_ELEMENT;
  const parts: [first: number, bytes: Uint8Array][] = [];
  for (const path in files) {
    const first = path.startsWith(`${key}/`) ? +path.slice(key.length + 1) * chunkLength : NaN;
    if (!(first >= 0 && first < length)) continue;
    try {
      const bytes = await decodeChunk(files[path], chunkLength * width);
      parts.push([first, bytes.slice(0, (length - first) * width)]);
    } catch (error) {
      throw damaged(source, `${key} cannot be decoded from row ${first} (${causeOf(error)})`);
    }
  }
  // Allocated only now that the chunks have shown their sizes to be true.
  const array = new TYPES[type](length);
  if (fill !== 0) array.fill((type.endsWith("8") && type !== "<f8" ? BigInt(fill) : fill) as never);
  for (const [first, bytes] of parts) {
    bytesOf(array).set(bytes, first * width);
    // Sums wrap around in the array's own type, and start again in each chunk.
    const values = array as Int32Array;
    const end = first + bytes.length / width;
    if (isDelta) {
      for (let i = first + 1; i < end; i++) values[i] += values[i - 1];
    }
  }
  return array;
}

/** Adds an array's files. Integers take the narrowest type that holds them. */
export async function writeArray(
  files: Files,
  key: string,
  values: Exclude<StoredArray, BigInt64Array | BigUint64Array>,
  isDelta: boolean,
): Promise<void> {
  const type = narrowestType(values);
  const chunkLength = Math.min(CHUNK_LENGTH, values.length || 1);
  files[`${key}/.zarray`] = jsonFile({
    zarr_format: 2,
    shape: [values.length],
    chunks: [chunkLength],
    dtype: type,
    fill_value: 0,
    order: "C",
    filters: isDelta ? [{ id: "delta", dtype: type, astype: type }] : null,
    compressor: COMPRESSOR,
  });
  const codec = Blosc.fromConfig(COMPRESSOR);
  for (let first = 0; first < values.length; first += chunkLength) {
    const chunk = new TYPES[type](chunkLength) as Int32Array;
    chunk.set(values.subarray(first, first + chunkLength));
    if (isDelta) {
      for (let i = chunkLength - 1; i > 0; i--) chunk[i] -= chunk[i - 1];
    }
    files[`${key}/${first / chunkLength}`] = await codec.encode(bytesOf(chunk));
  }
}

async function decodeChunk(chunk: Uint8Array, size: number): Promise<Uint8Array> {
  const header = new DataView(chunk.buffer, chunk.byteOffset, chunk.length);
  if (
    chunk.length < BLOSC_HEADER_SIZE || header.getUint32(4, true) !== size ||
    header.getUint32(12, true) !== chunk.length
  ) throw new Error("the chunk has another size");
  const bytes: Uint8Array = await Blosc.fromConfig(COMPRESSOR).decode(chunk);
  if (bytes.length !== size) throw new Error("the chunk is incomplete");
  return bytes;
}

function narrowestType(values: ArrayLike<number>): TypeName {
  if (values instanceof Float64Array) return "<f8";
  if (values instanceof Uint8Array) return "|u1";
  // A signed type holds one more negative value than positive ones.
  let max = 0;
  for (let i = 0; i < values.length; i++) max = Math.max(max, values[i], -1 - values[i]);
  if (values instanceof Int32Array) {
    if (max < 2 ** 7) return "|i1";
    return max < 2 ** 15 ? "<i2" : "<i4";
  }
  if (max < 2 ** 8) return "|u1";
  return max < 2 ** 16 ? "<u2" : "<u4";
}
