import { NONE } from "../../formats/tables/tables.ts";

/**
 * Sleator and Tarjan's link-cut trees, to find a node's nearest marked ancestor in amortised
 * logarithmic time, however deep the tree. The forest is cut into downward paths, and each path is
 * a splay tree whose order is from the top of the path to its bottom.
 */
export class LinkCutForest {
  /** The parent in the splay tree; or for its root, the node above the path. */
  readonly #up: Int32Array;
  /** Two per node: the splay subtrees of the nodes above it on its path, and of those below. */
  readonly #sides: Int32Array;
  readonly #isMarked: Uint8Array;
  /** Whether a node's splay subtree has a marked node. */
  readonly #hasMark: Uint8Array;

  constructor(nodes: number) {
    this.#up = new Int32Array(nodes).fill(NONE);
    this.#sides = new Int32Array(2 * nodes).fill(NONE);
    this.#isMarked = new Uint8Array(nodes);
    this.#hasMark = new Uint8Array(nodes);
  }

  /** `node` must be a root. */
  link(parent: number, node: number): void {
    this.#expose(node);
    this.#expose(parent);
    this.#up[node] = parent;
  }

  /** `node` must have a parent. */
  cut(node: number): void {
    this.#expose(node);
    this.#up[this.#sides[2 * node]] = NONE;
    this.#setSide(node, ABOVE, NONE);
  }

  setMark(node: number, isMarked: boolean): void {
    this.#splay(node);
    this.#isMarked[node] = +isMarked;
    this.#update(node);
  }

  /** The nearest marked node above `node`, or `NONE`. */
  markedAbove(node: number): number {
    this.#expose(node);
    let at = this.#sides[2 * node + ABOVE];
    if (!this.#holdsMark(at)) return NONE;
    for (;;) {
      const below = this.#sides[2 * at + BELOW];
      if (this.#holdsMark(below)) at = below;
      else if (this.#isMarked[at]) break;
      else at = this.#sides[2 * at + ABOVE];
    }
    this.#splay(at);
    return at;
  }

  /**
   * Makes the way from the tree's root to `node` one path, with `node` at its splay tree's root.
   */
  #expose(node: number): void {
    let below = NONE;
    for (let at = node; at !== NONE; at = this.#up[at]) {
      this.#splay(at);
      this.#setSide(at, BELOW, below);
      below = at;
    }
    this.#splay(node);
  }

  #splay(node: number): void {
    while (this.#sideOf(node) !== NONE) {
      const parent = this.#up[node];
      if (this.#sideOf(parent) !== NONE) {
        this.#rotate(this.#sideOf(parent) === this.#sideOf(node) ? parent : node);
      }
      this.#rotate(node);
    }
  }

  /** Lifts a node over its parent in the splay tree. */
  #rotate(node: number): void {
    const parent = this.#up[node];
    const side = this.#sideOf(node);
    const parentSide = this.#sideOf(parent);
    this.#up[node] = this.#up[parent];
    if (parentSide !== NONE) this.#sides[2 * this.#up[parent] + parentSide] = node;
    this.#setSide(parent, side, this.#sides[2 * node + 1 - side]);
    this.#setSide(node, 1 - side, parent);
  }

  /** On which side of its parent in the splay tree a node is; `NONE` for the root. */
  #sideOf(node: number): number {
    const parent = this.#up[node];
    if (parent === NONE) return NONE;
    if (this.#sides[2 * parent + ABOVE] === node) return ABOVE;
    return this.#sides[2 * parent + BELOW] === node ? BELOW : NONE;
  }

  #setSide(node: number, side: number, subtree: number): void {
    this.#sides[2 * node + side] = subtree;
    if (subtree !== NONE) this.#up[subtree] = node;
    this.#update(node);
  }

  #update(node: number): void {
    this.#hasMark[node] =
      +(this.#isMarked[node] === 1 || this.#holdsMark(this.#sides[2 * node + ABOVE]) ||
        this.#holdsMark(this.#sides[2 * node + BELOW]));
  }

  #holdsMark(subtree: number): boolean {
    return subtree !== NONE && this.#hasMark[subtree] === 1;
  }
}

const ABOVE = 0;
const BELOW = 1;
