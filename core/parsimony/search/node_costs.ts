import { IntList } from "../../runtime/collections/int_list.ts";
import { ownSet, parentSet, siteOf } from "../tree/changes.ts";
import type { Source } from "./source.ts";
import { optimalSet, type TreeIndex } from "./tree_index.ts";

// The fields of a row of `#path`.
const NODE = 0;
const COST = 1;
const EXTRA = 2;
const DISTANCE = 3;
const STAMP = 4;
const ROW = 5;

/**
 * A source's split cost at a node that moves through the tree. Costs are carried from the anchor up
 * to a common ancestor and down from there, one entry at a time.
 */
export class NodeCosts {
  cost = 0;
  /** The part of `cost` that is at the node's derived sites. */
  extra = 0;
  /** The number of edges between the node and the anchor. */
  distance = 0;
  readonly #index: TreeIndex;
  readonly #wanted: Uint8Array;
  #anchor = 0;
  /** By steps above the anchor, `cost` and `extra` at its ancestors up to `#highest`. */
  readonly #upward = new IntList();
  #highest = 0;
  /** By depth, the node last reached on the way down, if `STAMP` is the current source's. */
  readonly #path: Int32Array;
  #stamp = 0;
  readonly #pending = new IntList();

  /** `wanted` holds the current source's sets. */
  constructor(index: TreeIndex, wanted: Uint8Array) {
    this.#index = index;
    this.#wanted = wanted;
    this.#path = new Int32Array((index.height + 1) * ROW);
  }

  begin({ anchor, anchorCost, changes }: Source): void {
    const { top } = this.#index;
    let extra = 0;
    for (let i = 0; i < changes.length; i++) {
      const change = changes.data[i];
      if ((parentSet(change) & (ownSet(change) | top[siteOf(change)])) === 0) extra++;
    }
    this.#anchor = anchor;
    this.#highest = anchor;
    this.#upward.length = 0;
    this.#upward.push(anchorCost);
    this.#upward.push(extra);
    this.#stamp++;
  }

  /** Climbs from `node` to one whose cost is known, and carries that cost back down. */
  moveTo(node: number): void {
    const { parent, end, depth } = this.#index;
    const anchor = this.#anchor;
    const path = this.#path;
    const pending = this.#pending;
    for (;; node = parent[node]) {
      if (node <= anchor && anchor < end[node]) {
        this.#moveAboveAnchor(depth[anchor] - depth[node]);
        break;
      }
      const row = depth[node] * ROW;
      if (path[row + NODE] === node && path[row + STAMP] === this.#stamp) {
        this.cost = path[row + COST];
        this.extra = path[row + EXTRA];
        this.distance = path[row + DISTANCE];
        break;
      }
      pending.push(node);
    }
    while (pending.length > 0) this.stepDown(pending.pop());
  }

  /** Moves on to a child of the present node, away from the anchor. */
  stepDown(child: number): void {
    this.#cross(child, 1);
    this.distance++;
    const path = this.#path;
    const row = this.#index.depth[child] * ROW;
    path[row + NODE] = child;
    path[row + COST] = this.cost;
    path[row + EXTRA] = this.extra;
    path[row + DISTANCE] = this.distance;
    path[row + STAMP] = this.#stamp;
  }

  #moveAboveAnchor(steps: number): void {
    const upward = this.#upward;
    const known = Math.min(2 * steps, upward.length - 2);
    this.cost = upward.data[known];
    this.extra = upward.data[known + 1];
    this.distance = steps;
    while (upward.length <= 2 * steps) {
      this.#cross(this.#highest, -1);
      upward.push(this.cost);
      upward.push(this.extra);
      this.#highest = this.#index.parent[this.#highest];
    }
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
