import { Heap } from "../runtime/heap.ts";
import { IntList } from "../runtime/int_list.ts";
import { openPorts } from "./overlaps.ts";
import type { Pairing } from "./pairing.ts";
import { lengthOf, NONE } from "./unitigs.ts";

/** The most places that the search from one open port looks at. */
const MAX_VISITS = 200, PORTS_PER_PAUSE = 1 << 10;
/** A visit: the side, the cost so far, the visit before, the port it came by, and whether it stole. */
const VISIT = 5, COST = 1, BEFORE = 2, PORT = 3, STEALS = 4;

/**
 * Turns runs into walks. An open port walks to a port that another walk has taken; the port thereby
 * set free walks on, and so on, until one reaches an open port. If that adds fewer bases than the
 * two open ports were to pay, it is kept. Returns whether anything changed.
 */
export function* reconnect(
  pairing: Pairing,
  price: Float32Array,
  longest: number,
): Generator<void, boolean> {
  const reconnector = new Reconnector(pairing, price, longest), before = pairing.open;
  for (const [i, port] of openPorts(pairing.partner).entries()) {
    if (pairing.partner[port] === NONE) reconnector.improve(port);
    if (i % PORTS_PER_PAUSE === 0) yield;
  }
  return pairing.open < before;
}

class Reconnector {
  readonly #visits = new IntList();
  readonly #heap = new Heap((a, b) => this.#visits.data[a + COST] < this.#visits.data[b + COST]);
  /** Per side and per port, the open port whose search last came there. */
  readonly #sideSeenBy: Int32Array;
  readonly #portSeenBy: Int32Array;

  constructor(
    private readonly pairing: Pairing,
    private readonly price: Float32Array,
    private readonly longest: number,
  ) {
    this.#sideSeenBy = new Int32Array(pairing.graph.opposite.length).fill(NONE);
    this.#portSeenBy = new Int32Array(pairing.partner.length).fill(NONE);
  }

  improve(origin: number): void {
    const { pairing, price } = this,
      { graph, partner, walk } = pairing,
      { sideOf, opposite, ports: { start, rows } } = graph;
    const visits = this.#visits, heap = this.#heap;
    if (opposite[sideOf[origin]] === NONE) return;
    visits.length = heap.items.length = 0;
    this.#visit(sideOf[origin], 0, NONE, origin, 0);
    while (heap.size > 0 && visits.length < VISIT * MAX_VISITS) {
      const at = heap.pop(),
        side = visits.data[at],
        cost = visits.data[at + COST],
        facing = opposite[side];
      if (this.#sideSeenBy[side] === origin) continue;
      this.#sideSeenBy[side] = origin;
      for (let i = start[facing]; i < start[facing + 1]; i++) {
        const port = rows[i], other = partner[port], ahead = cost + lengthOf(graph, port);
        if (
          other === NONE && 2 * cost < price[origin] + price[port] && pairing.mayJoin(origin, port)
        ) return this.#apply(at, port);
        if (walk[port] !== 0 && this.#portSeenBy[port] !== origin) {
          this.#portSeenBy[port] = this.#portSeenBy[other] = origin;
          this.#visit(sideOf[other], cost - pairing.walkLength(port), at, port, 1);
        }
        if (ahead <= this.longest) this.#visit(sideOf[port ^ 1], ahead, at, port ^ 1, 0);
      }
    }
  }

  #visit(side: number, cost: number, before: number, port: number, steals: number): void {
    if (this.pairing.graph.opposite[side] === NONE) return;
    const at = this.#visits.length, data = this.#visits.reserve(VISIT);
    data[at] = side;
    data[at + COST] = cost;
    data[at + BEFORE] = before;
    data[at + PORT] = port;
    data[at + STEALS] = steals;
    this.#visits.length += VISIT;
    this.#heap.push(at);
  }

  /** Makes the walks that led to a visit, from the last back. */
  #apply(last: number, target: number): void {
    const { pairing } = this, { backtracks } = pairing, { data } = this.#visits;
    let ports: number[] = [];
    for (let at = last; at !== NONE; at = data[at + BEFORE]) {
      const port = data[at + PORT];
      if (data[at + STEALS] === 0 && data[at + BEFORE] !== NONE) {
        ports.push(port);
        continue;
      }
      const from = data[at + STEALS] ? pairing.partner[port] : port, walk = backtracks.length;
      if (data[at + STEALS]) pairing.part(port);
      backtracks.push(ports.reduce((length, left) => length + lengthOf(pairing.graph, left), 0));
      backtracks.push(ports.length);
      for (const left of ports.reverse()) backtracks.push(left);
      pairing.join(from, target, walk);
      [target, ports] = [port, []];
    }
  }
}
