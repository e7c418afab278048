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
export * from "../runtime/public.ts";
export type { SimplifyOptions, SimplifyProgress } from "./options.ts";
export { readTables, type ReadTablesOptions } from "./read_tables.ts";
export { nodesOfIndividuals, samplesOfPopulations } from "./samples.ts";
export { type Simplified, simplify } from "./simplify.ts";
export {
  type ExportOptions,
  type GenotypeOptions,
  writeGenotypes,
  writeLocalTree,
} from "./write_exports.ts";
export { writeTables, type WriteTablesOptions } from "./write_tables.ts";

export type { ColumnOptions } from "./export/columns.ts";
export type { VcfPositions } from "./export/positions.ts";
export type { VcfOptions } from "./export/vcf.ts";
export type { GenomicInterval, IntervalOptions } from "./options.ts";
