import { ANY_BASE } from "../../formats/bases.ts";
import { lowerBound } from "../../runtime/collections/int_list.ts";
import { optimalSet, type TreeIndex, upSet } from "../search/tree_index.ts";
import { ownSet, parentSet, siteOf } from "../tree/changes.ts";
import { type Columns, packColumns } from "./columns.ts";
import type { TaxonTree } from "./ports.ts";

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
  const taxa = firstTaxon.at(-1)!;
  const firstTaxonAfter = (node: number): number => firstTaxon[rank.get(end[node]) ?? nodes.length];
  const spans = nodes.map((node, i) => [firstTaxon[i], firstTaxonAfter(node)]);
  const columns = packColumns(gatherSets(index, nodes, taxon, spans, taxa), taxa);
  return { nodes, shape: { parent, taxon: Int32Array.from(taxon) }, columns };
}

/** For each site with an entry in the sector, all the taxa's sets. `spans` gives a node's taxa. */
function gatherSets(
  { entries, entrySets, entryFrom, entryTo, missing, missingStart }: TreeIndex,
  nodes: readonly number[],
  taxon: readonly number[],
  spans: readonly number[][],
  taxa: number,
): Uint8Array {
  const seen = new Set<number>();
  for (const node of nodes) {
    for (let i = entryFrom[node]; i < entryTo[node]; i++) seen.add(siteOf(entries[i]));
  }
  const sites = Int32Array.from(seen).sort();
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

// Past these, a whole tree's rows and pairs take too much memory and time.
const MAX_TAXA = 5000;
const MAX_SITES = 2 ** 20;
const MAX_CELLS = 2 ** 25;

export function fitsColumns(leaves: number, sites: number): boolean {
  return leaves >= 3 && leaves <= MAX_TAXA && sites <= MAX_SITES && leaves * sites <= MAX_CELLS;
}
