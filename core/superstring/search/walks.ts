import { Buckets } from "../../runtime/collections/buckets.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { lengthOf, NONE } from "../graph/unitig_graph.ts";
import type { Pairing } from "./pairing.ts";

// A frame of the search: the side, the index of the next port to enter, and the budget left.
const FRAME = 3;
const NEXT = 1;
const LEFT = 2;

/**
 * Finds walks from an open port to another through k-mers that are printed again, which saves a
 * run.
 *
 * The search is depth first, within a budget. Each side remembers the budget that it takes at least
 * to reach an open port from it, so no search repeats a failed one. Ports only close, so those stay
 * true; when learning them one by one has cost as much as computing all, they are computed afresh.
 */
export class Walks {
  readonly #needed: Int32Array;
  readonly #stack = new IntList();
  #steps = 0;
  /** What the last successful search found: a place in the backtracks. */
  walk = 0;

  /** No walk longer than `maxLength` is wanted. */
  constructor(private readonly pairing: Pairing, private readonly maxLength: number) {
    this.#needed = new Int32Array(pairing.graph.opposite.length);
    this.#refresh();
  }

  /** No walk from this port to an open one is shorter. */
  minLengthFrom(port: number): number {
    return this.#needed[this.pairing.graph.sideOf[port]];
  }

  /** An open port that `port` may join within `budget` k-mers, or `NONE`. */
  search(port: number, budget: number): number {
    const { graph } = this.pairing;
    const { sideOf, opposite, ports: { start, rows } } = graph;
    const needed = this.#needed;
    const stack = this.#stack;
    if (this.#steps > 2 * needed.length + 1000) this.#refresh();
    if (needed[sideOf[port]] > budget) return NONE;
    stack.length = 0;
    for (let found = this.#enter(sideOf[port], budget, port); stack.length > 0;) {
      if (found !== NONE) {
        this.#keepWalk(budget);
        return found;
      }
      const top = stack.length - FRAME;
      const side = stack.data[top];
      const facing = opposite[side];
      const next = stack.data[top + NEXT]++;
      if (facing === NONE || next === start[facing + 1]) {
        this.#raiseBound(side);
        stack.length = top;
        continue;
      }
      const left = stack.data[top + LEFT] - lengthOf(graph, rows[next]);
      const ahead = sideOf[rows[next] ^ 1];
      if (needed[ahead] <= left) found = this.#enter(ahead, left, port);
    }
    return NONE;
  }

  /** Pushes a frame, and returns an open port that faces its side, if there is one. */
  #enter(side: number, left: number, origin: number): number {
    const { pairing } = this;
    const { opposite, ports: { start, rows } } = pairing.graph;
    const facing = opposite[side];
    this.#steps++;
    this.#stack.push(side);
    this.#stack.push(facing === NONE ? 0 : start[facing]);
    this.#stack.push(left);
    if (facing === NONE) return NONE;
    for (let i = start[facing]; i < start[facing + 1]; i++) {
      if (pairing.partner[rows[i]] === NONE && pairing.mayJoin(origin, rows[i])) return rows[i];
    }
    return NONE;
  }

  /** After a failed search from a side, records the budget that it must take at least. */
  #raiseBound(side: number): void {
    const { graph } = this.pairing;
    const { sideOf, opposite, ports: { start, rows } } = graph;
    const facing = opposite[side];
    let minLength = this.maxLength + 1;
    if (facing !== NONE) {
      for (let i = start[facing]; i < start[facing + 1]; i++) {
        minLength = Math.min(
          minLength,
          lengthOf(graph, rows[i]) + this.#needed[sideOf[rows[i] ^ 1]],
        );
      }
    }
    // A loop back to this side still has its old, lower figure.
    this.#needed[side] = Math.max(
      minLength,
      this.#stack.data[this.#stack.length - FRAME + LEFT] + 1,
    );
  }

  #keepWalk(budget: number): void {
    const { backtracks, graph } = this.pairing;
    const { data, length } = this.#stack;
    this.walk = backtracks.length;
    backtracks.push(budget - data[length - FRAME + LEFT]);
    backtracks.push(length / FRAME - 1);
    for (let frame = 0; frame + FRAME < length; frame += FRAME) {
      backtracks.push(graph.ports.rows[data[frame + NEXT] - 1] ^ 1);
    }
  }

  /** Shortest walks from all open ports at once. Read backwards, each is a walk to that port. */
  #refresh(): void {
    const { graph, partner } = this.pairing;
    const { sideOf, opposite, ports: { start, rows } } = graph;
    const needed = this.#needed.fill(this.maxLength + 1);
    const queue = new Buckets();
    const reach = (side: number, distance: number): void => {
      if (opposite[side] === NONE || distance >= needed[opposite[side]]) return;
      needed[opposite[side]] = distance;
      queue.put(distance, opposite[side]);
    };
    for (let port = 0; port < partner.length; port++) {
      if (partner[port] === NONE) reach(sideOf[port], 0);
    }
    for (let distance = 0; distance <= this.maxLength; distance++) {
      for (const side of queue.take(distance)) {
        if (needed[side] !== distance) continue;
        for (let i = start[side]; i < start[side + 1]; i++) {
          reach(sideOf[rows[i] ^ 1], distance + lengthOf(graph, rows[i]));
        }
      }
    }
    this.#steps = 0;
  }
}
