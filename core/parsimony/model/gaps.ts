/**
 * A sample's *gaps* are its runs of N on the genome: ascending pairs of a first locus and one past
 * the last. Unlike ranges of sites, they also say what holds at a site that is added later.
 */
import { hasValues, NO_SLICES, replaceRows, type Slices } from "../../formats/slices.ts";
import { rowNumbers } from "../../runtime/collections/sort.ts";
import { contigOfLocus, firstSiteFrom, lociOf, positionOfLocus, type Sites } from "./sites.ts";
import type { StateTree } from "./state_tree.ts";
import type { MutationData } from "./tree.ts";

export type Gaps = readonly number[];

/** The changes and the ranges of N of a tree's nodes, or of some samples. */
export type Rows = Pick<StateTree, "changeStart" | "changes" | "missingStart" | "missing">;

/** Appends a run to ascending pairs, as a part of the last one if the two meet. */
export function appendRun(runs: number[], from: number, to: number): void {
  if (from >= to) return;
  if (runs.length > 0 && from <= runs.at(-1)!) runs[runs.length - 1] = Math.max(to, runs.at(-1)!);
  else runs.push(from, to);
}

/** The union of runs that come in any order. */
export function mergeRuns(pairs: [from: number, to: number][]): number[] {
  const runs: number[] = [];
  for (const [from, to] of pairs.sort((a, b) => a[0] - b[0])) appendRun(runs, from, to);
  return runs;
}

export function runPairs(runs: Gaps): [from: number, to: number][] {
  return Array.from({ length: runs.length / 2 }, (_, i) => [runs[2 * i], runs[2 * i + 1]]);
}

/** The gaps of a row, as far as its sites tell: nothing is known of the positions between them. */
export function gapsAtSites(
  { missingStart, missing }: Rows,
  row: number,
  loci: Float64Array,
): Gaps {
  const gaps: number[] = [];
  for (let i = missingStart[row]; i < missingStart[row + 1]; i += 2) {
    for (let site = missing[i]; site < missing[i + 1]; site++) {
      appendRun(gaps, loci[site], loci[site] + 1);
    }
  }
  return gaps;
}

/** The ranges of sites that lie in some gaps. */
export function siteRangesOf(sites: Sites, gaps: Gaps): number[] {
  const ranges: number[] = [];
  for (let i = 0; i < gaps.length; i += 2) {
    appendRun(ranges, firstSiteFrom(sites, gaps[i]), firstSiteFrom(sites, gaps[i + 1]));
  }
  return ranges;
}

/** Gaps as a table has them: triples of a contig's index, a position and a length. */
function gapsAsTriples(gaps: Gaps): number[] {
  const triples: number[] = [];
  for (let i = 0; i < gaps.length; i += 2) {
    triples.push(contigOfLocus(gaps[i]), positionOfLocus(gaps[i]), gaps[i + 1] - gaps[i]);
  }
  return triples;
}

/** The gaps of some samples, as `moveToSites` takes them. */
export function tabulateGaps(
  samples: number,
  gapsOf: (sample: number) => Gaps,
): { table: Slices; rows: Int32Array } {
  const rows = rowNumbers(samples);
  const triples = rows.values().map((row) => [row, gapsAsTriples(gapsOf(row))] as const);
  return { table: replaceRows(NO_SLICES, samples, triples), rows };
}

/** The gaps of all of a tree's leaves, as triples by the rows of its names. */
export function allGapsOf(data: MutationData): Slices {
  const { names, states, storedGaps, gapsOf } = data;
  const { missingStart } = states;
  const others: number[] = [];
  for (let node = 0; node < names.length; node++) {
    if (names.isEmptyAt(node) || hasValues(storedGaps, names.rows[node])) continue;
    if (gapsOf || missingStart[node] < missingStart[node + 1]) others.push(node);
  }
  if (others.length === 0) return storedGaps;
  const loci = lociOf(data);
  const triples = others.values().map((leaf) => {
    const gaps = gapsOf?.(names.at(leaf)) ?? gapsAtSites(states, leaf, loci);
    return [names.rows[leaf], gapsAsTriples(gaps)] as const;
  });
  return replaceRows(storedGaps, names.rowCount, triples);
}
