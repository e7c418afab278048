import { ANY_BASE } from "../../../formats/bases.ts";
import { IntList } from "../../../runtime/collections/int_list.ts";
import { ownSet, parentSet, siteOf } from "../../model/changes.ts";
import { optimalSet, type TreeIndex } from "../index/tree_index.ts";
import type { Source } from "./source.ts";

/** Up to this many sites, a loop is quicker than making a view to copy. */
const LOOP_LIMIT = 64;

/** A source's sets at every site. Sources come in preorder, so each needs few updates. */
export class SourceBases {
  readonly sets: Uint8Array;
  /** No fewer than the sites where the source has a base that the index's `top` lacks. */
  maxDerived = 0;
  readonly #index: TreeIndex;
  readonly #atAnchor: Uint8Array;
  /** The same count for the anchor, and exact. */
  #derivedAtAnchor = 0;
  readonly #path = new IntList();
  #anchor = -1;

  constructor(index: TreeIndex) {
    this.#index = index;
    this.sets = index.top.slice();
    this.#atAnchor = index.top.slice();
  }

  load({ anchor, changes, missing }: Source): void {
    this.moveTo(anchor);
    let derived = this.#derivedAtAnchor;
    for (let i = 0; i < missing.length; i += 2) {
      this.sets.fill(ANY_BASE, missing.data[i], missing.data[i + 1]);
      derived += missing.data[i + 1] - missing.data[i];
    }
    for (let i = 0; i < changes.length; i++) {
      const site = siteOf(changes.data[i]);
      derived += this.#derivedGain(site, ownSet(changes.data[i]));
      this.sets[site] = ownSet(changes.data[i]);
    }
    this.maxDerived = derived;
  }

  unload({ changes, missing }: Source): void {
    const sets = this.sets;
    const atAnchor = this.#atAnchor;
    for (let i = 0; i < missing.length; i += 2) {
      const from = missing.data[i];
      const to = missing.data[i + 1];
      if (to - from > LOOP_LIMIT) sets.set(atAnchor.subarray(from, to), from);
      else for (let site = from; site < to; site++) sets[site] = atAnchor[site];
    }
    for (let i = 0; i < changes.length; i++) {
      sets[siteOf(changes.data[i])] = parentSet(changes.data[i]);
    }
  }

  /** What it does to the count of derived sites if a site has `set`, and not the anchor's. */
  #derivedGain(site: number, set: number): number {
    const others = ~this.#index.top[site];
    return Math.min(1, set & others) - Math.min(1, this.#atAnchor[site] & others);
  }

  /** While no source is loaded: gives `sets` the optimal sets of a node. */
  moveTo(anchor: number): void {
    if (anchor === this.#anchor) return;
    const { parent, end, entries, entrySets, entryFrom, entryTo } = this.#index;
    const path = this.#path;
    let top = this.#anchor;
    for (; top >= 0 && (anchor < top || anchor >= end[top]); top = parent[top]) {
      for (let i = entryFrom[top]; i < entryTo[top]; i++) {
        this.#setAtAnchor(siteOf(entries[i]), parentSet(entries[i]));
      }
    }
    for (let node = anchor; node !== top; node = parent[node]) path.push(node);
    while (path.length > 0) {
      const node = path.pop();
      for (let i = entryFrom[node]; i < entryTo[node]; i++) {
        this.#setAtAnchor(siteOf(entries[i]), optimalSet(entrySets[i]));
      }
    }
    this.#anchor = anchor;
  }

  #setAtAnchor(site: number, set: number): void {
    this.#derivedAtAnchor += this.#derivedGain(site, set);
    this.#atAnchor[site] = set;
    this.sets[site] = set;
  }
}
