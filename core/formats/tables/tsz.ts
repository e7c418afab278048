/** tszip's `.tsz` file: a ZIP of Zarr arrays, with coordinates as indexes into one sorted list. */
import { crc32 } from "node:zlib";
import { unzipSync, zipSync } from "fflate";
import { upperBound } from "../../runtime/collections/sort.ts";
import { causeOf, InputError, quote } from "../../runtime/errors.ts";
import { type Arrays, damaged } from "./arrays.ts";
import type { Column } from "./table.ts";
import { rowError } from "./tables.ts";
import {
  describeArray,
  type Files,
  jsonFile,
  parseJsonFile,
  readArray,
  writeArray,
} from "./zarr.ts";

const COORDINATE_KEYS = [
  "edges/left",
  "edges/right",
  "migrations/left",
  "migrations/right",
  "sites/position",
];
const DELTA_KEYS = /_offset$|^edges\/parent$|^sites\/position$/;

// A chunk of zeros has no file. This many values may be absent, and 64 per value that is stored.
const ABSENT_VALUES = 1 << 24;
const ABSENT_PER_STORED = 64;

/** Blosc's chunks hardly shrink again, so a ZIP that expands further than this is no `.tsz`. */
const MAX_EXPANSION = 100;
const DIRECTORY_ENTRY = 0x02014b50;

export async function readTsz(source: string, zip: Uint8Array): Promise<Arrays> {
  const files = unzip(source, zip);
  const attributes = files[".zattrs"] ? parseJsonFile(source, files, ".zattrs") : {};
  if (attributes.format_name !== "tszip") {
    throw new InputError(`${source}: this is a ZIP archive, but not a tszip file.`);
  }
  if ((attributes.format_version as number[] | undefined)?.[0] !== 1) {
    throw new InputError(`${source}: only version 1 of the tszip format is read.`);
  }
  const described = Object.keys(files)
    .filter((path) => path.endsWith("/.zarray") && !/^(indexes|encoding_version)\//.test(path))
    .map((path) => describeArray(source, files, path.slice(0, -"/.zarray".length)));
  const arrays: Arrays = new Map();
  // Whole arrays come first, since only what has been decoded can vouch for what is absent.
  described.sort((a, b) => (a.length - a.stored) - (b.length - b.stored));
  let allowance = ABSENT_VALUES;
  for (const array of described) {
    allowance -= array.length - array.stored;
    if (allowance < 0) {
      throw damaged(
        source,
        `${array.key} has ${array.length} rows, and ends at row ${array.stored}`,
      );
    }
    arrays.set(array.key, await readArray(source, files, array));
    allowance += ABSENT_PER_STORED * array.stored;
  }
  restoreCoordinates(source, arrays);
  return arrays.set("sequence_length", Float64Array.of(Number(attributes.sequence_length)));
}

export async function writeTsz(contents: Arrays, provenance: object): Promise<Uint8Array> {
  const arrays = new Map(contents) as Map<string, Column>;
  const group = jsonFile({ zarr_format: 2 });
  const [length] = arrays.get("sequence_length")!;
  arrays.delete("sequence_length");
  arrays.set("encoding_version", Int32Array.of(1, 6));
  indexCoordinates(arrays, length);
  const files: Files = {
    ".zgroup": group,
    ".zattrs": jsonFile({
      format_name: "tszip",
      format_version: [1, 0],
      sequence_length: length,
      provenance,
    }),
  };
  for (const [key, values] of arrays) {
    if (key.includes("/")) files[`${key.split("/")[0]}/.zgroup`] = group;
    await writeArray(files, key, values, DELTA_KEYS.test(key));
  }
  if (Object.values(files).reduce((size, file) => size + file.length + 256, 0) >= 2 ** 32) {
    throw new InputError("a .tsz file of 4 GiB or more cannot be written. Write .trees.");
  }
  return zipSync(files, { level: 0, mtime: new Date(2000, 0, 1) });
}

/** Of several entries with one name, the last counts. */
function unzip(source: string, zip: Uint8Array): Files {
  let files: Files;
  let room = MAX_EXPANSION * zip.length;
  let entries = 0;
  try {
    files = unzipSync(zip, {
      filter({ size, originalSize }): boolean {
        room -= Math.max(size, originalSize);
        entries++;
        if (room < 0 || entries > zip.length / 32) throw new Error("it expands beyond reason");
        return true;
      },
    });
  } catch (error) {
    throw damaged(source, `the ZIP archive cannot be opened (${causeOf(error)})`);
  }
  const sums = checksums(zip);
  for (const [path, file] of Object.entries(files)) {
    if (!sums.has(crc32(file))) throw damaged(source, `${quote(path)} fails its checksum`);
  }
  return files;
}

/** The CRC-32 of every directory entry. fflate checks none, and Blosc has none of its own. */
function checksums(zip: Uint8Array): Set<number> {
  const view = new DataView(zip.buffer, zip.byteOffset, zip.length);
  const sums = new Set<number>();
  const firstByte = DIRECTORY_ENTRY & 0xff;
  for (
    let at = zip.indexOf(firstByte);
    at >= 0 && at + 20 <= zip.length;
    at = zip.indexOf(firstByte, at + 1)
  ) {
    if (view.getUint32(at, true) === DIRECTORY_ENTRY) sums.add(view.getUint32(at + 16, true));
  }
  return sums;
}

function restoreCoordinates(source: string, arrays: Arrays): void {
  const coordinates = arrays.get("coordinates");
  if (!coordinates) throw damaged(source, "the coordinates are missing");
  arrays.delete("coordinates");
  for (const key of COORDINATE_KEYS) {
    const indexes = arrays.get(key);
    if (!indexes) continue;
    const values = new Float64Array(indexes.length);
    const [table, column] = key.split("/");
    for (let row = 0; row < values.length; row++) {
      const value = coordinates[Number(indexes[row])];
      if (value === undefined) throw rowError({ source }, table, row, `${column} is out of range.`);
      values[row] = Number(value);
    }
    arrays.set(key, values);
  }
}

function indexCoordinates(arrays: Map<string, Column>, length: number): void {
  const columns = COORDINATE_KEYS.map((key) => arrays.get(key)!);
  const all = new Float64Array(columns.reduce((size, column) => size + column.length, 2));
  // The list always has the two ends of the sequence.
  all.set([0, length]);
  let at = 2;
  for (const column of columns) {
    all.set(column, at);
    at += column.length;
  }
  const coordinates = all.sort().filter((value, i) => i === 0 || value !== all[i - 1]);
  arrays.set("coordinates", coordinates);
  COORDINATE_KEYS.forEach((key, i) => {
    const indexes = new Int32Array(columns[i].length);
    columns[i].forEach((value, row) => {
      indexes[row] = upperBound(coordinates, 0, coordinates.length, value) - 1;
    });
    arrays.set(key, indexes);
  });
}
