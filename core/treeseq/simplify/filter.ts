import type { Table } from "../../formats/tables/table.ts";
import { NONE, type Tables } from "../../formats/tables/tables.ts";
import { rowNumbers } from "../../runtime/collections/sort.ts";
import type { Switches } from "../options.ts";
import { inverse, remapIds } from "../sort/sort_tables.ts";

/**
 * Replaces sites, individuals and populations with copies, less the rows that nothing refers to.
 */
export function filterReferenced(tables: Tables, switches: Switches): void {
  const { population, individual } = tables.nodes.columns;
  const { source, dest } = tables.migrations.columns;
  const { site } = tables.mutations.columns;
  tables.sites = keep(tables.sites, switches.filterSites, [site]).table;
  tables.populations =
    keep(tables.populations, switches.filterPopulations, [population, source, dest]).table;
  const individuals = keep(tables.individuals, switches.filterIndividuals, [individual]);
  remapIds(individuals.table.columns.parents, individuals.newIds);
  tables.individuals = individuals.table;
}

/** The rows that `references` name, or all; and their new IDs, which `references` get too. */
function keep<Columns>(
  table: Table<Columns>,
  filters: boolean,
  references: Int32Array[],
): { table: Table<Columns>; newIds: Int32Array } {
  const isUsed = new Uint8Array(table.length).fill(filters ? 0 : 1);
  for (const ids of references) {
    for (let i = 0; i < ids.length; i++) if (ids[i] !== NONE) isUsed[ids[i]] = 1;
  }
  const rows = rowNumbers(table.length).filter((row) => isUsed[row]);
  const map = inverse(rows, table.length);
  for (const ids of references) remapIds(ids, map);
  return { table: table.take(rows), newIds: map };
}
