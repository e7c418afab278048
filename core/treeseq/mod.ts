/**
 * Tree sequence simplification, on tskit's tables and files.
 *
 * @module
 */
export type { Row, Table } from "../formats/tables/table.ts";
export {
  type EdgeColumns,
  type IndividualColumns,
  type MetadataColumns,
  type MigrationColumns,
  type MutationColumns,
  type NodeColumns,
  type ProvenanceColumns,
  type ReferenceSequence,
  type SiteColumns,
  Tables,
} from "../formats/tables/tables.ts";
export {
  readTables,
  type ReadTablesOptions,
  writeTables,
  type WriteTablesOptions,
} from "./read_tables.ts";
export type { SimplifyOptions } from "./options.ts";
export { type Simplified, simplify } from "./simplify.ts";
