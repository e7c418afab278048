/**
 * A sample's *gaps* are its runs of N on the genome: ascending pairs of a first locus and one past
 * the last. Unlike ranges of sites, they also say what holds at a site that is added later.
 */
import { IntList } from "../../runtime/collections/int_list.ts";
import { inRanges, makeChange, ownSet, parentSet, siteOf } from "./changes.ts";
import { firstSiteFrom, lociOf, siteAtLocus, type Sites } from "./sites.ts";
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

/**
 * The same rows on other sites. `newSite` has each old site's new number, or -1 to drop it. A row
 * is N in the gaps that `gapsOf` gives it, and loses its changes there.
 */
export function moveToSites(
  { changeStart, changes }: Rows,
  sites: Sites,
  newSite: Int32Array,
  gapsOf: (row: number) => Gaps,
): Rows {
  const rows = changeStart.length - 1;
  const newChangeStart = new Int32Array(rows + 1);
  const newChanges = new IntList(changes.length);
  const missingStart = new Int32Array(rows + 1);
  const missing = new IntList();
  for (let row = 0; row < rows; row++) {
    const gaps = gapsOf(row);
    if (gaps.length > 0) { for (const bound of siteRangesOf(sites, gaps)) missing.push(bound); }
    missingStart[row + 1] = missing.length;
    for (let i = changeStart[row]; i < changeStart[row + 1]; i++) {
      const site = newSite[siteOf(changes[i])];
      if (site < 0 || inRanges(missing.data, missingStart[row], missing.length, site)) continue;
      newChanges.push(makeChange(site, ownSet(changes[i]), parentSet(changes[i])));
    }
    // The contigs may be in another order than before.
    newChanges.sort(newChangeStart[row]);
    newChangeStart[row + 1] = newChanges.length;
  }
  return {
    changeStart: newChangeStart,
    changes: newChanges.view(),
    missingStart,
    missing: missing.view(),
  };
}

/** A function from a tree's node to its gaps. Only leaves have any. */
export function leafGaps(data: MutationData): (node: number) => Gaps {
  const { names, states, gapsOf } = data;
  const loci = lociOf(data);
  return (node) => {
    if (names[node] === "") return [];
    return gapsOf(names[node]) ?? gapsAtSites(states, node, loci);
  };
}

/**
 * The same tree on other sites of the same contigs, which may be followed by further ones. At a new
 * site, every sample has the base of `reference`, unless it has a gap there.
 */
export function treeOnSites(data: MutationData, sites: Sites, reference: Uint8Array): MutationData {
  const newSite = Int32Array.from(lociOf(data), (locus) => siteAtLocus(sites, locus));
  const move = (tree: StateTree, gapsOf: (node: number) => Gaps): StateTree => {
    const newReference = reference.slice();
    newSite.forEach((site, old) => {
      if (site >= 0) newReference[site] = tree.reference[old];
    });
    return { ...tree, ...moveToSites(tree, sites, newSite, gapsOf), reference: newReference };
  };
  return {
    ...data,
    ...sites,
    states: move(data.states, leafGaps(data)),
    assignment: data.assignment && move(data.assignment, () => []),
    source: undefined,
  };
}
