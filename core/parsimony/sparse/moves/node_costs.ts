import { IntList } from "../../../runtime/collections/int_list.ts";
import { ownSet, parentSet, siteOf } from "../../model/changes.ts";
import type { SearchIndex } from "../index/range_index.ts";
import { optimalSet } from "../index/tree_index.ts";
import type { Source } from "./source.ts";

// The fields of a row of `#aside` and `#above`.
const COST = 0;
const EXTRA = 1;
const NODE = 2;
const SERIAL = 3;
const ROW = 4;

/**
 * A source's split cost at a node that moves through the tree. Costs are carried from the anchor up
 * to a common ancestor and down from there. Only the nodes where an optimal set changes are
 * visited.
 */
export class NodeCosts {
  cost = 0;
  /** The part of `cost` that is at the node's derived sites. */
  extra = 0;
  readonly #index: SearchIndex;
  readonly #wanted: Uint8Array;
  #anchor = 0;
  #serial = 0;
  /** By depth, the costs at the anchor's ancestors up to `#highest`. */
  readonly #above: Int32Array;
  #highest = 0;
  /** By depth, the costs at the other node last reached, if `SERIAL` is the current source's. */
  readonly #aside: Int32Array;
  readonly #pending = new IntList();

  /** `wanted` holds the current source's sets. */
  constructor(index: SearchIndex, wanted: Uint8Array) {
    this.#index = index;
    this.#wanted = wanted;
    this.#above = new Int32Array((index.height + 1) * ROW);
    this.#aside = new Int32Array((index.height + 1) * ROW);
  }

  /** The costs that are known stay so, if the source is the same as the last one. */
  begin({ serial, anchor, anchorCost, changes }: Source): void {
    if (serial === this.#serial) return;
    const { top, lastChange } = this.#index;
    this.cost = anchorCost;
    this.extra = 0;
    for (let i = 0; i < changes.length; i++) {
      const change = changes.data[i];
      if ((parentSet(change) & (ownSet(change) | top[siteOf(change)])) === 0) this.extra++;
    }
    this.#serial = serial;
    this.#anchor = anchor;
    this.#highest = lastChange[anchor];
    this.#save(this.#above, this.#highest);
  }

  /** Climbs from `node` to one whose cost is known, and carries that cost back down. */
  moveTo(node: number): void {
    const { parent, end, depth, lastChange } = this.#index;
    const anchor = this.#anchor;
    const aside = this.#aside;
    const pending = this.#pending;
    for (node = lastChange[node];; node = lastChange[parent[node]]) {
      if (node <= anchor && anchor < end[node]) {
        this.#climbTo(node);
        break;
      }
      const row = depth[node] * ROW;
      if (aside[row + NODE] === node && aside[row + SERIAL] === this.#serial) {
        this.#load(aside, node);
        break;
      }
      pending.push(node);
    }
    while (pending.length > 0) {
      node = pending.pop();
      this.#cross(node, 1);
      this.#save(aside, node);
    }
  }

  #climbTo(ancestor: number): void {
    const { parent, lastChange } = this.#index;
    this.#load(this.#above, Math.max(ancestor, this.#highest));
    while (this.#highest > ancestor) {
      this.#cross(this.#highest, -1);
      this.#highest = lastChange[parent[this.#highest]];
      this.#save(this.#above, this.#highest);
    }
  }

  #save(rows: Int32Array, node: number): void {
    const row = this.#index.depth[node] * ROW;
    rows[row + COST] = this.cost;
    rows[row + EXTRA] = this.extra;
    rows[row + NODE] = node;
    rows[row + SERIAL] = this.#serial;
  }

  #load(rows: Int32Array, node: number): void {
    const row = this.#index.depth[node] * ROW;
    this.cost = rows[row + COST];
    this.extra = rows[row + EXTRA];
  }

  /** Carries the costs over a node's edge: down with a `direction` of 1, and up with -1. */
  #cross(node: number, direction: number): void {
    const { top, entries, entrySets, entryFrom, entryTo } = this.#index;
    const wanted = this.#wanted;
    let cost = 0;
    let extra = 0;
    for (let i = entryFrom[node], to = entryTo[node]; i < to; i++) {
      const site = siteOf(entries[i]);
      const below = optimalSet(entrySets[i]);
      const above = parentSet(entries[i]);
      const set = wanted[site];
      const orTop = set | top[site];
      cost += Math.min(1, set & above) - Math.min(1, set & below);
      extra += Math.min(1, orTop & above) - Math.min(1, orTop & below);
    }
    // As integers, since -1 times 0 would be the floating-point -0.
    this.cost += Math.imul(direction, cost);
    this.extra += Math.imul(direction, extra);
  }
}
