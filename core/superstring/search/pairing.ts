import { IntList } from "../../runtime/collections/int_list.ts";
import { UnionFind } from "../../runtime/collections/union_find.ts";
import { NONE, type UnitigGraph } from "../graph/unitig_graph.ts";

/**
 * Which port follows which in the superstring. A port without a partner is open: a chain ends
 * there.
 *
 * Pairs may form cycles, since a cycle can be spliced at no cost into any chain that shares a side
 * with it. So the only rule is that a component, joined by sides and pairs, keeps two ports open.
 */
export class Pairing {
  readonly partner: Int32Array;
  /**
   * Per port, where the walk to its partner is in `backtracks`; negated to go backwards; 0 for
   * none.
   */
  readonly walk: Int32Array;
  /**
   * Each walk is its length in k-mers, its number of unitigs, and the port by which it leaves each.
   */
  readonly backtracks = new IntList();
  /** The open ports of the whole graph. */
  open = 0;
  readonly #components: UnionFind;
  /** Per component's root, its open ports. */
  readonly #openIn: Int32Array;

  /** Makes every pair that costs nothing. */
  constructor(readonly graph: UnitigGraph) {
    const ports = graph.sideOf.length;
    this.partner = new Int32Array(ports).fill(NONE);
    this.walk = new Int32Array(ports);
    this.#components = new UnionFind(ports / 2);
    this.#openIn = new Int32Array(ports / 2);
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

  /** Pairs two open ports, by an overlap or by a walk from `a`, if they may be. Returns whether. */
  join(a: number, b: number, walk: number = 0): boolean {
    if (!this.mayJoin(a, b)) return false;
    const x = this.componentOf(a);
    const y = this.componentOf(b);
    const open = this.#openIn[x] + (x === y ? 0 : this.#openIn[y]) - 2;
    this.#components.join(x, y);
    this.#openIn[Math.min(x, y)] = open;
    this.open -= 2;
    this.#pair(a, b, walk);
    return true;
  }

  /** Opens a component that is all cycles. */
  #cut(port: number): void {
    this.partner[this.partner[port]] = NONE;
    this.partner[port] = NONE;
    this.#openIn[this.componentOf(port)] += 2;
    this.open += 2;
  }

  /** Splices all cycles into the one chain that is left, by swapping partners within sides. */
  spliceCycles(): void {
    const { partner, walk } = this;
    const { start, rows } = this.graph.ports;
    const chains = new UnionFind(partner.length / 2);
    for (let port = 0; port < partner.length; port++) {
      if (partner[port] > port) chains.join(port >> 1, partner[port] >> 1);
    }
    for (let side = 0; side < start.length - 1; side++) {
      for (let i = start[side] + 1; i < start[side + 1]; i++) {
        const a = rows[start[side]];
        const b = rows[i];
        if (!chains.join(a >> 1, b >> 1)) continue;
        const otherOfA = partner[a];
        const walkOfA = walk[a];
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
    const { opposite, ports: { start, rows } } = this.graph;
    const { partner } = this;
    const components = this.#components;
    for (let side = 0; side < opposite.length; side++) {
      const facing = opposite[side];
      for (let i = start[side] + 1; i < start[side + 1]; i++) {
        components.join(rows[i] >> 1, rows[i - 1] >> 1);
      }
      if (facing < side) continue;
      // From both ends, so that a side that faces itself is paired within.
      for (let i = start[side], j = start[facing + 1] - 1; i < j; i++, j--) {
        if (i >= start[side + 1] || j < start[facing]) break;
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
      if (this.#openIn[this.componentOf(port)] === 0) this.#cut(port);
    }
  }
}
