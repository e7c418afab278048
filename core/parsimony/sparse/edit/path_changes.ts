import { IntList } from "../../../runtime/collections/int_list.ts";
import { inRanges, makeChange, ownSet, parentSet, siteOf } from "../../model/changes.ts";
import {
  CHANGES_FROM,
  CHANGES_TO,
  type LinkedTree,
  MISSING_FROM,
  MISSING_TO,
  PARENT,
} from "./linked_tree.ts";

/** Works out the changes that a node would have under another parent, from the path between. */
export class PathChanges {
  readonly #tree: LinkedTree;
  readonly #sites = new IntList();
  /** Per site on the path, the set at each of its ends and at its top; 0 where not yet seen. */
  readonly #atNode: Uint8Array;
  readonly #atTarget: Uint8Array;
  readonly #atTop: Uint8Array;
  /** Per node, the number of the latest search that passed it. */
  readonly #visited: IntList;
  #visits = 0;

  constructor(tree: LinkedTree) {
    this.#tree = tree;
    // Pages that are never touched take no memory.
    this.#visited = new IntList(2 * tree.size);
    this.#atNode = new Uint8Array(tree.reference.length);
    this.#atTarget = new Uint8Array(tree.reference.length);
    this.#atTop = new Uint8Array(tree.reference.length);
  }

  /** The lowest node above or at both. The two climb in turn, so a short path is quick. */
  commonAncestor(a: number, b: number): number {
    this.#visits++;
    const visited = this.#visited;
    const visit = this.#visits;
    visited.reserve(this.#tree.size - visited.length);
    visited.length = this.#tree.size;
    for (;;) {
      if (a >= 0) {
        if (visited.data[a] === visit) return a;
        visited.data[a] = visit;
        a = this.#tree.get(a, PARENT);
      }
      const other = b;
      b = a;
      a = other;
    }
  }

  /**
   * Appends to the tree's pool the changes from `target` to `node`, whose common ancestor is
   * `top`, and returns where they start. Both `target` and `top` may be -1, the reference.
   */
  append(node: number, target: number, top: number): number {
    const tree = this.#tree;
    const sites = this.#sites;
    const start = tree.changes.length;
    sites.length = 0;
    this.#climb(node, top, this.#atNode);
    this.#climb(target, top, this.#atTarget);

    const from = tree.get(node, MISSING_FROM);
    const to = tree.get(node, MISSING_TO);
    for (let i = 0; i < sites.length; i++) {
      const site = sites.data[i];
      const own = this.#atNode[site] || this.#atTop[site];
      const above = this.#atTarget[site] || this.#atTop[site];
      this.#atNode[site] = 0;
      this.#atTarget[site] = 0;
      this.#atTop[site] = 0;
      if (own !== above && !inRanges(tree.missing.data, from, to, site)) {
        tree.changes.push(makeChange(site, own, above));
      }
    }
    tree.changes.sort(start);
    return start;
  }

  #climb(node: number, top: number, atEnd: Uint8Array): void {
    const tree = this.#tree;
    const changes = tree.changes.data;
    for (; node !== top; node = tree.get(node, PARENT)) {
      for (let i = tree.get(node, CHANGES_FROM), to = tree.get(node, CHANGES_TO); i < to; i++) {
        const site = siteOf(changes[i]);
        if (this.#atTop[site] === 0) this.#sites.push(site);
        this.#atTop[site] = parentSet(changes[i]);
        if (atEnd[site] === 0) atEnd[site] = ownSet(changes[i]);
      }
    }
  }
}
