import { lowerBound } from "../../../runtime/collections/int_list.ts";
import { childrenOf, leavesBefore, type StateTree } from "../../model/state_tree.ts";
import type { MutationData } from "../../model/tree.ts";
import type { Snapshot } from "../edit/snapshot.ts";

/** A node of the new tree, and how its leaves compare with those of an old clade. */
export interface Likeness {
  readonly node: number;
  /** The share of the clade's leaves that it has. */
  readonly share: number;
  /** Jaccard's index of the two sets of leaves. */
  readonly jaccard: number;
}

/**
 * Finds an old tree's clades in a rearranged one, by their leaves. Following their nodes would not
 * do: moves can dissolve a node, or take most of its leaves elsewhere. Samples that have been
 * placed since do not count.
 */
export class CladeMatcher {
  readonly #oldEnd: Int32Array;
  readonly #now: StateTree;
  /** Per node of each tree, and one past the last: the old leaves before it in preorder. */
  readonly #oldLeaves: Int32Array;
  readonly #newLeaves: Int32Array;
  /** Per old leaf, in order, its new node. */
  readonly #places: Int32Array;
  /** By old node, its best match. At first it has those that still have exactly their leaves. */
  readonly #matches = new Map<number, number>();

  constructor(start: MutationData, { tree, ids }: Snapshot) {
    const { parent, end } = tree;
    const oldEnd = start.states.end;
    const oldCount = start.unplaced[0] ?? oldEnd.length;
    const oldLeaves = leavesBefore(oldEnd);
    const isOldLeaf = (node: number): boolean => end[node] === node + 1 && ids[node] < oldCount;
    const newLeaves = new Int32Array(end.length + 1);
    for (let node = 0; node < end.length; node++) {
      newLeaves[node + 1] = newLeaves[node] + (isOldLeaf(node) ? 1 : 0);
    }
    this.#oldEnd = oldEnd;
    this.#now = tree;
    this.#oldLeaves = oldLeaves;
    this.#newLeaves = newLeaves;
    this.#places = new Int32Array(oldLeaves[oldCount]);

    // Per new node, the first and last of its leaves in the old order.
    const first = new Int32Array(end.length).fill(oldEnd.length);
    const last = new Int32Array(end.length);
    for (let node = end.length - 1; node >= 0; node--) {
      const old = ids[node];
      const above = parent[node];
      if (isOldLeaf(node)) {
        first[node] = oldLeaves[old];
        last[node] = oldLeaves[old];
        this.#places[oldLeaves[old]] = node;
      }
      // A clade is intact if its leaves span just the old range, and are as many.
      const isIntact = first[node] === oldLeaves[old] &&
        last[node] + 1 === oldLeaves[oldEnd[old]] &&
        last[node] + 1 - first[node] === newLeaves[end[node]] - newLeaves[node];
      if (isIntact && start.annotations.has(old)) this.#matches.set(old, node);
      if (above < 0) continue;
      first[above] = Math.min(first[above], first[node]);
      last[above] = Math.max(last[above], last[node]);
    }
  }

  /** The node with the highest Jaccard index; of equals, the lowest. */
  bestMatch(old: number): number {
    let match = this.#matches.get(old);
    if (match === undefined) {
      const places = this.#placesOf(old);
      let best = this.#compare(places, places[places.length >> 1]);
      for (let latest = best; latest.share < 1;) {
        latest = this.#compare(places, this.#now.parent[latest.node]);
        if (latest.jaccard > best.jaccard) best = latest;
      }
      match = best.node;
      this.#matches.set(old, match);
    }
    return match;
  }

  /**
   * The nodes that could stand for a clade and have any of its leaves: all above its middle leaf,
   * since any majority includes that; the children of those that are not above all its leaves; and
   * `others`.
   */
  candidates(old: number, others: readonly number[]): Likeness[] {
    const { parent, end } = this.#now;
    const places = this.#placesOf(old);
    const found = others.map((node) => this.#compare(places, node));
    let isAboveAll = false;
    for (let node = places[places.length >> 1]; node >= 0; node = parent[node]) {
      for (const child of isAboveAll ? [] : childrenOf(end, node)) {
        found.push(this.#compare(places, child));
      }
      found.push(this.#compare(places, node));
      isAboveAll = found.at(-1)!.share === 1;
    }
    return found.filter(({ share }) => share > 0);
  }

  #placesOf(old: number): Int32Array {
    return this.#places.slice(this.#oldLeaves[old], this.#oldLeaves[this.#oldEnd[old]]).sort();
  }

  #compare(places: Int32Array, node: number): Likeness {
    const end = this.#now.end[node];
    const count = places.length;
    const shared = lowerBound(places, 0, count, end) - lowerBound(places, 0, count, node);
    const size = this.#newLeaves[end] - this.#newLeaves[node];
    return { node, share: shared / count, jaccard: shared / (size + count - shared) };
  }
}
