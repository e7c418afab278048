import { ANY_BASE } from "../../formats/bases.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { ownSet, parentSet, siteOf } from "../tree/changes.ts";
import type { Source } from "./source.ts";
import { optimalSet, type TreeIndex } from "./tree_index.ts";

/** A source's sets at every site. Sources come in preorder, so each needs few updates. */
export class SourceBases {
  readonly sets: Uint8Array;
  readonly #index: TreeIndex;
  readonly #atAnchor: Uint8Array;
  readonly #path = new IntList();
  #anchor = -1;

  constructor(index: TreeIndex) {
    this.#index = index;
    this.sets = index.top.slice();
    this.#atAnchor = index.top.slice();
  }

  load({ anchor, changes, missing }: Source): void {
    this.#moveTo(anchor);
    for (let i = 0; i < missing.length; i += 2) {
      this.sets.fill(ANY_BASE, missing.data[i], missing.data[i + 1]);
    }
    for (let i = 0; i < changes.length; i++) {
      this.sets[siteOf(changes.data[i])] = ownSet(changes.data[i]);
    }
  }

  unload({ changes, missing }: Source): void {
    const sets = this.sets;
    const atAnchor = this.#atAnchor;
    for (let i = 0; i < missing.length; i += 2) {
      for (let site = missing.data[i]; site < missing.data[i + 1]; site++) {
        sets[site] = atAnchor[site];
      }
    }
    for (let i = 0; i < changes.length; i++) {
      sets[siteOf(changes.data[i])] = parentSet(changes.data[i]);
    }
  }

  #moveTo(anchor: number): void {
    const { parent, end, entries, entrySets, entryFrom, entryTo } = this.#index;
    const sets = this.sets;
    const atAnchor = this.#atAnchor;
    const path = this.#path;
    let top = this.#anchor;
    for (; top >= 0 && (anchor < top || anchor >= end[top]); top = parent[top]) {
      for (let i = entryFrom[top]; i < entryTo[top]; i++) {
        const site = siteOf(entries[i]);
        atAnchor[site] = parentSet(entries[i]);
        sets[site] = atAnchor[site];
      }
    }
    for (let node = anchor; node !== top; node = parent[node]) path.push(node);
    while (path.length > 0) {
      const node = path.pop();
      for (let i = entryFrom[node]; i < entryTo[node]; i++) {
        const site = siteOf(entries[i]);
        atAnchor[site] = optimalSet(entrySets[i]);
        sets[site] = atAnchor[site];
      }
    }
    this.#anchor = anchor;
  }
}
