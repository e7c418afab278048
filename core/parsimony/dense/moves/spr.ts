import type { FitchTree } from "./fitch_tree.ts";

/**
 * A wide walk goes on through an edge that costs some steps more than the present place. The costs
 * of a long branch vary more, so its own cost is added, up to a cap, and then a share of it.
 */
export const WIDE_SLACK = { steps: 2, cappedSteps: 8, shareShift: 3 };

/** More than any split cost. */
export const NO_COST = 2 ** 31 - 1;

/** Subtree pruning and regrafting (SPR) on a `FitchTree`. Each move's score change is exact. */
export class SprMoves {
  /** Told of each move, before it is made: its ports, its gain and the edges that it spans. */
  onMove?: (source: number, destination: number, gain: number, distance: number) => void;

  /** How many edges the last call of `list` found. The next five columns describe them. */
  count = 0;
  /** The port of the edge that faces away from the source. */
  readonly ports: Int32Array;
  /** The split cost of the source on that edge. */
  readonly costs: Int32Array;
  readonly distances: Int32Array;
  /** The listed edge before it on the way from the source, or -1. */
  readonly previous: Int32Array;
  /** The row with the pruned tree's set that enters the edge from the source's side. */
  readonly incoming: Int32Array;

  constructor(readonly tree: FitchTree) {
    const size = tree.back.length;
    this.ports = new Int32Array(size);
    this.costs = new Int32Array(size);
    this.distances = new Int32Array(size);
    this.previous = new Int32Array(size);
    this.incoming = new Int32Array(size);
  }

  /** Moves a subtree to the best edge that `list` finds, if that gains. Returns whether it did. */
  improve(source: number, slack: number | "wide"): boolean {
    const presentCost = this.presentCost(source);
    if (presentCost === 0) return false;
    this.list(
      source,
      Infinity,
      slack === "wide" ? this.wideSlack(presentCost) : slack,
      presentCost,
    );
    const { costs } = this;
    let best = -1;
    let bestCost = presentCost;
    for (let i = 0; i < this.count; i++) {
      if (costs[i] >= bestCost) continue;
      best = i;
      bestCost = costs[i];
    }
    if (best >= 0) this.move(source, best, presentCost);
    return best >= 0;
  }

  /** What a subtree costs where it is. */
  presentCost(source: number): number {
    return this.tree.rows.mismatches(source, this.tree.back[source]);
  }

  /** The slack of a wide walk, for a subtree of some present cost. */
  wideSlack(presentCost: number): number {
    const { steps, cappedSteps, shareShift } = WIDE_SLACK;
    const { stepWeight } = this.tree.columns;
    const capped = Math.min(presentCost, cappedSteps * stepWeight);
    return steps * stepWeight + capped + (presentCost >> shareShift);
  }

  /**
   * Lists the other edges where `source` could go, nearest first, and returns its present cost.
   * Costs rise with distance, so the walk goes no farther through an edge that costs `slack` more
   * than the present one.
   */
  list(
    source: number,
    radius: number,
    slack: number,
    presentCost: number = this.presentCost(source),
  ): number {
    const { back, next } = this.tree;
    const joint = back[source];
    this.count = 0;
    if (next[joint] < 0) return 0;

    const left = back[next[joint]];
    const right = back[next[next[joint]]];
    const maxCost = presentCost + slack;
    this.#listBeyond(source, left, right, -1);
    this.#listBeyond(source, right, left, -1);
    // The list is its own queue, which makes the walk breadth first.
    for (let i = 0; i < this.count; i++) {
      if (this.costs[i] > maxCost || this.distances[i] >= radius) continue;
      this.#listBeyond(source, this.ports[i], this.incoming[i], i);
    }
    return presentCost;
  }

  /** Regrafts `source` on one of the edges that were just listed for it. */
  move(source: number, edge: number, presentCost: number): void {
    const { tree } = this;
    const gain = presentCost - this.costs[edge];
    this.onMove?.(source, this.ports[edge], gain, this.distances[edge]);
    tree.regraft(source, this.ports[edge]);
    // Changes come from both ends of the way between the two places. If that way is known to be
    // stale, the rows beside it wait for both, and are worked out only once.
    for (let i = this.previous[edge]; i >= 0; i = this.previous[i]) {
      tree.markBeyond(this.ports[i]);
      tree.markBeyond(tree.back[this.ports[i]]);
    }
    tree.refresh();
    tree.score -= gain;
  }

  /** Lists the two edges beyond the node that the walk enters at `port`. */
  #listBeyond(source: number, port: number, incoming: number, previous: number): void {
    const { back, next, rows, scratch } = this.tree;
    if (next[port] < 0) return;
    const left = back[next[port]];
    const right = back[next[next[port]]];
    const distance = previous < 0 ? 1 : this.distances[previous] + 1;
    const i = this.count;
    this.count += 2;
    this.costs[i] = rows.probeBoth(scratch + i, incoming, left, right, source);
    this.costs[i + 1] = rows.rightCost;
    this.ports[i] = left;
    this.ports[i + 1] = right;
    this.distances[i] = distance;
    this.distances[i + 1] = distance;
    this.previous[i] = previous;
    this.previous[i + 1] = previous;
    this.incoming[i] = scratch + i;
    this.incoming[i + 1] = scratch + i + 1;
  }
}
