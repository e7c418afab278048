import { ANY_BASE, firstBase, SET_LETTERS } from "../../../formats/bases.ts";
import { rowNumbers } from "../../../runtime/collections/sort.ts";
import { BackendError } from "../../../runtime/errors.ts";
import { hasLabel } from "../../model/annotations.ts";
import { findSite, inRanges, makeChange, ownSet, parentSet, siteOf } from "../../model/changes.ts";
import { cladesOfNodes } from "../../model/sample_clades.ts";
import { samplesBelow } from "../../model/samples.ts";
import { contigPrefix } from "../../model/sites.ts";
import { hasOneChild, mutationCount, type Sample, type StateTree } from "../../model/state_tree.ts";
import type { MutationData } from "../../model/tree.ts";
import type { SearchIndex } from "../../sparse/index/range_index.ts";
import type { BestEdges } from "../../sparse/moves/best_edges.ts";
import { UNLIMITED } from "../../sparse/moves/jobs.ts";
import { type Mismatch, type Place, PlaceFinder } from "./best_places.ts";

/** Where one new sample belongs. */
export interface Placement {
  /** Its name. */
  readonly sample: string;
  /** The mutations that it adds to the tree's parsimony score. */
  readonly score: number;
  /** How many places are that good. */
  readonly placements: number;
  /** Per annotation column: its clade, or "", and the share of those places that have it. */
  readonly clades: readonly { readonly label: string; readonly share: number }[];
  /** The tree's sample that is the fewest mutations from its place. */
  readonly nearest: string;
  /** The `score` mutations on its own branch, such as `C241T`, or `plasmid:C241T`. */
  readonly mutations: readonly string[];
  /**
   * `"reported"` if samples were not to be added; otherwise `"added"`, or the limit that it broke.
   */
  readonly status: "added" | "reported" | "maxScore" | "maxPlacements";
}

/** A placement, with what is needed to carry it out. */
export interface Located extends Omit<Placement, "sample" | "status"> {
  readonly place: Place;
  /** Its own mutations, as changes without a parent's set. */
  readonly changes: readonly number[];
}

/** Chooses and describes the places of new samples on one unchanging tree. */
export class Locator {
  readonly #finder: PlaceFinder;
  readonly #clades: (readonly string[])[];
  /** Per node: the samples below it, the leaf that is nearest to it, and how far that is. */
  readonly #samples: Int32Array;
  readonly #nearest: Int32Array;
  readonly #distance: Int32Array;

  /** `index` and `assignment` have the nodes of `data`. */
  constructor(
    private readonly data: MutationData,
    private readonly assignment: StateTree,
    index: SearchIndex,
  ) {
    const { names, annotations } = data;
    const { parent } = assignment;
    const isEmptyEdge = (node: number): boolean =>
      mutationCount(assignment, node) === 0 && !annotations.get(node)?.some(hasLabel);
    this.#finder = new PlaceFinder(index, data.states.reference, isEmptyEdge);
    this.#clades = data.labelColumns > 0 ? cladesOfNodes(data) : [];
    this.#samples = samplesBelow(data);
    this.#nearest = rowNumbers(parent.length);
    this.#distance = new Int32Array(parent.length);
    for (let node = 0; node < parent.length; node++) {
      if (names.isEmptyAt(node)) this.#distance[node] = UNLIMITED;
    }

    // The nearest leaf is below a node, or else is its parent's nearest.
    for (let node = parent.length - 1; node > 0; node--) {
      this.#offerNearest(node, parent[node], mutationCount(assignment, node));
    }
    for (let node = 1; node < parent.length; node++) {
      this.#offerNearest(parent[node], node, mutationCount(assignment, node));
    }
  }

