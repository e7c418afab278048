import { IntList } from "../../runtime/collections/int_list.ts";
import { parentSet, siteOf } from "../tree/changes.ts";
import { INTERVAL } from "./bounded_edges.ts";
import type { Source } from "./source.ts";
import type { SourceBases } from "./source_bases.ts";
import { optimalSet, type TreeIndex } from "./tree_index.ts";

// The fields of a row of `#path`.
const NODE = 0;
const COST = 1;
const DISTANCE = 2;
const STAMP = 3;
const ROW = 4;

/**
 * Scores candidates on the CPU. A point's *split cost* is the number of sites where it can take
 * none of the source's bases. Costs are carried from the anchor up to a common ancestor and down
 * from there, one entry at a time.
 *
 * An edge's *distance* is 1 if it touches the anchor, and grows by 1 with each node passed.
 */
export class SplitCosts {
  /** After `cheapest`, the cost of the point that it returned. */
  cost = 0;
  readonly #index: TreeIndex;
  readonly #bases: SourceBases;
  readonly #wanted: Uint8Array;
  #anchor = 0;
  /** By steps above the anchor, the costs at its ancestors up to `#highest`. */
  readonly #upward = new IntList();
  #highest = 0;
  /** By depth, the node last reached on the way down, if `STAMP` is the current source's. */
  readonly #path: Int32Array;
  #stamp = 0;
  readonly #pending = new IntList();
  /** Set by `#costAt`: the number of edges between its node and the anchor. */
  #distance = 0;

  /** `bases` holds the current source's sets. */
  constructor(index: TreeIndex, bases: SourceBases) {
    this.#index = index;
    this.#bases = bases;
    this.#wanted = bases.sets;
    this.#path = new Int32Array((index.height + 1) * ROW);
  }

  /**
   * The first of the cheapest points in `intervals` that cost less than `limit`, or -1. Or, given
   * `each`, it visits all such edges, each with its end nearer the anchor and its lower end, and
   * the uncorrected costs there. `skip` may know that the edges after a node, up to the one that it
   * returns, are not cheap enough.
   */
  cheapest(
    source: Source,
    intervals: IntList,
    limit: number,
    radius: number,
    each?: (
      cost: number,
      nearNode: number,
      nearCost: number,
      lowerNode: number,
      lowerCost: number,
    ) => void,
    skip?: (node: number, limit: number) => number,
  ): number {
    const { parent, end, depth, reach, entries, entrySets, entryFrom, entryTo } = this.#index;
    const { minDerived } = this.#index;
    const { sets: wanted, maxDerived } = this.#bases;
    const anchor = source.anchor;
    this.#begin(source);
    let best = -1;
    for (let interval = 0; interval < intervals.length && limit > 0; interval += INTERVAL) {
      const stop = intervals.data[interval + 1];
      const correction = intervals.data[interval + 2];
      for (let node = intervals.data[interval]; node < stop && limit > 0;) {
        // Each mutation that an edge has beyond the source's own number is one that the source
        // lacks.
        if (minDerived[node] - maxDerived + correction >= limit) {
          node = end[node];
          continue;
        }
        const above = node <= anchor && anchor < end[node];
        const nearEnd = this.#costAt(above ? node : parent[node]);
        const distance = this.#distance + 1;
        if (distance > radius) {
          node = above ? node + 1 : end[node];
          continue;
        }
        // Sites that match only at the edge's lower end, and only at its upper end.
        let lower = 0;
        let upper = 0;
        for (let i = entryFrom[node], to = entryTo[node]; i < to; i++) {
          const set = wanted[siteOf(entries[i])];
          const below = (set & optimalSet(entrySets[i])) !== 0;
          if (below === ((set & parentSet(entries[i])) !== 0)) continue;
          if (below) lower++;
          else upper++;
        }
        const atNode = above ? nearEnd : nearEnd - lower + upper;
        const cost = (source.atNodes ? atNode : atNode - upper) + correction;
        if (cost < limit && each) {
          each(cost, above ? node : parent[node], nearEnd, node, atNode);
        } else if (cost < limit) {
          limit = cost;
          best = node;
        }

        // A subtree is skipped if even its longest chain of changes cannot bring the cost under the
        // limit.
        if (atNode - reach[node] + correction >= limit) {
          node = skip ? Math.max(end[node], skip(node, limit)) : end[node];
        } else {
          if (!above) this.#remember(depth[node], node, atNode, distance);
          node = skip ? skip(node, limit) : node + 1;
        }
      }
    }
    this.cost = limit;
    return best;
  }

  #begin({ anchor, anchorCost }: Source): void {
    this.#anchor = anchor;
    this.#highest = anchor;
    this.#upward.length = 0;
    this.#upward.push(anchorCost);
    this.#stamp++;
  }

  /** Climbs from `node` to one whose cost is known, and carries that cost back down. */
  #costAt(node: number): number {
    const { parent, end, depth } = this.#index;
    const anchor = this.#anchor;
    const path = this.#path;
    const pending = this.#pending;
    let cost: number;
    let distance: number;
    for (;; node = parent[node]) {
      if (node <= anchor && anchor < end[node]) {
        distance = depth[anchor] - depth[node];
        cost = this.#costAbove(distance);
        break;
      }
      const row = depth[node] * ROW;
      if (path[row + NODE] === node && path[row + STAMP] === this.#stamp) {
        cost = path[row + COST];
        distance = path[row + DISTANCE];
        break;
      }
      pending.push(node);
    }
    while (pending.length > 0) {
      node = pending.pop();
      cost += this.#stepDown(node);
      distance++;
      this.#remember(depth[node], node, cost, distance);
    }
    this.#distance = distance;
    return cost;
  }

  #costAbove(steps: number): number {
    const upward = this.#upward;
    while (upward.length <= steps) {
      upward.push(upward.data[upward.length - 1] - this.#stepDown(this.#highest));
      this.#highest = this.#index.parent[this.#highest];
    }
    return upward.data[steps];
  }

  /** The cost at a node less that at its parent. */
  #stepDown(node: number): number {
    const { entries, entrySets, entryFrom, entryTo } = this.#index;
    const wanted = this.#wanted;
    let step = 0;
    for (let i = entryFrom[node], to = entryTo[node]; i < to; i++) {
      const set = wanted[siteOf(entries[i])];
      if ((set & optimalSet(entrySets[i])) === 0) step++;
      if ((set & parentSet(entries[i])) === 0) step--;
    }
    return step;
  }

  #remember(depth: number, node: number, cost: number, distance: number): void {
    const path = this.#path;
    const row = depth * ROW;
    path[row + NODE] = node;
    path[row + COST] = cost;
    path[row + DISTANCE] = distance;
    path[row + STAMP] = this.#stamp;
  }
}
