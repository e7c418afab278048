/**
 * Our own binary files: a line of JSON, and then columns of little-endian 32-bit integers. The JSON
 * has `format`, `version`, each column's length, their `digest`, and the format's own fields.
 */
import { InputError } from "../../runtime/errors.ts";
import { parseJson, readAll, withInput } from "../../runtime/io/input.ts";
import { LF } from "../../runtime/io/lines.ts";
import type { DataSource } from "../../runtime/io/source.ts";
import { checkFormat, digestOf } from "./shard.ts";

export interface ColumnFile<Fields> {
  readonly name: string;
  readonly version: number;
  /** Of the fields and the columns. */
  readonly digest: string;
  readonly fields: Fields;
  readonly columns: Int32Array[];
}

const MAX_SIZE = 2 ** 34;

export function* writeColumnFile(
  format: string,
  fields: object,
  columns: readonly Int32Array[],
  version: number = 1,
): Generator<Uint8Array> {
  const lengths = columns.map(({ length }) => length);
  const digest = digestOf(JSON.stringify(fields), ...columns);
  yield new TextEncoder().encode(
    `${JSON.stringify({ format, version, fields, lengths, digest })}\n`,
  );
  for (const { buffer, byteOffset, byteLength } of columns) {
    yield new Uint8Array(buffer, byteOffset, byteLength);
  }
}

export function readColumnFile<Fields>(
  source: DataSource,
  format: string,
  latestVersion: number = 1,
): Promise<ColumnFile<Fields>> {
  return withInput(source, "the file", async (input) => {
    const bytes = await readAll(input, MAX_SIZE);
    const { name } = input;
    let at = bytes.indexOf(LF) + 1;
    const header = parseJson(bytes.subarray(0, at));
    checkFormat(header, format, name, latestVersion);
    const { version, fields, lengths, digest } = header!;
    const columns: Int32Array[] = [];
    for (const length of Array.isArray(lengths) ? lengths : []) {
      if (!(Number.isInteger(length) && length >= 0 && at + 4 * length <= bytes.length)) break;
      const end = at + 4 * length;
      columns.push(new Int32Array(bytes.slice(at, end).buffer));
      at = end;
    }
    if (at === bytes.length && digest === digestOf(JSON.stringify(fields ?? null), ...columns)) {
      return { name, version: version as number, digest, fields: fields as Fields, columns };
    }
    throw new InputError(`${name}: the file is truncated or damaged. Make it again.`);
  });
}
