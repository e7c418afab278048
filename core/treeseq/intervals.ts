/** Keeps or deletes stretches of the genome, and trims its empty ends, as tskit does. */
import { complementOf, firstEndingAfter, type Interval, widen } from "../formats/intervals.ts";
import type { Table } from "../formats/tables/table.ts";
import { NONE, type ReferenceSequence, type Tables, withParts } from "../formats/tables/tables.ts";
import { rowNumbers } from "../runtime/collections/sort.ts";
import { InputError } from "../runtime/errors.ts";
import { badValue, checkOptions, oneOf } from "../runtime/options.ts";
import type { IntervalOptions } from "./options.ts";
import { keepMutations } from "./simplify/mutation_parents.ts";
import { Segments } from "./simplify/segments.ts";
import { inverse, remapIds } from "./sort/sort_tables.ts";

/** Disjoint and in order; or undefined if no intervals are given. */
export function keptIntervals(
  { sequenceLength }: Tables,
  options: IntervalOptions,
): Interval[] | undefined {
  checkOptions(options, { trim: oneOf(["left", "right", "both"]) });
  if (!options.keepIntervals && !options.deleteIntervals) return undefined;
  const merged = (option: "keepIntervals" | "deleteIntervals"): Interval[] | undefined => {
    const intervals = options[option]?.map(([start, end]) => {
      if (start >= 0 && start < end && end <= sequenceLength) return { start, end };
      throw badValue(option, `[${start}, ${end})`, `an interval within [0, ${sequenceLength})`);
    });
    return intervals && widen(intervals, 0);
  };
  const kept = merged("keepIntervals") ?? [{ start: 0, end: sequenceLength }];
  const deleted = merged("deleteIntervals") ?? [];
  return kept.flatMap((interval) => complementOf(deleted, interval));
}

/** New tables of what lies in the intervals. The input must be valid. */
export function cutToIntervals(tables: Tables, kept: readonly Interval[]): Tables {
  const cut = withParts(tables, {
    edges: cutRows(tables.edges, kept),
    migrations: cutRows(tables.migrations, kept),
  });
  keepSites(cut, (position) => kept[firstEndingAfter(kept, position)]?.start <= position);
  return cut;
}

/** Changes simplified tables in place. Returns how far the coordinates have moved. */
export function trimEnds(tables: Tables, ends: NonNullable<IntervalOptions["trim"]>): number {
  const { left, right } = tables.edges.columns;
  if (left.length === 0) throw new InputError("no edge is left, so the tables cannot be trimmed.");
  const start = ends === "right" ? 0 : left.reduce((a, b) => Math.min(a, b));
  const end = ends === "left" ? tables.sequenceLength : right.reduce((a, b) => Math.max(a, b));
  keepSites(tables, (position) => start <= position && position < end);
  const moved = tables.migrations.columns;
  for (const column of [left, right, moved.left, moved.right, tables.sites.columns.position]) {
    for (let row = 0; row < column.length; row++) column[row] -= start;
  }
  tables.sequenceLength = end - start;
  tables.referenceSequence &&= trimReference(tables.referenceSequence, start, end);
  return start;
}

/**
 * tskit refuses to trim tables that have a reference. Here its bases stay with their coordinates.
 */
function trimReference(
  reference: ReferenceSequence,
  start: number,
  end: number,
): ReferenceSequence {
  if (!Number.isInteger(start)) {
    throw new InputError(
      `the first edge starts at ${start}, where the reference sequence cannot be cut.`,
    );
  }
  return { ...reference, data: reference.data.subarray(start, Math.ceil(end)) };
}

function cutRows<Columns extends { left: Float64Array; right: Float64Array }>(
  table: Table<Columns>,
  kept: readonly Interval[],
): Table<Columns> {
  const { left, right } = table.columns;
  const parts = new Segments();
  for (let row = 0; row < table.length; row++) {
    for (
      let i = firstEndingAfter(kept, left[row]);
      i < kept.length && kept[i].start < right[row];
      i++
    ) {
      parts.push(Math.max(left[row], kept[i].start), Math.min(right[row], kept[i].end), NONE, row);
    }
  }
  const ends = { left: parts.left, right: parts.right } as Partial<Columns>;
  return table.take(parts.edge.subarray(0, parts.length), ends);
}

/** Replaces the sites and the mutations with new tables. */
function keepSites(tables: Tables, isKept: (position: number) => boolean): void {
  const { position } = tables.sites.columns;
  const { site } = tables.mutations.columns;
  const sites = rowNumbers(position.length).filter((id) => isKept(position[id]));
  const newIds = inverse(sites, position.length);
  keepMutations(tables, rowNumbers(site.length).filter((row) => newIds[site[row]] !== NONE));
  remapIds(tables.mutations.columns.site, newIds);
  tables.sites = tables.sites.take(sites);
}
