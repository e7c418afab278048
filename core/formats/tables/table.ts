import { quote, UsageError } from "../../runtime/errors.ts";

/** The arrays that columns are made of. */
export type Column = Float64Array | Int32Array | Uint32Array | Uint8Array;

export interface ColumnType {
  readonly array: new (length: number) => Column;
  /** Its rows differ in length, and a column named `…Offset` says where each starts. */
  readonly ragged?: true;
  /** The value of a row that gives none. Without one, a row must give it. */
  readonly fallback?: number;
}

/** A row to add: a number for each plain column, and text or numbers for each ragged one. */
export type Row<Columns> = {
  [Name in keyof Columns as Name extends `${string}Offset` ? never : Name]?:
    `${Name & string}Offset` extends keyof Columns ? string | ArrayLike<number> : number;
};

const encoder = new TextEncoder();
const NOTHING: readonly number[] = [];

/** One of tskit's tables: equally long columns, which can grow. */
export class Table<Columns> {
  /** The JSON schema of the rows' metadata, or "". */
  metadataSchema = "";
  #length = 0;
  /** The columns, with room to spare. */
  #store: Record<string, Column> = {};
  #views: Columns | undefined;
  readonly #entries: readonly [name: string, type: ColumnType, offsetName: string][];

  /** @internal */
  constructor(
    /** tskit's name for the table. */
    readonly name: string,
    /** @internal */
    readonly types: Readonly<Record<string, ColumnType>>,
  ) {
    this.#entries = Object.entries(types).map(([name, type]) => [name, type, `${name}Offset`]);
    for (const [name, type, offsetName] of this.#entries) {
      this.#store[name] = new type.array(0);
      if (type.ragged) this.#store[offsetName] = new Uint32Array(1);
    }
  }

  /** The number of rows. */
  get length(): number {
    return this.#length;
  }

  /**
   * The columns, which may be changed in place. Row `i` of a ragged column such as `metadata` runs
   * from `metadataOffset[i]` to `metadataOffset[i + 1]`. Ask again after `add`.
   */
  get columns(): Columns {
    if (this.#views) return this.#views;
    const views: Record<string, Column> = {};
    const store = this.#store;
    const length = this.#length;
    for (const [name, { ragged }, offsetName] of this.#entries) {
      if (ragged) views[offsetName] = store[offsetName].subarray(0, length + 1);
      views[name] = store[name].subarray(0, ragged ? store[offsetName][length] : length);
    }
    this.#views = views as Columns;
    return this.#views;
  }

  /** Appends a row, and returns its ID. Text is stored as UTF-8. */
  add(row: Row<Columns>): number {
    const values = row as Record<string, number | string | ArrayLike<number> | undefined>;
    const at = this.#length;
    for (const name in values) {
      if (!this.types[name]) throw new UsageError(`${this.name} have no column ${quote(name)}`);
    }
    for (const [name, { ragged, fallback }, offsetName] of this.#entries) {
      const value = values[name] ?? (ragged ? NOTHING : fallback);
      if (value === undefined || (typeof value === "number") === Boolean(ragged)) {
        const needed = ragged ? "text or an array" : "a number";
        throw new UsageError(`a row of ${this.name} needs ${needed} as its ${name}`);
      }
      if (typeof value === "number") {
        this.#room(name, at + 1)[at] = value;
        continue;
      }
      const items = typeof value === "string" ? encoder.encode(value) : value;
      const offset = this.#room(offsetName, at + 2);
      const from = offset[at];
      if (items.length > 0) this.#room(name, from + items.length).set(items, from);
      offset[at + 1] = from + items.length;
    }
    this.#views = undefined;
    return this.#length++;
  }

  /**
   * Replaces all rows, taking over the arrays. A column that is not given has its fallback.
   *
   * @internal
   */
  assign(length: number, columns: Partial<Columns>): this {
    const given = columns as Record<string, Column | undefined>;
    for (const [name, { array, ragged, fallback }, offsetName] of this.#entries) {
      if (ragged) this.#store[offsetName] = given[offsetName] ?? new Uint32Array(length + 1);
      this.#store[name] = given[name] ?? new array(ragged ? 0 : length).fill(fallback ?? 0);
    }
    this.#length = length;
    this.#views = undefined;
    return this;
  }

  /**
   * A new table of copies of `rows`, with the same schema. `replaced` gives columns that are new.
   *
   * @internal
   */
  take(rows: Int32Array, replaced: Partial<Columns> = {}): Table<Columns> {
    const taken = { ...replaced } as Record<string, Column>;
    const store = this.#store;
    for (const [name, { array, ragged }, offsetName] of this.#entries) {
      if (taken[name]) continue;
      if (!ragged) taken[name] = gather(store[name], rows, new array(rows.length));
      else if (store[offsetName][this.#length] > 0) {
        const [items, starts] = gatherRagged(store[name], store[offsetName], rows, array);
        taken[name] = items;
        taken[offsetName] = starts;
      }
    }
    const table = new Table<Columns>(this.name, this.types);
    table.metadataSchema = this.metadataSchema;
    return table.assign(rows.length, taken as Partial<Columns>);
  }

  #room(name: string, size: number): Column {
    const column = this.#store[name];
    if (size <= column.length) return column;
    const array = column.constructor as ColumnType["array"];
    const grown = new array(Math.max(size, 2 * column.length, 16));
    grown.set(column);
    this.#store[name] = grown;
    return grown;
  }
}

/** Fills `target` with the values that `column` has at `rows`. */
export function gather<T extends Column>(column: Column, rows: Int32Array, target: T): T {
  for (let i = 0; i < rows.length; i++) target[i] = column[rows[i]];
  return target;
}

/** One row of a ragged column, without a copy. */
export function rowOf<T extends Column>(data: T, offset: Uint32Array, row: number): T {
  return data.subarray(offset[row], offset[row + 1]) as T;
}

export function rowsAgree(data: Column, offset: Uint32Array, a: number, b: number): boolean {
  const from = offset[a];
  const length = offset[a + 1] - from;
  const other = offset[b];
  if (offset[b + 1] - other !== length) return false;
  for (let i = 0; i < length; i++) if (data[from + i] !== data[other + i]) return false;
  return true;
}

function gatherRagged(
  data: Column,
  offset: Column,
  rows: Int32Array,
  array: ColumnType["array"],
): [Column, Uint32Array] {
  const starts = new Uint32Array(rows.length + 1);
  let size = 0;
  for (let i = 0; i < rows.length; i++) {
    size += offset[rows[i] + 1] - offset[rows[i]];
    starts[i + 1] = size;
  }
  if (size >= 2 ** 32) throw new RangeError("a ragged column's length would pass 4 GiB");
  const items = new array(size);
  for (let i = 0, at = 0; i < rows.length; i++) {
    for (let j = offset[rows[i]], to = offset[rows[i] + 1]; j < to; j++) items[at++] = data[j];
  }
  return [items, starts];
}
