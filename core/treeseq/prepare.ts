/**
 * Makes the tables that a caller gives into those that the algorithm needs. The input stays as it
 * is.
 */
import { Tables, withParts } from "../formats/tables/tables.ts";
import { formatCount } from "../runtime/errors.ts";
import { warn } from "../runtime/task.ts";
import { cutToIntervals, keptIntervals } from "./intervals.ts";
import type { SimplifyOptions } from "./options.ts";
import { countStaleParents } from "./simplify/mutation_parents.ts";
import { orderByParent } from "./sort/edge_order.ts";
import { withoutImpossibleParents } from "./sort/impossible_parents.ts";
import { sortAllButEdges } from "./sort/sort_tables.ts";
import { type Checked, validate } from "./sort/validate.ts";

export interface Prepared {
  /** Valid, and sorted but for the edges. */
  readonly input: Tables;
  readonly checked: Checked;
  /** The edges by parent time and parent; undefined if they are so already. */
  readonly order: Int32Array | undefined;
  readonly wasSorted: boolean;
  readonly mergedSites: number;
}

export function prepareTables(given: Tables, options: SimplifyOptions): Prepared {
  let tables = withoutImpossibleParents(given);
  const hadImpossibleParents = tables !== given;
  if (options.dropEdgeMetadata) tables = withoutEdgeMetadata(tables);
  let checked = validate(tables);
  const wasSorted = checked.isSorted;
  const kept = keptIntervals(tables, options);
  if (kept) {
    tables = cutToIntervals(tables, kept);
    checked = validate(tables);
  }

  // tskit sorts after cutting, which can change the order of parents of one age. The edges stay
  // where they are, since the algorithm only needs to meet them in order.
  const needsSorting = !wasSorted || kept !== undefined;
  const input = needsSorting ? sortAllButEdges(tables) : tables;
  const order = needsSorting
    ? orderByParent(input.edges.columns.parent, input.nodes.columns.time)
    : undefined;

  const mergedSites = tables.sites.length - input.sites.length;
  if (mergedSites > 0) {
    const count = formatCount(mergedSites);
    warn(
      options,
      "sitesMerged",
      `${count} sites share a position with another, and were merged into it`,
    );
  }
  if (hadImpossibleParents || countStaleParents(input) > 0) {
    warn(
      options,
      "parentsRepaired",
      "the mutations' parents did not fit the trees, and were computed anew",
    );
  }
  return { input, checked, order, wasSorted, mergedSites };
}

function withoutEdgeMetadata(tables: Tables): Tables {
  const { left, right, parent, child } = tables.edges.columns;
  const edges = new Tables(tables.sequenceLength).edges.assign(left.length, {
    left,
    right,
    parent,
    child,
  });
  return withParts(tables, { edges });
}
