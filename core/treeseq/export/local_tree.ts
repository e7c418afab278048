import { NONE, type Tables } from "../../formats/tables/tables.ts";
import { EdgeSweep } from "../sort/edge_sweep.ts";

/** The tree at a position of sorted tables. It moves only to the right. */
export class LocalTree {
  readonly parent: Int32Array;
  readonly firstChild: Int32Array;
  readonly nextSibling: Int32Array;
  readonly #previousSibling: Int32Array;
  readonly #isSample: Uint8Array;
  /** The nodes without a parent that are samples or have children. */
  #roots: number;
  readonly #sweep: EdgeSweep;

  constructor(tables: Tables, samples: ArrayLike<number>) {
    const column = (): Int32Array => new Int32Array(tables.nodes.length).fill(NONE);
    this.parent = column();
    this.firstChild = column();
    this.nextSibling = column();
    this.#previousSibling = column();
    this.#isSample = new Uint8Array(tables.nodes.length);
    for (let i = 0; i < samples.length; i++) this.#isSample[samples[i]] = 1;
    this.#roots = samples.length;
    this.#sweep = new EdgeSweep(tables, {
      link: (above, node) => this.#link(above, node),
      unlink: (above, node) => this.#unlink(above, node),
    });
  }

  moveTo(position: number): void {
    this.#sweep.moveTo(position);
  }

  /** Whether a node has neither parent nor child. For a sample, tskit calls that missing data. */
  isIsolated(node: number): boolean {
    return this.parent[node] === NONE && this.firstChild[node] === NONE;
  }

  /** Whether every sample is `node` or is below it. All leaves must be samples. */
  isAboveAllSamples(node: number): boolean {
    for (; this.parent[node] !== NONE; node = this.parent[node]) {
      const hasSibling = this.nextSibling[node] !== NONE || this.#previousSibling[node] !== NONE;
      if (hasSibling || this.#isSample[this.parent[node]]) return false;
    }
    return this.#roots === 1;
  }

  /** Visits `top` and the nodes below it in preorder. */
  forEachBelow(top: number, visit: (node: number) => void): void {
    for (let node = top;;) {
      visit(node);
      if (this.firstChild[node] !== NONE) {
        node = this.firstChild[node];
        continue;
      }
      while (node !== top && this.nextSibling[node] === NONE) node = this.parent[node];
      if (node === top) return;
      node = this.nextSibling[node];
    }
  }

  #isRoot(node: number): number {
    return +(this.parent[node] === NONE &&
      (this.#isSample[node] === 1 || this.firstChild[node] !== NONE));
  }

  #link(above: number, node: number): void {
    this.#roots -= this.#isRoot(above) + this.#isRoot(node);
    const next = this.firstChild[above];
    this.nextSibling[node] = next;
    if (next !== NONE) this.#previousSibling[next] = node;
    this.firstChild[above] = node;
    this.parent[node] = above;
    this.#roots += this.#isRoot(above);
  }

  #unlink(above: number, node: number): void {
    this.#roots -= this.#isRoot(above);
    const next = this.nextSibling[node];
    const previous = this.#previousSibling[node];
    if (next !== NONE) this.#previousSibling[next] = previous;
    if (previous !== NONE) this.nextSibling[previous] = next;
    else this.firstChild[above] = next;
    this.parent[node] = NONE;
    this.nextSibling[node] = NONE;
    this.#previousSibling[node] = NONE;
    this.#roots += this.#isRoot(above) + this.#isRoot(node);
  }
}
