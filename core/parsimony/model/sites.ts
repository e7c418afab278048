/** Where a tree's sites lie on the genome. */
import { lowerBound } from "../../runtime/collections/int_list.ts";
import { ownSet, siteOf } from "./changes.ts";
import type { StateTree } from "./state_tree.ts";

/** One sequence of the genome: a chromosome, a plasmid or a segment. */
export interface Contig {
  /** "" if the input gave none. */
  readonly name: string;
  /** The first of its sites. */
  readonly from: number;
  /** One past the last of its sites. */
  readonly to: number;
}

/** Sites in the order of their contigs, and of their positions within each. */
export interface Sites {
  /** Per site, from 1. */
  readonly positions: Int32Array;
  /** There is at least one. */
  readonly contigs: readonly Contig[];
}

/** A base at a place that is named as files name it, and so holds for any choice of sites. */
export interface NamedBase {
  readonly contig: string;
  readonly position: number;
  readonly base: number;
}

/** A *locus* is a contig's index and a position as one number, which sorts as sites do. */
export function locusAt(contig: number, position: number): number {
  return contig * LOCI_PER_CONTIG + position;
}

const LOCI_PER_CONTIG = 2 ** 32;

export function contigOfLocus(locus: number): number {
  return Math.floor(locus / LOCI_PER_CONTIG);
}

export function positionOfLocus(locus: number): number {
  return locus % LOCI_PER_CONTIG;
}

/** The sites of a single contig. */
export function sitesOnContig(name: string, positions: Int32Array): Sites {
  return { positions, contigs: [{ name, from: 0, to: positions.length }] };
}

/** The sites at some distinct loci, which may come in any order. */
export function sitesAtLoci(names: readonly string[], loci: Iterable<number>): Sites {
  const sorted = Float64Array.from(loci).sort();
  let to = 0;
  const contigs = names.map((name, contig) => {
    const from = to;
    while (to < sorted.length && contigOfLocus(sorted[to]) === contig) to++;
    return { name, from, to };
  });
  return { positions: Int32Array.from(sorted, positionOfLocus), contigs };
}

export function lociOf({ positions, contigs }: Sites): Float64Array {
  const loci = new Float64Array(positions.length);
  contigs.forEach(({ from, to }, contig) => {
    for (let site = from; site < to; site++) loci[site] = locusAt(contig, positions[site]);
  });
  return loci;
}

/** Per site, the index of its contig. */
export function contigIndexesOf(sites: Sites): Int32Array {
  return Int32Array.from(lociOf(sites), contigOfLocus);
}

/** The first site that lies at a locus or after it. */
export function firstSiteFrom({ positions, contigs }: Sites, locus: number): number {
  const { from, to } = contigs[contigOfLocus(locus)];
  return lowerBound(positions, from, to, positionOfLocus(locus));
}

/** The site at a locus, or -1. */
export function siteAtLocus(sites: Sites, locus: number): number {
  const site = firstSiteFrom(sites, locus);
  const isOnContig = site < sites.contigs[contigOfLocus(locus)].to;
  return isOnContig && sites.positions[site] === positionOfLocus(locus) ? site : -1;
}

export function contigNames({ contigs }: Sites): string[] {
  return contigs.map(({ name }) => name);
}

export function contigOfSite({ contigs }: Sites, site: number): Contig {
  return contigs.find(({ to }) => site < to)!;
}

/** A site as messages and tables name it. The contig is left out if there is only one. */
export function contigPrefix(sites: Sites, site: number): string {
  return sites.contigs.length > 1 ? `${contigOfSite(sites, site).name}:` : "";
}

/**
 * For each of some contigs, its index among `others`, or -1. If both sides have just one, it is the
 * same whatever its names: the genome of SARS-CoV-2 alone goes by three.
 */
export function matchContigs(names: readonly string[], others: readonly string[]): number[] {
  if (names.length === 1 && others.length === 1) return [0];
  const indexOf = new Map(others.map((name, index) => [name, index]));
  return names.map((name) => indexOf.get(name) ?? -1);
}

/** The mutations on the edge above a node, given a tree with one base per node and site. */
export function namedMutations(
  sites: Sites,
  { changes, changeStart }: StateTree,
  node: number,
): NamedBase[] {
  return Array.from(changes.subarray(changeStart[node], changeStart[node + 1]), (change) => ({
    contig: contigOfSite(sites, siteOf(change)).name,
    position: sites.positions[siteOf(change)],
    base: ownSet(change),
  }));
}

/** By site, the bases of a list. Those that lie at no site are left out. */
export function basesBySite(sites: Sites, bases: readonly NamedBase[]): Map<number, number> {
  const { contigs } = sites;
  const bySite = new Map<number, number>();
  for (const { contig: name, position, base } of bases) {
    const contig = contigs.length === 1 ? 0 : contigs.findIndex((other) => other.name === name);
    const site = contig < 0 ? -1 : siteAtLocus(sites, locusAt(contig, position));
    if (site >= 0) bySite.set(site, base);
  }
  return bySite;
}
