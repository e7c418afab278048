/** tskit's text tables: a file per table, with a header line and tab-separated columns. */
import { InputError, lineError, quote } from "../../runtime/errors.ts";
import type { Input } from "../../runtime/io/input.ts";
import { decodeText, forEachLine } from "../../runtime/io/lines.ts";
import { fromBase64, toBase64 } from "../../runtime/platform/encodings.ts";
import { type Column, type ColumnType, rowOf } from "./table.ts";
import {
  type AnyTable,
  IS_SAMPLE,
  rowError,
  storedName,
  type TableName,
  type Tables,
} from "./tables.ts";

type Value = number | string | ArrayLike<number>;

/** The columns that tell the tables apart. The first match counts. */
const SIGNATURES: readonly [TableName, string[]][] = [
  ["migrations", ["left", "right", "node", "source", "dest", "time"]],
  ["edges", ["left", "right", "parent", "child"]],
  ["edges", ["left", "right", "parent", "children"]],
  ["mutations", ["site", "node", "derived_state"]],
  ["sites", ["position", "ancestral_state"]],
  ["nodes", ["is_sample", "time"]],
  ["nodes", ["flags", "time"]],
  ["provenances", ["timestamp", "record"]],
  ["individuals", ["flags"]],
];
const NUMBER = /^[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?$/i;
const BASE64 = /^(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$/;

/**
 * Adds a file's rows to the table that its header shows it to be, and returns that table's name.
 */
export async function readTextTable(input: Input, tables: Tables): Promise<TableName> {
  let reader: RowReader | undefined;
  await forEachLine(input, (bytes, from, to, line) => {
    const text = decodeText(bytes.subarray(from, to), `${input.name} line ${line}`);
    const fail = (problem: string): InputError => lineError(input.name, line, problem);
    if (text.trimStart().startsWith("#")) return;
    if (reader) reader.read(text, fail);
    else reader = new RowReader(text, tables, fail);
  });
  if (!reader) throw new InputError(`${input.name}: there is no header line.`);
  reader.addHeldRow();
  return reader.name;
}

/** A table's lines. Numbers have all their digits, and metadata is in Base64. */
export function* formatTextTable(table: AnyTable): Generator<string> {
  const { columns, types } = table;
  const names = Object.keys(types);
  const isNodes = table.name === "nodes";
  yield `${["id", ...isNodes ? ["is_sample"] : [], ...names.map(storedName)].join("\t")}\n`;
  for (let row = 0; row < table.length; row++) {
    let line = isNodes ? `${row}\t${columns.flags[row] & IS_SAMPLE}` : `${row}`;
    for (const name of names) line += `\t${formatCell(table, row, name)}`;
    yield `${line}\n`;
  }
}

function formatCell(table: AnyTable, row: number, name: string): string {
  const { columns } = table;
  const offset = columns[`${name}Offset`] as Uint32Array | undefined;
  if (offset) return formatRagged(table, row, name, rowOf(columns[name], offset, row));
  const value = columns[name][row];
  return Number.isNaN(value) ? "unknown" : String(value);
}

function formatRagged(table: AnyTable, row: number, name: string, items: Column): string {
  if (!(items instanceof Uint8Array)) return items.join(",");
  if (name === "metadata") return toBase64(items);
  const text = decodeText(items, `${table.name} row ${row}`);
  // JSON reads the same with spaces for its line ends.
  if (name === "record") return text.replace(/[\t\r\n]/g, " ");
  if (!/[\t\r\n]|^\s|\s$/.test(text)) return text;
  const problem = `a text table cannot hold the ${storedName(name)} ${quote(text)}. Write .trees.`;
  throw rowError({ source: undefined }, table.name, row, problem);
}

type Fail = (problem: string) => InputError;

class RowReader {
  readonly name: TableName;
  readonly #table: AnyTable;
  readonly #header: string[];
  /** Per column of the file, the table's name for it, if it has one. */
  readonly #columns: (string | undefined)[];
  readonly #isTabbed: boolean;
  /** R and spreadsheets quote the header, and then the text in the rows. */
  readonly #isQuoted: boolean;
  /** The latest row of provenances. tskit writes a record's line ends as they are. */
  #heldRow: Record<string, Value> | undefined;

  constructor(text: string, tables: Tables, fail: Fail) {
    this.#isTabbed = text.includes("\t");
    this.#isQuoted = text.trimStart().startsWith('"');
    const header = this.#split(text.toLowerCase());
    this.#header = header;
    const name = SIGNATURES.find(([, needed]) => needed.every((c) => header.includes(c)))?.[0] ??
      (header.every((c) => c === "id" || c === "metadata") ? "populations" : undefined);
    if (!name) {
      throw fail(
        `${quote(text)} is not the header of one of tskit's text tables, such as ` +
          '"left right parent child". A tree sequence is needed here: .trees, .tsz or text tables.',
      );
    }
    this.name = name;
    this.#table = tables[name] as AnyTable;
    const known = Object.keys(this.#table.types);
    this.#columns = header.map((stored) => known.find((column) => storedName(column) === stored));
  }

  read(text: string, fail: Fail): void {
    const table = this.#table;
    const header = this.#header;
    if (this.#heldRow && header[0] === "id" && !/^"?\d+"?\s/.test(text)) {
      this.#heldRow.record += `\n${text.trimEnd()}`;
      return;
    }
    this.addHeldRow();
    const fields = this.#split(text);
    // tskit ends each row of provenances with a tab.
    if (fields.length === header.length + 1 && fields.at(-1) === "") fields.pop();
    if (fields.length > header.length) {
      throw fail(`there are ${fields.length} columns, and the header has ${header.length}.`);
    }

    const row: Record<string, Value> = {};
    let children: number[] | undefined;
    let isSample: boolean | undefined;
    header.forEach((stored, i) => {
      const cell = { text: fields[i] ?? "", column: stored, fail };
      const name = this.#columns[i];
      if (stored === "child" || (stored === "children" && !header.includes("child"))) {
        children = parseList(cell, Int32Array);
      } else if (stored === "is_sample") {
        isSample = parseBoolean(cell);
      } else if (stored === "id" && this.name !== "edges") {
        if (parseNumber(cell, Int32Array) === table.length) return;
        throw fail(`id is ${cell.text} in row ${table.length}. IDs must count up from 0.`);
      } else if (name) {
        row[name] = name === "metadata" ? parseMetadata(cell) : parseValue(cell, table.types[name]);
      }
    });

    if (isSample !== undefined) {
      row.flags = (Number(row.flags ?? 0) & ~IS_SAMPLE) | (isSample ? IS_SAMPLE : 0);
    }
    // A row of the older edgeset format has several children, and becomes an edge for each.
    if (this.name === "provenances") this.#heldRow = row;
    else if (!children) table.add(row as never);
    for (const child of children ?? []) table.add({ ...row, child } as never);
  }

  addHeldRow(): void {
    if (this.#heldRow) this.#table.add(this.#heldRow as never);
    this.#heldRow = undefined;
  }

  /** Tabs separate columns, which may then be empty; in a line without tabs, spaces do. */
  #split(text: string): string[] {
    const fields = this.#isTabbed && text.includes("\t")
      ? text.split("\t").map((field) => field.trim())
      : text.trim().replace(/\s*,\s*/g, ",").split(/\s+/);
    if (!this.#isQuoted) return fields;
    return fields.map((field) =>
      /^".*"$/.test(field) ? field.slice(1, -1).replaceAll('""', '"') : field
    );
  }
}

/** One field of a row, with what an error about it needs. */
interface Cell {
  readonly text: string;
  readonly column: string;
  readonly fail: Fail;
}

function parseValue(cell: Cell, { array, ragged, fallback }: ColumnType): Value {
  if (ragged && array === Uint8Array) return cell.text;
  if (ragged) return cell.text === "" ? [] : parseList(cell, array);
  if (Number.isNaN(fallback) && /^(unknown|nan)$/i.test(cell.text)) return NaN;
  return parseNumber(cell, array);
}

function parseMetadata({ text }: Cell): Value {
  return BASE64.test(text) ? fromBase64(text) : text;
}

function parseBoolean(cell: Cell): boolean {
  if (/^(true|false)$/i.test(cell.text)) return cell.text.toLowerCase() === "true";
  return parseNumber(cell, Int32Array) !== 0;
}

function parseList(cell: Cell, array: ColumnType["array"]): number[] {
  return cell.text.split(",").map((item) => parseNumber({ ...cell, text: item.trim() }, array));
}

function parseNumber({ text, column, fail }: Cell, array: ColumnType["array"]): number {
  const value = NUMBER.test(text) ? Number(text) : NaN;
  if (fits(value, array)) return value;
  if (text === "") throw fail(`${column} is missing. Is the file truncated?`);
  const needed = array === Float64Array ? "a number" : "a whole number in range";
  throw fail(`${column} is ${quote(text)}, which is not ${needed}.`);
}

function fits(value: number, array: ColumnType["array"]): boolean {
  if (array === Float64Array) return !Number.isNaN(value);
  return value === (array === Uint32Array ? value >>> 0 : value | 0);
}
