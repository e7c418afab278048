import type { Random } from "../../runtime/random.ts";
import type { FitchTree } from "./fitch_tree.ts";

/** A move is as good as never taken at this many temperatures above the best. */
const HOPELESS = 8;

/** SPR and TBR on a `FitchTree`. Each move's score change is exact. */
export class Rearranger {
  /** Told of each move, before it is made: its ports, its gain and the edges that it spans. */
  onMove?: (source: number, destination: number, gain: number, distance: number) => void;
  readonly #tree: FitchTree;
  /** The edges that the last walk reached: a port, its split cost, its distance. */
  readonly #ports: Int32Array;
  readonly #costs: Int32Array;
  readonly #distances: Int32Array;
  /** Per such edge, the row with the set that comes in from the cut's side. */
  readonly #incoming: Int32Array;
  #count = 0;

  constructor(tree: FitchTree) {
    const size = tree.back.length;
    this.#tree = tree;
    this.#ports = new Int32Array(size);
    this.#costs = new Int32Array(size);
    this.#distances = new Int32Array(size);
    this.#incoming = new Int32Array(size);
  }

  /**
   * Moves a subtree to the best edge that a walk reaches, if that gains. The walk goes no farther
   * through an edge that costs `slack` more than the present place.
   */
  improve(source: number, slack: number): boolean {
    const base = this.#walk(source, Infinity, slack), costs = this.#costs;
    let best = -1;
    for (let i = 0; i < this.#count; i++) if (costs[i] < (best < 0 ? base : costs[best])) best = i;
    if (best >= 0) this.#move(source, best, base);
    return best >= 0;
  }

  /** Draws a subtree's place, the present one included, with odds of exp(-cost / temperature). */
  wander(source: number, temperature: number, slack: number, random: Random): void {
    const base = this.#walk(source, Infinity, slack), costs = this.#costs, count = this.#count;
    let least = base;
    for (let i = 0; i < count; i++) least = Math.min(least, costs[i]);
    const ceiling = least + HOPELESS * temperature;
    let chosen = -1, total = Math.exp((least - base) / temperature);
    for (let i = 0; i < count; i++) {
      if (costs[i] > ceiling) continue;
      const odds = Math.exp((least - costs[i]) / temperature);
      total += odds;
      if (random.next() * total < odds) chosen = i;
    }
    if (chosen >= 0) this.#move(source, chosen, base);
  }

  /** TBR: cuts an inner edge, and joins the best two edges within `radius` of the cut's ends. */
  reconnect(cut: number, radius: number): boolean {
    const tree = this.#tree, { rows, back } = tree, other = back[cut];
    const firstRow = tree.scratch * 2, near = this.#edgeSets(cut, radius, firstRow);
    const far = this.#edgeSets(other, radius, firstRow + near.length),
      base = rows.mismatches(cut, other);
    let least = base, a = 0, b = 0;
    for (let i = 0; i < near.length; i++) {
      for (let j = 0; j < far.length; j++) {
        const cost = rows.mismatches(firstRow + i, firstRow + near.length + j);
        if (cost < least) [least, a, b] = [cost, i, j];
      }
    }
    if (least === base) return false;
    const distance = near[a].distance + far[b].distance;
    if (a > 0) this.onMove?.(cut, near[a].port, base - least, distance);
    else this.onMove?.(other, far[b].port, base - least, distance);
    if (a > 0) tree.regraft(cut, near[a].port);
    if (b > 0) tree.regraft(other, far[b].port);
    tree.refresh();
    tree.score += least - base;
    return true;
  }

  /** Writes the sets of the edges where `source` could go, its present one first, from `row` on. */
  #edgeSets(source: number, radius: number, row: number): { port: number; distance: number }[] {
    const { rows, back } = this.#tree, edges = [{ port: -1, distance: 0 }];
    rows.update(row, back[source], back[source]);
    this.#walk(source, radius, Infinity);
    for (let i = 0; i < this.#count; i++) {
      rows.update(++row, this.#incoming[i], this.#ports[i]);
      edges.push({ port: this.#ports[i], distance: this.#distances[i] });
    }
    return edges;
  }

  /** Lists other edges, nearest first, with the pruned tree's sets. Returns the present cost. */
  #walk(source: number, radius: number, slack: number): number {
    const { back, next, rows } = this.#tree, joint = back[source];
    this.#count = 0;
    if (next[joint] < 0) return 0;
    const left = back[next[joint]], right = back[next[next[joint]]];
    const base = rows.mismatches(source, joint), ceiling = base + slack;
    this.#branch(source, left, right, 1);
    this.#branch(source, right, left, 1);
    for (let i = 0; i < this.#count; i++) {
      if (this.#costs[i] > ceiling || this.#distances[i] >= radius) continue;
      this.#branch(source, this.#ports[i], this.#incoming[i], this.#distances[i] + 1);
    }
    return base;
  }

  /** Lists the two edges beyond the node that the walk enters at `port`. */
  #branch(source: number, port: number, incoming: number, distance: number): void {
    const { back, next, rows, scratch } = this.#tree;
    if (next[port] < 0) return;
    let child = back[next[port]], sibling = back[next[next[port]]];
    for (const stop = this.#count + 2; this.#count < stop;) {
      const i = this.#count++, done = child;
      this.#ports[i] = child;
      this.#distances[i] = distance;
      this.#incoming[i] = scratch + i;
      this.#costs[i] = rows.probe(scratch + i, incoming, sibling, child, source);
      child = sibling;
      sibling = done;
    }
  }

  #move(source: number, edge: number, base: number): void {
    const tree = this.#tree, gain = base - this.#costs[edge];
    this.onMove?.(source, this.#ports[edge], gain, this.#distances[edge]);
    tree.regraft(source, this.#ports[edge]);
    tree.refresh();
    tree.score -= gain;
  }
}
