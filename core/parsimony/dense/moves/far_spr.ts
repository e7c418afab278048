import { preorderPorts } from "./ports.ts";
import type { SprMoves } from "./spr.ts";

/** While pruning may have changed more sites than this, the walk works out the sets as it goes. */
const MAX_SLACK = 6;
const UNKNOWN = -1;
/** A move outdates the unions, and making them costs about as much as this many walks without. */
const WALKS_BEFORE_UNIONS = 4;

/**
 * Tries a subtree on every edge, exactly. Away from the source, the pruned tree's sets differ from
 * the whole tree's at ever fewer sites. So the whole tree's give a bound, and rule most edges out
 * within a few stripes. The union of all the sets in a subtree rules that out as a whole.
 */
export class FarSprMoves {
  readonly #spr: SprMoves;
  /** Per listed edge, the row of the subtree beside it. */
  readonly #sibling: Int32Array;
  /** No less than the weight of the sites where pruning has changed the set that enters it. */
  readonly #slack: Int32Array;
  readonly #pending: number[] = [];

  /** It lists its edges in the columns of `spr`, in the same order as `list`. */
  constructor(spr: SprMoves) {
    const size = spr.ports.length;
    this.#spr = spr;

    this.#sibling = new Int32Array(size);
    this.#slack = new Int32Array(size);
  }

  /**
   * Moves each subtree in turn to the first of its best edges, if that gains, and yields whether it
   * did. Nothing else may change the tree or its scratch rows meanwhile.
   */
  *improveEach(sources: Iterable<number>): Generator<boolean> {
    let walksSinceMove = 0;
    for (const source of sources) {
      if (walksSinceMove === WALKS_BEFORE_UNIONS) this.#makeUnions();
      const hasMoved = this.#improve(source, walksSinceMove >= WALKS_BEFORE_UNIONS);
      walksSinceMove = hasMoved ? 0 : walksSinceMove + 1;
      yield hasMoved;
    }
  }

  /** Yields each port of a range, and whether it gains on some edge. The tree stays as it is. */
  *scan(from: number, to: number): Generator<[port: number, gains: boolean]> {
    this.#makeUnions();
    for (let port = from; port < to; port++) yield [port, this.#findBestEdge(port, true) >= 0];
  }

  #improve(source: number, hasUnions: boolean): boolean {
    const best = this.#findBestEdge(source, hasUnions);
    if (best >= 0) this.#spr.move(source, best, this.#spr.presentCost(source));
    return best >= 0;
  }

  /** The first listed edge of those where a subtree gains most, or -1. Its cost is in `costs`. */
  #findBestEdge(source: number, hasUnions: boolean): number {
    const spr = this.#spr;
    const { back, next, rows } = spr.tree;
    const joint = back[source];
    if (next[joint] < 0) return -1;
    const presentCost = rows.mismatches(source, joint);
    const left = back[next[joint]];
    const right = back[next[next[joint]]];
    spr.count = 0;
    this.#listBeside(left, right);
    this.#listBeside(right, left);

    let best = -1;
    let bestCost = presentCost;
    for (let edge = 0; edge < spr.count && bestCost > 0; edge++) {
      if (hasUnions && this.#isSubtreeRuledOut(edge, source, bestCost)) continue;
      const cost = this.#costUpTo(edge, source, bestCost);
      if (cost < bestCost) {
        best = edge;
        bestCost = cost;
      }
      this.#listBeyond(spr.ports[edge], edge, spr.distances[edge] + 1, this.#slack[edge]);
    }
    if (best >= 0) spr.costs[best] = bestCost;
    return best;
  }

  /** The row with all the states that the edge of a port, or any edge of its subtree, can take. */
  #unionRow(port: number): number {
    return 2 * this.#spr.tree.scratch + port;
  }

  /** The taxa's own sets would bound far less: one that is unknown has every state. */
  #makeUnions(): void {
    const { back, next, rows } = this.#spr.tree;
    const unite = (port: number): void => {
      const row = this.#unionRow(port);
      rows.update(row, port, back[port]);
      if (next[port] < 0) return;
      rows.unite(row, row, this.#unionRow(back[next[port]]));
      rows.unite(row, row, this.#unionRow(back[next[next[port]]]));
    };
    // First the subtrees that point away from taxon 0, from the leaves up; then the others.
    const order = preorderPorts(back, next);
    for (const port of order.toReversed()) unite(port);
    for (const port of order) unite(back[port]);
  }

  /** Whether `source` is seen to cost `limit` or more on a listed edge and on all beyond it. */
  #isSubtreeRuledOut(edge: number, source: number, limit: number): boolean {
    const { ports, tree: { rows } } = this.#spr;
    const bound = limit + this.#slack[edge];
    return rows.mismatchesUpTo(source, this.#unionRow(ports[edge]), bound) >= bound;
  }

  /** Lists the edges of a node that pruning has joined to the subtree `other`. */
  #listBeside(port: number, other: number): void {
    const first = this.#spr.count;
    this.#listBeyond(port, -1, 1, 0);
    for (let edge = first; edge < this.#spr.count; edge++) this.#enter(edge, other);
  }

  #listBeyond(port: number, previous: number, distance: number, slack: number): void {
    const spr = this.#spr;
    const { back, next } = spr.tree;
    if (next[port] < 0) return;
    const left = back[next[port]];
    const right = back[next[next[port]]];
    for (let side = 0; side < 2; side++) {
      const edge = spr.count++;
      const child = side === 0 ? left : right;
      spr.ports[edge] = child;
      spr.distances[edge] = distance;
      spr.incoming[edge] = slack === 0 ? back[child] : UNKNOWN;
      spr.previous[edge] = previous;
      this.#sibling[edge] = side === 0 ? right : left;
      this.#slack[edge] = slack;
    }
  }

  #costUpTo(edge: number, source: number, limit: number): number {
    const { ports, incoming, tree: { back, rows } } = this.#spr;
    const port = ports[edge];
    const slack = this.#slack[edge];
    if (incoming[edge] === UNKNOWN) {
      const isRuledOut = slack <= MAX_SLACK &&
        rows.splitCostUpTo(back[port], port, source, limit + slack) >= limit + slack;
      if (isRuledOut) return limit;
      this.#workOutSets(edge);
    }
    return rows.splitCostUpTo(incoming[edge], port, source, limit);
  }

  /** Goes back along the walk to an edge whose set is known, and from there forward. */
  #workOutSets(edge: number): void {
    const { incoming, previous } = this.#spr;
    const pending = this.#pending;
    for (; incoming[edge] === UNKNOWN; edge = previous[edge]) pending.push(edge);
    while (pending.length > 0) {
      const after = pending.pop()!;
      this.#enter(after, incoming[previous[after]]);
    }
  }

  /** Works out the set that enters an edge, from the row of the one that enters its node. */
  #enter(edge: number, entering: number): void {
    const { ports, incoming, tree: { back, rows, scratch } } = this.#spr;
    incoming[edge] = scratch + edge;
    this.#slack[edge] = rows.updateBeside(
      scratch + edge,
      entering,
      this.#sibling[edge],
      back[ports[edge]],
    );
  }
}
