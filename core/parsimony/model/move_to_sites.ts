/** Puts a tree, or some samples, on other sites. */
import { IntList, lowerBound } from "../../runtime/collections/int_list.ts";
import { hasValues, NO_SLICES, RowJoiner, type Slices } from "../../formats/slices.ts";
import { readyInts } from "../../runtime/threads/columns.ts";
import { producer, Production } from "../../runtime/threads/produce.ts";
import { ALONE, type Part, type Team } from "../../runtime/threads/team.ts";
import { inRanges, makeChange, ownSet, parentSet, siteOf } from "./changes.ts";
import { allGapsOf, type Rows } from "./gaps.ts";
import { lociOf, siteAtLocus, type Sites } from "./sites.ts";
import type { StateTree } from "./state_tree.ts";
import type { MutationData } from "./tree.ts";
import { partsOfRows } from "./tree_parts.ts";

/** Each row's gaps are the triples that `table` has at `rows[row]`. */
export interface GapsOfRows {
  readonly table: Slices;
  readonly rows: Int32Array;
}

interface Moving extends Pick<Rows, "changeStart" | "changes"> {
  readonly sites: Sites;
  readonly newSite: Int32Array;
  readonly gaps: GapsOfRows;
}

/**
 * The same rows on other sites. `newSite` has each old site's new number, or -1 to drop it. A row
 * is N in its gaps, and loses its changes there.
 */
export function moveToSites(
  { changeStart, changes }: Rows,
  { positions, contigs }: Sites,
  newSite: Int32Array,
  gaps: GapsOfRows,
  team: Team = ALONE,
): Rows {
  const count = changeStart.length - 1;
  const moved = new RowJoiner(readyInts(team, count + 1), readyInts(team, changes.length));
  // A gap's three numbers become at most two.
  const bounds = gaps.table.values.length / 3 * 2;
  const missing = new RowJoiner(readyInts(team, count + 1), readyInts(team, bounds));
  const moving = { changeStart, changes, sites: { positions, contigs }, newSite, gaps };
  for (const part of new Production(team).run(moveRows, moving, partsOfRows(count))) {
    const [changeEnds, newChanges, missingEnds, ranges] = part;
    moved.append(changeEnds, newChanges);
    missing.append(missingEnds, ranges);
  }
  return {
    changeStart: moved.start.view(),
    changes: moved.values.view(),
    missingStart: missing.start.view(),
    missing: missing.values.view(),
  };
}

export const moveRows = producer((moving: Moving, { from, to }: Part, scratch) => {
  const { changeStart, changes, sites, newSite, gaps: { table, rows } } = moving;
  const changeEnds = scratch.ints("ends", to - from);
  const missingEnds = scratch.ints("missing ends", to - from);
  const moved = new IntList(scratch.ints("values", changeStart[to] - changeStart[from]));
  const missing = new IntList(scratch.ints("missing", 4 * (to - from)));
  for (let row = from; row < to; row++) {
    const firstChange = moved.length;
    const firstBound = missing.length;
    if (hasValues(table, rows[row])) appendRanges(table, rows[row], sites, missing);
    for (let i = changeStart[row]; i < changeStart[row + 1]; i++) {
      const site = newSite[siteOf(changes[i])];
      if (site < 0 || inRanges(missing.data, firstBound, missing.length, site)) continue;
      moved.push(makeChange(site, ownSet(changes[i]), parentSet(changes[i])));
    }
    // The contigs may be in another order than before.
    moved.sort(firstChange);
    changeEnds[row - from] = moved.length;
    missingEnds[row - from] = missing.length;
  }
  return [changeEnds, moved.view(), missingEnds, missing.view()];
});

/** Appends the ranges of the sites that lie in one row's gaps. Those that meet become one. */
function appendRanges(gaps: Slices, row: number, sites: Sites, ranges: IntList): void {
  const { values } = gaps;
  const { positions, contigs } = sites;
  const first = ranges.length;
  for (let i = gaps.from[row]; i < gaps.to[row]; i += 3) {
    const contig = contigs[values[i]];
    const start = lowerBound(positions, contig.from, contig.to, values[i + 1]);
    const length = values[i + 2];
    const farthest = Math.min(contig.to, start + length);
    const stop = lowerBound(positions, start, farthest, values[i + 1] + length);
    const last = ranges.length - 1;
    if (start === stop) continue;
    if (last > first && start <= ranges.data[last]) {
      ranges.data[last] = Math.max(ranges.data[last], stop);
    } else {
      ranges.push(start);
      ranges.push(stop);
    }
  }
}

/**
 * The same tree on other sites of the same contigs, which may be followed by further ones. At a new
 * site, every sample has the base of `reference`, unless it has a gap there.
 */
export function treeOnSites(
  data: MutationData,
  sites: Sites,
  reference: Uint8Array,
  team: Team = ALONE,
): MutationData {
  const newSite = Int32Array.from(lociOf(data), (locus) => siteAtLocus(sites, locus));
  const move = (tree: StateTree, table: Slices): StateTree => {
    const newReference = reference.slice();
    newSite.forEach((site, old) => {
      if (site >= 0) newReference[site] = tree.reference[old];
    });
    const rows = moveToSites(tree, sites, newSite, { table, rows: data.names.rows }, team);
    return { ...tree, ...rows, reference: newReference };
  };
  return {
    ...data,
    ...sites,
    states: move(data.states, allGapsOf(data)),
    assignment: data.assignment && move(data.assignment, NO_SLICES),
    source: undefined,
  };
}