  /** Of equally good places, the one with the most samples below it wins, and then the first. */
  locate(sample: Sample, { score, edges }: BestEdges): Located {
    const places = this.#finder.find(edges).map((place) => this.#pinpoint(sample, place));
    if (places.length === 0) {
      throw new BackendError(
        "the backend placed a sample at a cost that no place has. This is a fault in coppice or in the device's driver.",
      );
    }
    const place = places.reduce((a, b) => this.#samples[b.node] > this.#samples[a.node] ? b : a);
    const clades = Array.from({ length: this.data.labelColumns }, (_, column) => {
      const label = this.#cladeAt(place, column);
      const agreeing = places.filter((other) => this.#cladeAt(other, column) === label);
      return { label, share: agreeing.length / places.length };
    });

    const changes = this.#finder.mismatches(sample, place).map((mismatch) =>
      this.#mutationAt(place, mismatch)
    );
    return {
      place,
      score,
      placements: places.length,
      clades,
      nearest: this.#nearestSample(sample, place),
      mutations: changes.map((change) => this.#spell(change)),
      changes: changes.map((change) => change - parentSet(change)),
    };
  }

  /**
   * Parsimony is the same all along an edge that runs through nodes with one child. Those may have
   * labels, so the point is chosen by the mutations that the tree has between them.
   */
  #pinpoint(sample: Sample, place: Place): Place {
    if (!place.isWithinEdge) return place;
    const { parent, end, changes, changeStart } = this.assignment;
    let top = place.node;
    while (top > 0 && hasOneChild(end, parent[top])) top = parent[top];

    let best = { place, cost: Infinity };
    // The only child of a node is the next in preorder.
    for (let node = top, cost = 0; node <= place.node && top < place.node; node++) {
      let gained = 0;
      let lost = 0;
      for (const change of changes.subarray(changeStart[node], changeStart[node + 1])) {
        const set = this.#setAt(sample, siteOf(change));
        if (set & ownSet(change) && !(set & parentSet(change))) gained++;
        if (set & parentSet(change) && !(set & ownSet(change))) lost++;
      }
      const isWithinEdge = lost > 0 || node === place.node;
      if (cost - gained < best.cost) best = { place: { node, isWithinEdge }, cost: cost - gained };
      cost += lost - gained;
    }
    return best.place;
  }

  #setAt({ changes, missing }: Sample, site: number): number {
    if (inRanges(missing, 0, missing.length, site)) return ANY_BASE;
    const found = findSite(changes, 0, changes.length, site);
    return found < 0 ? this.data.states.reference[site] : ownSet(changes[found]);
  }

  #offerNearest(from: number, to: number, length: number): void {
    if (this.#distance[from] + length >= this.#distance[to]) return;
    this.#distance[to] = this.#distance[from] + length;
    this.#nearest[to] = this.#nearest[from];
  }

  /**
   * Within an edge, a sample lacks some of its mutations, and so is not in a clade that starts
   * there.
   */
  #cladeAt({ node, isWithinEdge }: Place, column: number): string {
    return this.#clades[isWithinEdge ? this.assignment.parent[node] : node]?.[column] ?? "";
  }

  #nearestSample(sample: Sample, { node, isWithinEdge }: Place): string {
    const ends = isWithinEdge && node > 0 ? [node, this.assignment.parent[node]] : [node];
    const distanceVia = (end: number): number =>
      this.#finder.mismatches(sample, { node: end, isWithinEdge: false }).length +
      this.#distance[end];
    const end = ends.reduce((a, b) => distanceVia(b) < distanceVia(a) ? b : a);
    const leaf = this.data.names.at(this.#nearest[end]);
    return this.data.condensed.get(leaf)?.[0] ?? leaf;
  }

  /** Where there is a choice, it starts from the base that the tree has, and is no reversion. */
  #mutationAt({ node }: Place, { site, placeSet, sampleSet }: Mismatch): number {
    const { parent, reference, changes, changeStart } = this.assignment;
    let assigned = 0;
    for (let at = node; at >= 0 && assigned === 0; at = parent[at]) {
      const found = findSite(changes, changeStart[at], changeStart[at + 1], site);
      if (found >= 0) assigned = ownSet(changes[found]);
    }
    const from = ((assigned || reference[site]) & placeSet) || firstBase(placeSet);
    return makeChange(site, firstBase((sampleSet & ~reference[site]) || sampleSet), from);
  }

  #spell(change: number): string {
    const site = siteOf(change);
    const position = this.data.positions[site];
    return `${contigPrefix(this.data, site)}${SET_LETTERS[parentSet(change)]}${position}${
      SET_LETTERS[ownSet(change)]
    }`;
  }
}
