import { NONE, type Tables, withParts } from "../../formats/tables/tables.ts";
import { rowNumbers } from "../../runtime/collections/sort.ts";
import { countDescendants } from "./sort_tables.ts";

/**
 * Clears a column of mutation parents that cannot be true of any trees, as when rows were deleted
 * without renumbering it. The order of mutations depends on it, so no part of such a column is
 * trusted. Tables without that fault are returned as they are.
 */
export function withoutImpossibleParents(tables: Tables): Tables {
  const { site, parent } = tables.mutations.columns;
  const { position } = tables.sites.columns;
  const isPossible = parent.every((above, row) =>
    above === NONE || position[site[above]] === position[site[row]]
  );
  if (isPossible && countDescendants(tables)) return tables;
  const cleared = { parent: new Int32Array(parent.length).fill(NONE) };
  return withParts(tables, {
    mutations: tables.mutations.take(rowNumbers(parent.length), cleared),
  });
}
