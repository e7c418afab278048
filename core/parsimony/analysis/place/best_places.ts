import { inRanges, ownSet, parentSet, siteOf } from "../../model/changes.ts";
import { hasOneChild, type Sample } from "../../model/state_tree.ts";
import type { SearchIndex } from "../../sparse/index/range_index.ts";
import { optimalSet } from "../../sparse/index/tree_index.ts";
import { LOWER_END_IS_BEST, nodeOfEdge, UPPER_END_IS_BEST } from "../../sparse/moves/best_edges.ts";

/** Where a new sample can join a tree: at a node, or within the edge above it. */
export interface Place {
  readonly node: number;
  readonly isWithinEdge: boolean;
}

/** A site where a sample can take none of the bases that its place can. */
export interface Mismatch {
  readonly site: number;
  readonly placeSet: number;
  readonly sampleSet: number;
}

/**
 * Lists a sample's equally good places. An edge costs no more than its ends, so it is a place of
 * its own only if it costs less than both. Two nodes that an empty edge joins are one place. A node
 * with one child is only a point on a longer edge, which goes by the node at its lower end.
 */
export class PlaceFinder {
  constructor(
    private readonly index: SearchIndex,
    private readonly reference: Uint8Array,
    private readonly isEmptyEdge: (node: number) => boolean,
  ) {}

  /** `edges` are those of a `BestEdges`. */
  find(edges: Int32Array): Place[] {
    const { parent, end } = this.index;
    const places: Place[] = [];
    // By node with one child, what holds for the part of its edge that lies above it.
    const above = new Map<number, { topIsBest: boolean; isEmpty: boolean }>();
    for (const edge of edges) {
      const node = nodeOfEdge(edge);
      const upper = above.get(parent[node]) ??
        { topIsBest: (edge & UPPER_END_IS_BEST) !== 0, isEmpty: true };
      const isEmpty = upper.isEmpty && this.isEmptyEdge(node);
      if (hasOneChild(end, node)) {
        above.set(node, { ...upper, isEmpty });
      } else if (edge & LOWER_END_IS_BEST) {
        if (!upper.topIsBest || !isEmpty) places.push({ node, isWithinEdge: false });
      } else if (!upper.topIsBest) {
        places.push({ node, isWithinEdge: true });
      }
    }
    return places;
  }

  /** The sites that make up a sample's cost at a place, ascending. */
  mismatches({ changes, missing }: Sample, { node, isWithinEdge }: Place): Mismatch[] {
    const { parent, top, entries, entrySets, entryFrom, entryTo } = this.index;
    // Climbing from the place, the first entry for a site is the one that holds there.
    const placeSets = new Map<number, number>();
    for (let at = node; at >= 0; at = parent[at]) {
      for (let i = entryFrom[at]; i < entryTo[at]; i++) {
        const above = at === node && isWithinEdge ? parentSet(entries[i]) : 0;
        if (!placeSets.has(siteOf(entries[i]))) {
          placeSets.set(siteOf(entries[i]), optimalSet(entrySets[i]) | above);
        }
      }
    }

    const sampleSets = new Map(Array.from(changes, (change) => [siteOf(change), ownSet(change)]));
    return [...new Set([...placeSets.keys(), ...sampleSets.keys()])].sort((a, b) => a - b)
      .filter((site) => !inRanges(missing, 0, missing.length, site))
      .map((site) => ({
        site,
        placeSet: placeSets.get(site) ?? top[site],
        sampleSet: sampleSets.get(site) ?? this.reference[site],
      }))
      .filter(({ placeSet, sampleSet }) => (placeSet & sampleSet) === 0);
  }
}
