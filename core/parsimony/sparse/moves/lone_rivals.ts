import { isAmbiguous } from "../../../formats/bases.ts";
import { IntList } from "../../../runtime/collections/int_list.ts";
import { ownSet, parentSet, siteOf } from "../../model/changes.ts";
import { optimalSet, type TreeIndex, upSet } from "../index/tree_index.ts";

/** Runs of N are noted in bins of sites, of which there are at most 2 to this power. */
const MAX_BIN_BITS = 11;

/**
 * At most nodes, no site has more than one *rival*: a neighbour without the node's one optimal
 * base. A group of children can then save a mutation only where some of them are N, and so can join
 * a rival without a vote against it. Those sites are found without counting any votes.
 */
export class LoneRivals {
  /** Pairs of a rival and its entry, where a child may be N. The node stands for its parent. */
  readonly besideMissing = new IntList();
  readonly #index: TreeIndex;
  /** Per site, one more than the latest node with a neighbour that differs from it there. */
  readonly #seenAt: Int32Array;
  /** Per bin, one more than the latest node with a child that is N at one of its sites. */
  readonly #missingAt: Int32Array;
  readonly #binShift: number;

  constructor(index: TreeIndex) {
    const sites = index.top.length;
    this.#index = index;
    this.#seenAt = new Int32Array(sites);
    this.#binShift = Math.max(0, 32 - Math.clz32(sites) - MAX_BIN_BITS);
    this.#missingAt = new Int32Array((sites >> this.#binShift) + 1);
  }

  /** Fills `besideMissing`. Returns false if some site has several rivals, or a tie. */
  find(node: number): boolean {
    const { end, entries, entrySets, entryFrom, entryTo } = this.#index;
    const seenAt = this.#seenAt;
    this.besideMissing.length = 0;
    this.#noteMissing(node);
    for (let i = entryFrom[node], to = entryTo[node]; i < to; i++) {
      const up = upSet(entrySets[i]);
      const optimal = optimalSet(entrySets[i]);
      if (isAmbiguous(up) || isAmbiguous(optimal)) return false;
      if (up === optimal) continue;
      seenAt[siteOf(entries[i])] = node + 1;
      this.#addIfBesideMissing(node, node, i);
    }
    for (let child = node + 1; child < end[node]; child = end[child]) {
      for (let i = entryFrom[child], to = entryTo[child]; i < to; i++) {
        const own = ownSet(entries[i]);
        const above = parentSet(entries[i]);
        if (isAmbiguous(above) || isAmbiguous(own & ~above)) return false;
        if (own === above) continue;
        if (seenAt[siteOf(entries[i])] === node + 1) return false;
        seenAt[siteOf(entries[i])] = node + 1;
        if ((own & above) === 0) this.#addIfBesideMissing(node, child, i);
      }
    }
    return true;
  }

  #noteMissing(node: number): void {
    const { end, missing, missingStart } = this.#index;
    if (missingStart[node] === missingStart[end[node]]) return;
    const missingAt = this.#missingAt;
    const shift = this.#binShift;
    for (let child = node + 1; child < end[node]; child = end[child]) {
      for (let i = missingStart[child], to = missingStart[child + 1]; i < to; i += 2) {
        const last = (missing[i + 1] - 1) >> shift;
        for (let bin = missing[i] >> shift; bin <= last; bin++) missingAt[bin] = node + 1;
      }
    }
  }

  #addIfBesideMissing(node: number, rival: number, entry: number): void {
    const bin = siteOf(this.#index.entries[entry]) >> this.#binShift;
    if (this.#missingAt[bin] !== node + 1) return;
    this.besideMissing.push(rival);
    this.besideMissing.push(entry);
  }
}
