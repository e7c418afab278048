import { InputError } from "../../runtime/errors.ts";
import { parseJson } from "../../runtime/io/input.ts";
import { type Column, type ColumnType, rowOf, Table } from "./table.ts";

/** The bit of a node's flags that marks a sample. */
export const IS_SAMPLE = 1;
/** In place of an ID: none. */
export const NONE = -1;

/** The columns of the node table. Time grows into the past, and flag 1 marks a sample. */
export type NodeColumns = {
  flags: Uint32Array;
  time: Float64Array;
  population: Int32Array;
  individual: Int32Array;
} & MetadataColumns;

/** The columns of the edge table: `child` inherits `[left, right)` from `parent`. */
export type EdgeColumns = {
  left: Float64Array;
  right: Float64Array;
  parent: Int32Array;
  child: Int32Array;
} & MetadataColumns;

/** The columns of the site table. */
export type SiteColumns = {
  position: Float64Array;
  ancestralState: Uint8Array;
  ancestralStateOffset: Uint32Array;
} & MetadataColumns;

/** The columns of the mutation table. An unknown time is NaN. */
export type MutationColumns = {
  site: Int32Array;
  node: Int32Array;
  time: Float64Array;
  derivedState: Uint8Array;
  derivedStateOffset: Uint32Array;
  parent: Int32Array;
} & MetadataColumns;

/** The columns of the migration table. */
export type MigrationColumns = {
  left: Float64Array;
  right: Float64Array;
  node: Int32Array;
  source: Int32Array;
  dest: Int32Array;
  time: Float64Array;
} & MetadataColumns;

/** The columns of the individual table. */
export type IndividualColumns = {
  flags: Uint32Array;
  location: Float64Array;
  locationOffset: Uint32Array;
  parents: Int32Array;
  parentsOffset: Uint32Array;
} & MetadataColumns;

/** The columns of the provenance table. */
export type ProvenanceColumns = {
  timestamp: Uint8Array;
  timestampOffset: Uint32Array;
  record: Uint8Array;
  recordOffset: Uint32Array;
};

/** The columns that hold each row's metadata, as bytes. */
export type MetadataColumns = { metadata: Uint8Array; metadataOffset: Uint32Array };

/** The sequence that the tables' coordinates refer to. */
export interface ReferenceSequence {
  /** The bases, in ASCII. */
  data: Uint8Array;
  /** Where the sequence can be found. */
  url: string;
  /** Its metadata, as bytes. */
  metadata: Uint8Array;
  /** The JSON schema of `metadata`, or "". */
  metadataSchema: string;
}

export type AnyTable = Table<Record<string, Column>>;

const REAL: ColumnType = { array: Float64Array };
const ID: ColumnType = { array: Int32Array };
const OPTIONAL_ID: ColumnType = { ...ID, fallback: NONE };
const FLAGS: ColumnType = { array: Uint32Array, fallback: 0 };
const BYTES: ColumnType = { array: Uint8Array, ragged: true };

/**
 * A tree sequence in tskit's data model. Rows may be added in any order.
 *
 * @example
 * ```ts
 * import { Tables } from "@coppice/coppice/simplify";
 *
 * const tables = new Tables(100);
 * const parent = tables.nodes.add({ time: 1 }), child = tables.nodes.add({ time: 0, flags: 1 });
 * tables.edges.add({ left: 0, right: 100, parent, child });
 * console.log(tables.edges.columns.right[0]); // 100
 * ```
 */
export class Tables {
  /** Genomes, sampled or ancestral. */
  nodes: Table<NodeColumns> = new Table("nodes", {
    flags: FLAGS,
    time: REAL,
    population: OPTIONAL_ID,
    individual: OPTIONAL_ID,
    metadata: BYTES,
  });
  /** Who inherits what from whom. */
  edges: Table<EdgeColumns> = new Table("edges", {
    left: REAL,
    right: REAL,
    parent: ID,
    child: ID,
    metadata: BYTES,
  });
  /** Positions that may vary. */
  sites: Table<SiteColumns> = new Table("sites", {
    position: REAL,
    ancestralState: BYTES,
    metadata: BYTES,
  });
  /** Changes of a site's state, each on the branch above its node. */
  mutations: Table<MutationColumns> = new Table("mutations", {
    site: ID,
    node: ID,
    time: { ...REAL, fallback: NaN },
    derivedState: BYTES,
    parent: OPTIONAL_ID,
    metadata: BYTES,
  });
  /** Moves of a lineage between populations. */
  migrations: Table<MigrationColumns> = new Table("migrations", {
    left: REAL,
    right: REAL,
    node: ID,
    source: ID,
    dest: ID,
    time: REAL,
    metadata: BYTES,
  });
  /** Organisms, to which nodes may belong. */
  individuals: Table<IndividualColumns> = new Table("individuals", {
    flags: FLAGS,
    location: { ...REAL, ragged: true },
    parents: { ...ID, ragged: true },
    metadata: BYTES,
  });
  /** Populations, to which nodes may belong. */
  populations: Table<MetadataColumns> = new Table("populations", { metadata: BYTES });
  /** What was done to make these tables. */
  provenances: Table<ProvenanceColumns> = new Table("provenances", {
    timestamp: BYTES,
    record: BYTES,
  });
  /** The unit of all times. */
  timeUnits = "unknown";
  /** Metadata about the whole, as bytes. */
  metadata: Uint8Array = new Uint8Array(0);
  /** The JSON schema of `metadata`, or "". */
  metadataSchema = "";
  /** The reference sequence, if there is one. */
  referenceSequence: ReferenceSequence | undefined;
  /** The file that the tables came from, which errors then name. */
  source: string | undefined;

  /** Makes empty tables whose coordinates run from 0 to `sequenceLength`. */
  constructor(public sequenceLength: number) {}
}

export const TABLE_NAMES = [
  "nodes",
  "edges",
  "sites",
  "mutations",
  "migrations",
  "individuals",
  "populations",
  "provenances",
] as const;

export type TableName = typeof TABLE_NAMES[number];

export function allTables(tables: Tables): AnyTable[] {
  return TABLE_NAMES.map((name) => tables[name] as AnyTable);
}

/** New tables that share the old ones' parts, except those in `changes`. */
export function withParts(tables: Tables, changes: Partial<Tables>): Tables {
  return Object.assign(new Tables(tables.sequenceLength), tables, changes);
}

/** A column's name in files: `derived_state` for `derivedState`. */
export function storedName(column: string): string {
  return column.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

/** An error at a row of a table. Rows count from 0, as IDs do. */
export function rowError(
  { source }: Pick<Tables, "source">,
  table: string,
  row: number,
  problem: string,
): InputError {
  return new InputError(`${source ? `${source}: ` : ""}${table} row ${row}: ${problem}`);
}

/** A row's metadata if that is a JSON object, and otherwise an empty one. */
export function jsonMetadata(
  table: { columns: MetadataColumns },
  row: number,
): Record<string, unknown> {
  const { metadata, metadataOffset } = table.columns;
  return parseJson(rowOf(metadata, metadataOffset, row)) ?? {};
}
