import type { FitchTree } from "./fitch_tree.ts";
import { preorderPorts } from "./ports.ts";

/**
 * Tree fusing. The clades that two trees share divide them into *regions*, where they join the same
 * subtrees in different ways. Each region in turn takes the donor's shape if that costs no more.
 */
export class TreeFuser {
  /** Per port of the donor: this tree's port of the same clade, or -1. */
  readonly #twin: Int32Array;
  /** The other way round. */
  readonly #donorTwin: Int32Array;
  // Per port: the ranks of its clade's first and last taxa in this tree's preorder, and its size.
  readonly #first: Int32Array;
  readonly #last: Int32Array;
  readonly #size: Int32Array;
  /**
   * Day's table. A clade that is a left child is the only such one that ends at its last rank, and
   * a right child the only one that starts at its first.
   */
  readonly #endingAt: Int32Array;
  readonly #startingAt: Int32Array;
  readonly #ownSize: Int32Array;
  /** Per port of the donor's region, its place in that region. */
  readonly #place: Int32Array;

  constructor(private readonly tree: FitchTree) {
    const ports = tree.back.length;
    this.#twin = new Int32Array(ports);
    this.#donorTwin = new Int32Array(ports);
    this.#first = new Int32Array(ports);
    this.#last = new Int32Array(ports);
    this.#size = new Int32Array(ports);
    this.#ownSize = new Int32Array(ports);
    this.#place = new Int32Array(ports);
    this.#endingAt = new Int32Array(tree.taxa);
    this.#startingAt = new Int32Array(tree.taxa);
  }

  fuse(donor: Int32Array): void {
    const { back, next } = this.tree;
    const order = preorderPorts(back, next);
    this.#tabulateOwnClades(order);
    this.#matchClades(donor);
    for (let i = order.length - 1; i >= 0; i--) {
      const top = order[i];
      if (next[top] < 0 || this.#donorTwin[top] < 0) continue;
      const isAlike = this.#donorTwin[back[next[top]]] >= 0 &&
        this.#donorTwin[back[next[next[top]]]] >= 0;
      if (!isAlike) this.#tryRegion(top, donor);
    }
  }

  #tabulateOwnClades(order: readonly number[]): void {
    const { back, next, taxa } = this.tree;
    this.#endingAt.fill(-1);
    this.#startingAt.fill(-1);
    for (let i = order.length - 1, rank = taxa - 1; i >= 0; i--) {
      const port = order[i];
      if (next[port] < 0) {
        this.#first[port] = rank;
        this.#last[port] = rank--;
        this.#size[port] = 1;
        continue;
      }
      this.#measure(port, back);
      const left = back[next[port]];
      const right = back[next[next[port]]];
      if (next[left] >= 0) this.#endingAt[this.#last[left]] = left;
      if (next[right] >= 0) this.#startingAt[this.#first[right]] = right;
    }
    this.#startingAt[1] = order[0];
    this.#ownSize.set(this.#size);
  }

  #matchClades(donor: Int32Array): void {
    const { next } = this.tree;
    const order = preorderPorts(donor, next);
    this.#donorTwin.fill(-1);
    for (let i = order.length - 1; i >= 0; i--) {
      const port = order[i];
      if (next[port] >= 0) this.#measure(port, donor);
      const twin = next[port] < 0 ? port : this.#ownCladeLike(port);
      this.#twin[port] = twin;
      if (twin >= 0) this.#donorTwin[twin] = port;
    }
  }

  #measure(port: number, back: Int32Array): void {
    const { next } = this.tree;
    const left = back[next[port]];
    const right = back[next[next[port]]];
    this.#first[port] = Math.min(this.#first[left], this.#first[right]);
    this.#last[port] = Math.max(this.#last[left], this.#last[right]);
    this.#size[port] = this.#size[left] + this.#size[right];
  }

  #ownCladeLike(port: number): number {
    const size = this.#size[port];
    if (this.#last[port] - this.#first[port] + 1 !== size) return -1;
    const ending = this.#endingAt[this.#last[port]];
    if (ending >= 0 && this.#ownSize[ending] === size) return ending;
    const starting = this.#startingAt[this.#first[port]];
    return starting >= 0 && this.#ownSize[starting] === size ? starting : -1;
  }

  /** A region's inner ports, from the bottom up. */
  #regionBelow(top: number, back: Int32Array, twins: Int32Array): number[] {
    const { next } = this.tree;
    const ports = [top];
    for (const port of ports) {
      for (let other = next[port]; other !== port; other = next[other]) {
        if (twins[back[other]] < 0) ports.push(back[other]);
      }
    }
    return ports.reverse();
  }

  #tryRegion(top: number, donor: Int32Array): void {
    const { tree } = this;
    const { back, next, rows, scratch } = tree;
    const mine = this.#regionBelow(top, back, this.#donorTwin);
    const theirs = this.#regionBelow(this.#donorTwin[top], donor, this.#twin);

    // The donor's shape is scored in scratch rows, so the tree changes only if it is taken.
    let change = -rows.mismatches(top, back[top]);
    for (let i = 0; i < theirs.length; i++) {
      const left = this.#rowOf(donor[next[theirs[i]]]);
      const right = this.#rowOf(donor[next[next[theirs[i]]]]);
      this.#place[theirs[i]] = i;
      rows.update(scratch + i, left, right);
      change += rows.mismatches(left, right);
      change -= rows.mismatches(back[next[mine[i]]], back[next[next[mine[i]]]]);
    }
    change += rows.mismatches(scratch + theirs.length - 1, back[top]);
    if (change > 0) return;

    // The donor's inner nodes take over the ports of this tree's, in order.
    const portFor = (port: number): number =>
      this.#twin[port] >= 0 ? this.#twin[port] : mine[this.#place[port]];
    theirs.forEach((port, i) => {
      tree.link(next[mine[i]], portFor(donor[next[port]]));
      tree.link(next[next[mine[i]]], portFor(donor[next[next[port]]]));
    });
    tree.refresh();
    tree.score += change;
  }

  #rowOf(port: number): number {
    return this.#twin[port] >= 0 ? this.#twin[port] : this.tree.scratch + this.#place[port];
  }
}
