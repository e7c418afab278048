/**
 * The `.trees` file: a header, a descriptor per array, the keys, and the arrays at multiples of 8.
 */
import { crc32 } from "node:zlib";
import { InputError, quote } from "../../runtime/errors.ts";
import { startsWith } from "../../runtime/io/chunks.ts";
import { readSome, type Seekable } from "../../runtime/io/seekable.ts";
import { toHex } from "../../runtime/platform/encodings.ts";
import { type Arrays, bytesOf, damaged, type StoredArray } from "./arrays.ts";

const MAGIC = [0x89, 0x4b, 0x41, 0x53, 0x0d, 0x0a, 0x1a, 0x0a];
const HEADER_SIZE = 64;
const DESCRIPTOR_SIZE = 64;
const MAX_KEY_SIZE = 1024;
const FORMAT_NAME = "tskit.trees";
const MAJOR_VERSION = 12;
const MINOR_VERSION = 7;
/** By type code. */
const TYPES = [
  Int8Array,
  Uint8Array,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  BigInt64Array,
  BigUint64Array,
  Float32Array,
  Float64Array,
];
const PROBE_SIZE = 1 << 16;

export function isKastore(head: Uint8Array): boolean {
  return startsWith(head, MAGIC);
}

/** The arrays of a `.trees` file, without its edge index, which simplification has no use for. */
export function readTreesFile(file: Seekable): Arrays {
  const { name } = file;
  const header = new DataView(readSome(file, 0, HEADER_SIZE).buffer);
  if (header.byteLength < HEADER_SIZE) throw damaged(name, "the header is incomplete");
  const count = header.getUint32(12, true);
  const size = Number(header.getBigUint64(16, true));
  let free = HEADER_SIZE + count * DESCRIPTOR_SIZE;
  if (header.getUint16(8, true) !== 1 || free > Math.min(size, file.size)) {
    throw damaged(name, "the header does not fit the file");
  }
  const arrays: Arrays = new Map();
  for (let item = 0; item < count; item++) {
    const at = HEADER_SIZE + item * DESCRIPTOR_SIZE;
    const descriptor = new DataView(readSome(file, at, DESCRIPTOR_SIZE).buffer);

    // After its type, a descriptor has these four 64-bit fields.
    const [keyStart, keySize, start, length] = [8, 16, 24, 32]
      .map((field) => Number(descriptor.getBigUint64(field, true)));
    const type = TYPES[descriptor.getUint8(0)];
    if (!type || keySize === 0 || keySize > MAX_KEY_SIZE || keyStart + keySize > file.size) {
      throw damaged(name, `the description of array ${item} does not fit the file`);
    }
    const key = new TextDecoder().decode(readSome(file, keyStart, keySize));
    // Arrays may not overlap, so together they are no larger than the file.
    if (start < free) throw damaged(name, `${quote(key)} overlaps the array before it`);
    free = start + length * type.BYTES_PER_ELEMENT;
    if (free > Math.min(size, file.size)) {
      const row = Math.max(0, Math.floor((file.size - start) / type.BYTES_PER_ELEMENT));
      throw damaged(name, `${quote(key)} has ${length} rows, and the file ends at row ${row}`);
    }
    if (!key.startsWith("indexes/")) arrays.set(key, fill(new type(length), file, start));
  }
  if (file.size !== size) {
    if (!isKastore(readSome(file, size, MAGIC.length))) {
      throw damaged(name, `the header gives ${size} bytes, and there are ${file.size}`);
    }
    throw new InputError(`${name}: several tree sequences follow one another. Give one per file.`);
  }
  checkFormat(name, arrays);
  for (const key of ["format/name", "format/version", "uuid"]) arrays.delete(key);
  return arrays;
}

export function* writeTreesFile(contents: Arrays): Generator<Uint8Array> {
  const encoder = new TextEncoder();
  const arrays = new Map(contents);
  const signed = (bytes: Uint8Array): Int8Array =>
    new Int8Array(bytes.buffer, bytes.byteOffset, bytes.length);
  // tskit insists on signed bytes for these.
  for (const key of ["metadata", "metadata_schema", "time_units"]) {
    arrays.set(key, signed(arrays.get(key) as Uint8Array));
  }
  arrays.set("uuid", signed(encoder.encode(uuidOf(contents))));
  arrays.set("format/name", signed(encoder.encode(FORMAT_NAME)));
  arrays.set("format/version", Uint32Array.of(MAJOR_VERSION, MINOR_VERSION));

  const keys = [...arrays.keys()].sort();
  let keyStart = HEADER_SIZE + keys.length * DESCRIPTOR_SIZE;
  const head = new Uint8Array(keyStart + keys.join("").length);
  const view = new DataView(head.buffer);
  const parts: Uint8Array[] = [head];
  let size = head.length;
  keys.forEach((key, item) => {
    const array = arrays.get(key)!;
    const at = HEADER_SIZE + item * DESCRIPTOR_SIZE;
    const padding = (8 - size % 8) % 8;
    view.setUint8(at, TYPES.findIndex((type) => array instanceof type));
    [keyStart, key.length, size + padding, array.length]
      .forEach((value, i) => view.setBigUint64(at + 8 + 8 * i, BigInt(value), true));
    head.set(encoder.encode(key), keyStart);
    keyStart += key.length;
    size += padding + array.byteLength;
    parts.push(new Uint8Array(padding), bytesOf(array));
  });
  head.set(MAGIC);
  view.setUint16(8, 1, true);
  view.setUint32(12, keys.length, true);
  view.setBigUint64(16, BigInt(size), true);
  yield* parts;
}

function checkFormat(name: string, arrays: Arrays): void {
  const format = arrays.get("format/name");
  const [major, minor] = arrays.get("format/version") ?? [];
  if (!format || new TextDecoder().decode(format) !== FORMAT_NAME) {
    throw new InputError(`${name}: this is a kastore file, but not a tree sequence.`);
  }
  if (major === MAJOR_VERSION) return;
  const remedy = major < MAJOR_VERSION ? ' Convert it with "tskit upgrade" from tskit 0.5.' : "";
  throw new InputError(`${name}: the format is ${major}.${minor}; only 12.x is read.${remedy}`);
}

/**
 * Reads an array, and skips its leading zeros, since memory that is never written to costs nothing.
 */
function fill(array: StoredArray, file: Seekable, start: number): StoredArray {
  const bytes = bytesOf(array);
  const probe = new Int32Array(PROBE_SIZE / 4);
  let at = 0;
  for (; at + PROBE_SIZE <= bytes.length; at += PROBE_SIZE) {
    file.read(bytesOf(probe), start + at);
    if (!isZero(probe)) break;
  }
  file.read(bytes.subarray(at), start + at);
  return array;
}

function isZero(words: Int32Array): boolean {
  for (let i = 0; i < words.length; i++) if (words[i] !== 0) return false;
  return true;
}

/** An ID that follows from the content, so that equal tables give equal files. */
function uuidOf(arrays: Arrays): string {
  const sums = new Uint32Array(4);
  arrays.values().forEach((array, i) => {
    if (array.length > 0) sums[i % 4] = crc32(bytesOf(array), sums[i % 4]);
  });
  return toHex(bytesOf(sums)).replace(/(.{8})(.{4}).(.{3}).(.{3})/, "$1-$2-8$3-8$4-");
}
