import { rowNumbers } from "./sort.ts";

/** Disjoint sets of the integers below a bound. */
export class UnionFind {
  readonly parent: Int32Array;

  constructor(bound: number) {
    this.parent = rowNumbers(bound);
  }

  find(item: number): number {
    const { parent } = this;
    while (parent[item] !== item) {
      // Path halving: each item on the way is pointed at its grandparent.
      const grandparent = parent[parent[item]];
      parent[item] = grandparent;
      item = grandparent;
    }
    return item;
  }

  /** Returns whether the two were in different sets. The lower root stays one. */
  join(a: number, b: number): boolean {
    const x = this.find(a);
    const y = this.find(b);
    this.parent[Math.max(x, y)] = Math.min(x, y);
    return x !== y;
  }
}
