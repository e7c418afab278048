import { ANY_BASE } from "../../formats/bases.ts";
import { lowerBound } from "../../runtime/collections/int_list.ts";
import { type Columns, packColumns } from "../dense/columns/columns.ts";
import { PatternFinder } from "../dense/columns/patterns.ts";
import { ownSet, parentSet, siteOf } from "../model/changes.ts";
import type { TaxonTree } from "../model/shapes.ts";
import { optimalSet, type TreeIndex, upSet } from "../sparse/index/tree_index.ts";

/**
 * A connected part of a tree as a problem of its own. Its taxa are the rest of the tree above it
 * (taxon 0) and the subtrees that hang from it, each with its major sets. A new shape changes the
 * whole tree's score by exactly as much as the sector's.
 */
export interface Sector {
  /** Its nodes in preorder, and the shape that they have. */
  readonly nodes: readonly number[];
  readonly shape: TaxonTree;

  readonly columns: Columns;
}

/** The sector from `top` down through the inner nodes that `expands` accepts. */
export function cutSector(
  index: TreeIndex,
  top: number,
  expands: (node: number) => boolean,
): Sector {
  const outline = outlineSector(index, top, expands);
  const { nodes, parent, taxa } = outline;
  const sets = gatherSets(index, outline, sitesWithEntries(index, nodes));
  const finder = new PatternFinder(taxa);
  const site = new Int32Array(taxa);
  for (let at = 0; at < sets.length; at += taxa) {
    site.set(sets.subarray(at, at + taxa));
    finder.add(site, at / taxa, 1);
  }
  const taxon = Int32Array.from(outline.taxon);
  return { nodes, shape: { parent, taxon }, columns: packColumns(finder.finish()) };
}

interface Outline {
  readonly nodes: readonly number[];
  /** Per node of the sector: its parent there, its taxon, and the range of the taxa below it. */
  readonly parent: Int32Array;
  readonly taxon: readonly number[];
  readonly spans: readonly number[][];
  readonly taxa: number;
}

function outlineSector(index: TreeIndex, top: number, expands: (node: number) => boolean): Outline {
  const { end } = index;
  const nodes: number[] = [];
  const taxon: number[] = [];
  const rank = new Map<number, number>();
  // Per node of the sector, and one past the last: the next taxon in preorder.
  const firstTaxon = [1];
  for (let node = top; node < end[top];) {
    const isInner = end[node] > node + 1 && (node === top || expands(node));
    rank.set(node, nodes.length);
    nodes.push(node);
    taxon.push(isInner ? -1 : firstTaxon.at(-1)!);
    firstTaxon.push(firstTaxon.at(-1)! + (isInner ? 0 : 1));
    node = isInner ? node + 1 : end[node];
  }
  const parent = Int32Array.from(nodes, (node) => rank.get(index.parent[node]) ?? -1);
  const firstTaxonAfter = (node: number): number => firstTaxon[rank.get(end[node]) ?? nodes.length];
  const spans = nodes.map((node, i) => [firstTaxon[i], firstTaxonAfter(node)]);
  return { nodes, parent, taxon, spans, taxa: firstTaxon.at(-1)! };
}

function sitesWithEntries(
  { entries, entryFrom, entryTo }: TreeIndex,
  nodes: readonly number[],
): Int32Array {
  const seen = new Set<number>();
  for (const node of nodes) {
    for (let i = entryFrom[node]; i < entryTo[node]; i++) seen.add(siteOf(entries[i]));
  }
  return Int32Array.from(seen).sort();
}

/** For each of some sites, all the taxa's sets. They include every site that has an entry. */
function gatherSets(
  { entries, entrySets, entryFrom, entryTo, missing, missingStart }: TreeIndex,
  { nodes, taxon, spans, taxa }: Outline,
  sites: Int32Array,
): Uint8Array {
  const sets = new Uint8Array(sites.length * taxa);
  const rankOf = (site: number): number => lowerBound(sites, 0, sites.length, site);

  // In preorder, each entry overwrites the sets of all the taxa below its node.
  nodes.forEach((node, k) => {
    for (let i = entryFrom[node]; i < entryTo[node]; i++) {
      const at = rankOf(siteOf(entries[i])) * taxa;
      if (sets[at] === 0) {
        sets.fill(k === 0 ? upSet(entrySets[i]) : parentSet(entries[i]), at, at + taxa);
      }
      const set = taxon[k] < 0 ? optimalSet(entrySets[i]) : ownSet(entries[i]);
      sets.fill(set, at + spans[k][0], at + spans[k][1]);
    }
  });
  nodes.forEach((node, k) => {
    for (let i = missingStart[node]; taxon[k] >= 0 && i < missingStart[node + 1]; i += 2) {
      for (let site = rankOf(missing[i]); sites[site] < missing[i + 1]; site++) {
        sets[site * taxa + taxon[k]] = ANY_BASE;
      }
    }
  });
  return sets;
}
