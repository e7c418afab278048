/** Tables as named arrays, `table/column`, which is how both `.trees` and `.tsz` hold them. */
import { InputError } from "../../runtime/errors.ts";
import { decodeText } from "../../runtime/io/lines.ts";
import type { Column, ColumnType } from "./table.ts";
import { allTables, type AnyTable, rowError, storedName, Tables } from "./tables.ts";

export type StoredArray =
  | Column
  | Int8Array
  | Int16Array
  | Uint16Array
  | Float32Array
  | BigInt64Array
  | BigUint64Array;
export type Arrays = Map<string, StoredArray>;

/** The orders in which a sweep from left to right adds and removes edges. */
export interface EdgeIndex {
  readonly insertion: Int32Array;
  readonly removal: Int32Array;
}

/** Columns that came after version 12.0. */
const OPTIONAL = new Set([
  "edges/metadata",
  "migrations/metadata",
  "mutations/time",
  "individuals/parents",
]);
/** The NaN that stands for an unknown time. JavaScript may alter a NaN that it reads. */
const UNKNOWN_TIME = 0x7ff874736b697421n;

export function bytesOf(array: ArrayBufferView): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

/** Checks the arrays' shapes, and takes them over. Those it does not know stay in `arrays`. */
export function tablesFromArrays(source: string, arrays: Arrays): Tables {
  const take = (key: string): StoredArray | undefined => {
    const array = arrays.get(key);
    arrays.delete(key);
    return array;
  };
  const bytes = (key: string): Uint8Array => {
    const array = take(key);
    return array ? convert(source, key, array, Uint8Array) as Uint8Array : new Uint8Array(0);
  };
  const text = (key: string): string => decodeText(bytes(key), `${source}: ${key}`);

  const length = take("sequence_length");
  if (length?.length !== 1) throw damaged(source, "there is no sequence length");
  const tables = new Tables(Number(length[0]));
  tables.source = source;
  if (arrays.has("time_units")) tables.timeUnits = text("time_units");
  tables.metadata = bytes("metadata");
  tables.metadataSchema = text("metadata_schema");
  if (arrays.keys().some((key) => key.startsWith("reference_sequence/"))) {
    tables.referenceSequence = {
      data: bytes("reference_sequence/data"),
      url: text("reference_sequence/url"),
      metadata: bytes("reference_sequence/metadata"),
      metadataSchema: text("reference_sequence/metadata_schema"),
    };
  }
  for (const table of allTables(tables)) {
    table.metadataSchema = text(`${table.name}/metadata_schema`);
    fillTable(source, table, take);
  }
  return tables;
}

/** The arrays of `tables`, without copies. */
export function arraysOfTables(tables: Tables, index: EdgeIndex): Arrays {
  const arrays: Arrays = new Map();
  const encoder = new TextEncoder();
  const put = (key: string, value: StoredArray | string): void => {
    arrays.set(key, typeof value === "string" ? encoder.encode(value) : value);
  };
  put("sequence_length", Float64Array.of(tables.sequenceLength));
  put("time_units", tables.timeUnits);
  put("metadata", tables.metadata);
  put("metadata_schema", tables.metadataSchema);
  for (const [name, value] of Object.entries(tables.referenceSequence ?? {})) {
    put(`reference_sequence/${storedName(name)}`, value);
  }
  for (const { name, columns, metadataSchema } of allTables(tables)) {
    for (const column in columns) put(`${name}/${storedName(column)}`, columns[column]);
    if (columns.metadata) put(`${name}/metadata_schema`, metadataSchema);
  }
  const time = tables.mutations.columns.time.slice();
  const bits = new BigUint64Array(time.buffer);
  for (let i = 0; i < time.length; i++) if (Number.isNaN(time[i])) bits[i] = UNKNOWN_TIME;
  put("mutations/time", time);
  put("indexes/edge_insertion_order", index.insertion);
  put("indexes/edge_removal_order", index.removal);
  return arrays;
}

export function damaged(source: string, problem: string): InputError {
  return new InputError(`${source}: ${problem}. Is the file truncated or damaged?`);
}

function fillTable(
  source: string,
  table: AnyTable,
  take: (key: string) => StoredArray | undefined,
): void {
  const columns: Record<string, Column> = {};
  let rows: number | undefined;
  for (const [name, { array, ragged }] of Object.entries(table.types)) {
    const key = `${table.name}/${storedName(name)}`;
    const data = take(key);
    const offsets = ragged && take(`${key}_offset`);
    if (!data && !offsets && OPTIONAL.has(key)) continue;
    if (!data || (ragged && !offsets?.length)) throw damaged(source, `${key} is missing`);
    const count = offsets ? offsets.length - 1 : data.length;
    rows ??= count;
    if (count !== rows) {
      const problem = `${storedName(name)} has ${count} rows, and the columns before it ${rows}.`;
      throw rowError({ source }, table.name, Math.min(count, rows), problem);
    }
    columns[name] = convert(source, key, data, array);
    if (!offsets) continue;
    const offset = convert(source, `${key}_offset`, offsets, Uint32Array);
    const row = firstBadOffset(offset, data.length);
    if (row >= 0) {
      const problem = `${storedName(name)} runs from ${offset[row]} to ` +
        `${offset[row + 1] ?? offset[row]}, which does not fit a column of ${data.length}.`;
      throw rowError({ source }, table.name, row, problem);
    }
    columns[`${name}Offset`] = offset;
  }
  table.assign(rows ?? 0, columns);
}

function firstBadOffset(offset: Column, size: number): number {
  if (offset[0] !== 0) return 0;
  const rows = offset.length - 1;
  for (let i = 0; i < rows; i++) if (offset[i] > offset[i + 1] || offset[i + 1] > size) return i;
  return offset[rows] === size ? -1 : Math.max(rows - 1, 0);
}

/** `array` in the type of a column, if each of its values fits. */
function convert(
  source: string,
  key: string,
  array: StoredArray,
  type: ColumnType["array"],
): Column {
  if (array.constructor === type) return array as Column;
  if (type === Uint8Array && array instanceof Int8Array) return bytesOf(array);
  const column = new type(array.length);
  for (let i = 0; i < array.length; i++) {
    const value = Number(array[i]);
    column[i] = value;
    if (column[i] !== value && !Number.isNaN(column[i])) {
      const [table, name] = key.split("/");
      throw rowError({ source }, table, i, `${name ?? "the value"} is ${value}, out of range.`);
    }
  }
  return column;
}
