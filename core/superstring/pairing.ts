import { IntList } from "../runtime/int_list.ts";
import { UnionFind } from "./union_find.ts";
import { NONE, type UnitigGraph } from "./unitigs.ts";

/**
 * Which port follows which in the superstring. A port without a partner is open: a chain ends there.
 *
 * Pairs may form cycles, since a cycle can be spliced at no cost into any chain that shares a side
 * with it. So the only rule is that a component, joined by sides and pairs, keeps two ports open.
 */
export class Pairing {
  readonly partner: Int32Array;
  /** Per port, where the walk to its partner is in `backtracks`; negated to go backwards; 0 for none. */
  readonly walk: Int32Array;
  /** Each walk is its length in k-mers, its number of unitigs, and the port by which it leaves each. */
  readonly backtracks: IntList;
  /** The open ports of the whole graph. */
  open = 0;
  readonly #components: UnionFind;
  /** Per component's root, its open ports. */
  readonly #openIn: Int32Array;

  /** Makes every pair that costs nothing, or copies another pairing. */
  constructor(readonly graph: UnitigGraph, original?: Pairing) {
    const ports = graph.sideOf.length;
    this.partner = original?.partner.slice() ?? new Int32Array(ports).fill(NONE);
    this.walk = original?.walk.slice() ?? new Int32Array(ports);
    this.backtracks = original?.backtracks ?? new IntList();
    this.#components = new UnionFind(original ? original.#components : ports / 2);
    this.#openIn = original ? original.#openIn.slice() : new Int32Array(ports / 2);
    this.open = original?.open ?? 0;
    if (original) return;
    this.backtracks.push(0);
    this.#pairAcrossSides();
  }

  componentOf(port: number): number {
    return this.#components.find(port >> 1);
  }

  mayJoin(a: number, b: number): boolean {
    const component = this.componentOf(a);
    return a !== b && (component !== this.componentOf(b) || this.#openIn[component] > 2);
  }

  /** Pairs two open ports, by an overlap or by a walk from `a`. */
  join(a: number, b: number, walk: number = 0): void {
    const x = this.componentOf(a), y = this.componentOf(b);
    const open = this.#openIn[x] + (x === y ? 0 : this.#openIn[y]) - 2;
    this.#components.join(x, y);
    this.#openIn[Math.min(x, y)] = open;
    this.open -= 2;
    this.#pair(a, b, walk);
  }

  /** Opens a port and its partner, which must be in one component without this pair. */
  part(port: number): void {
    const other = this.partner[port];
    this.partner[port] = this.partner[other] = NONE;
    this.walk[port] = this.walk[other] = 0;
    this.#openIn[this.componentOf(port)] += 2;
    this.open += 2;
  }

  /** The k-mers that the walk from a port prints again. */
  walkLength(port: number): number {
    return this.backtracks.data[Math.abs(this.walk[port])];
  }

  /** Splices all cycles into the one chain that is left, by swapping partners within sides. */
  spliceCycles(): void {
    const { partner, walk } = this,
      { start, rows } = this.graph.ports,
      chains = new UnionFind(partner.length / 2);
    for (let port = 0; port < partner.length; port++) {
      if (partner[port] > port) chains.join(port >> 1, partner[port] >> 1);
    }
    for (let side = 0; side < start.length - 1; side++) {
      for (let i = start[side] + 1; i < start[side + 1]; i++) {
        const a = rows[start[side]], b = rows[i];
        if (!chains.join(a >> 1, b >> 1)) continue;
        const otherOfA = partner[a], walkOfA = walk[a];
        this.#pair(a, partner[b], walk[b]);
        this.#pair(b, otherOfA, walkOfA);
      }
    }
  }

  #pair(a: number, b: number, walk: number): void {
    this.partner[a] = b;
    this.walk[a] = walk;
    if (b === NONE) return;
    this.partner[b] = a;
    this.walk[b] = 0 - walk;
  }

  #pairAcrossSides(): void {
    const { opposite, ports: { start, rows } } = this.graph,
      { partner } = this,
      components = this.#components;
    for (let side = 0; side < opposite.length; side++) {
      const facing = opposite[side];
      for (let i = start[side] + 1; i < start[side + 1]; i++) {
        components.join(rows[i] >> 1, rows[i - 1] >> 1);
      }
      if (facing < side) continue;
      // From both ends, so that a side that faces itself is paired within.
      for (
        let i = start[side], j = start[facing + 1] - 1;
        i < start[side + 1] && j >= start[facing] && i < j;
        i++, j--
      ) {
        this.#pair(rows[i], rows[j], 0);
        components.join(rows[i] >> 1, rows[j] >> 1);
      }
    }
    for (let port = 0; port < partner.length; port++) {
      if (partner[port] !== NONE) continue;
      this.#openIn[this.componentOf(port)]++;
      this.open++;
    }
    for (let port = 0; port < partner.length; port += 2) {
      if (this.#openIn[this.componentOf(port)] === 0) this.part(port);
    }
  }
}
