import type { IntList } from "../../../runtime/collections/int_list.ts";
import { parentSet, siteOf } from "../../model/changes.ts";
import type { SearchIndex } from "../index/range_index.ts";
import { optimalSet } from "../index/tree_index.ts";
import { INTERVAL } from "./bounded_edges.ts";
import { NodeCosts } from "./node_costs.ts";
import type { Source } from "./source.ts";
import type { SourceBases } from "./source_bases.ts";

export interface WalkOptions {
  /**
   * Is told of all the edges under the limit, which then stays as it is. It gets each one's cost,
   * its end nearer the anchor and its lower end, and the uncorrected costs there.
   */
  readonly each?: (
    cost: number,
    nearNode: number,
    nearCost: number,
    lowerNode: number,
    lowerCost: number,
  ) => void;
  /** May know that the edges after a node, up to the one that it returns, are not cheap enough. */
  readonly skip?: (node: number, limit: number) => number;
  /** The walk ends at the first point that costs no more than this. By default 0. */
  readonly goodEnough?: number;
}

const NO_OPTIONS: WalkOptions = {};

/**
 * Scores candidates on the CPU. A point's *split cost* is the number of sites where it can take
 * none of the source's bases. An edge's *distance* is 1 if it touches the anchor, and grows by 1
 * with each node passed.
 */
export class SplitCosts {
  /** After `cheapest`, the cost of the point that it returned. */
  cost = 0;
  readonly #index: SearchIndex;
  readonly #bases: SourceBases;
  readonly #nodes: NodeCosts;
  /** The node whose distance was asked for last, and the lowest above both it and the anchor. */
  #latest = 0;
  #fork = 0;

  /** `bases` holds the current source's sets. */
  constructor(index: SearchIndex, bases: SourceBases) {
    this.#index = index;
    this.#bases = bases;
    this.#nodes = new NodeCosts(index, bases.sets);
  }

  /** The first of the cheapest points in `intervals` that cost less than `limit`, or -1. */
  cheapest(
    source: Source,
    intervals: IntList,
    limit: number,
    radius: number,
    { each, skip, goodEnough = 0 }: WalkOptions = NO_OPTIONS,
  ): number {
    const { parent, end, reach, rehits, minDerived } = this.#index;
    const nodes = this.#nodes;
    const { maxDerived } = this.#bases;
    const anchor = source.anchor;
    const isLimited = radius <= 2 * this.#index.height;
    this.#fork = anchor;
    this.#latest = anchor;
    nodes.begin(source);
    let best = -1;
    for (
      let interval = 0;
      interval < intervals.length && limit > goodEnough;
      interval += INTERVAL
    ) {
      const stop = intervals.data[interval + 1];
      const correction = intervals.data[interval + 2];
      for (let node = intervals.data[interval]; node < stop && limit > goodEnough;) {
        // Each mutation that an edge has beyond the source's own number is one that the source
        // lacks.
        if (minDerived[node] - maxDerived + correction >= limit) {
          node = end[node];
          continue;
        }
        const above = node <= anchor && anchor < end[node];
        const nearEnd = above ? node : parent[node];
        if (isLimited && this.#distanceTo(nearEnd, anchor) >= radius) {
          node = above ? node + 1 : end[node];
          continue;
        }
        nodes.moveTo(nearEnd);
        const nearCost = nodes.cost;
        if (!above) nodes.moveTo(node);
        const atNode = nodes.cost;
        const cost = (source.atNodes ? atNode : atNode - this.#matchedOnlyAbove(node)) + correction;
        if (cost < limit && each) {
          each(cost, nearEnd, nearCost, node, atNode);
        } else if (cost < limit) {
          limit = cost;
          best = node;
        }

        // A subtree is skipped if even its longest chain of changes cannot bring the cost under the
        // limit. A mutation that the source lacks takes a second one at its site to undo.
        const bound = Math.max(atNode - reach[node], nodes.extra - rehits[node]);
        const next = bound + correction >= limit ? end[node] : node + 1;
        node = skip ? Math.max(next, skip(node, limit)) : next;
      }
    }
    this.cost = limit;
    return best;
  }

  /** The edges between a node and the anchor. It is quick for a node near the last one. */
  #distanceTo(node: number, anchor: number): number {
    const { parent, end, depth } = this.#index;
    const latest = this.#latest;
    let top = node;
    while (!(top <= anchor && anchor < end[top]) && !(top <= latest && latest < end[top])) {
      top = parent[top];
    }
    if (top <= anchor && anchor < end[top]) this.#fork = top;
    this.#latest = node;
    return depth[node] + depth[anchor] - 2 * depth[this.#fork];
  }

  /** The sites that match at the upper end of a node's edge, and not at the node. */
  #matchedOnlyAbove(node: number): number {
    const { entries, entrySets, entryFrom, entryTo } = this.#index;
    const wanted = this.#bases.sets;
    let count = 0;
    for (let i = entryFrom[node], to = entryTo[node]; i < to; i++) {
      const set = wanted[siteOf(entries[i])];
      if ((set & optimalSet(entrySets[i])) === 0 && (set & parentSet(entries[i])) !== 0) count++;
    }
    return count;
  }
}
