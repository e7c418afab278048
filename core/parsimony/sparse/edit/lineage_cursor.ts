import { IntList } from "../../../runtime/collections/int_list.ts";
import { inRanges, makeChange, ownSet, parentSet, siteOf } from "../../model/changes.ts";
import type { Sample } from "../../model/state_tree.ts";
import {
  CHANGES_FROM,
  CHANGES_TO,
  type LinkedTree,
  MISSING_FROM,
  MISSING_TO,
  PARENT,
} from "./linked_tree.ts";

/**
 * Holds all the sets of one node of a `LinkedTree`, and moves from node to node. Nodes that come in
 * preorder or its reverse share most of their way from the root, which is then walked only once.
 */
export class LineageCursor {
  readonly #tree: LinkedTree;
  readonly #sets: Uint8Array;
  /** The nodes from the root down, and for each the length of `#applied` before it. */
  readonly #path = new IntList();
  readonly #appliedBefore = new IntList();
  /** Their changes. */
  readonly #applied = new IntList();
  /** By node, where it is in `#path`, if it is there. */
  readonly #levelOf = new IntList();
  readonly #pending = new IntList();
  /** The sites whose set is not the reference's, in any order; and per such site, its place there. */
  readonly #differing = new IntList();
  readonly #placeOf: Int32Array;
  /** Per site, 1 while `appendChanges` has dealt with it. */
  readonly #isDone: Uint8Array;

  constructor(tree: LinkedTree) {
    this.#tree = tree;
    this.#sets = tree.reference.slice();
    this.#placeOf = new Int32Array(tree.reference.length);
    this.#isDone = new Uint8Array(tree.reference.length);
  }

  moveTo(node: number): void {
    const tree = this.#tree;
    const pending = this.#pending;
    this.#levelOf.reserve(tree.size - this.#levelOf.length);
    this.#levelOf.length = tree.size;
    for (; node >= 0 && !this.#isOnPath(node); node = tree.get(node, PARENT)) pending.push(node);
    this.#cutPath(node < 0 ? 0 : this.#levelOf.data[node] + 1);
    while (pending.length > 0) this.#enter(pending.pop());
  }

  /** To be called for a node whose sets or parent have changed. */
  forget(node: number): void {
    if (node < this.#levelOf.length && this.#isOnPath(node)) {
      this.#cutPath(this.#levelOf.data[node]);
    }
  }

  /** Appends to the tree's pool the changes from the present node to a sample. */
  appendChanges({ changes, missing }: Sample): void {
    const { changes: pool, reference } = this.#tree;
    const { data: differing, length } = this.#differing;
    const sets = this.#sets;
    const isDone = this.#isDone;
    const start = pool.length;
    const compare = (site: number, own: number): void => {
      isDone[site] = 1;
      if (own === sets[site] || inRanges(missing, 0, missing.length, site)) return;
      pool.push(makeChange(site, own, sets[site]));
    };

    for (let i = 0; i < changes.length; i++) compare(siteOf(changes[i]), ownSet(changes[i]));
    for (let i = 0; i < length; i++) {
      const site = differing[i];
      if (!isDone[site]) compare(site, reference[site]);
    }
    for (let i = 0; i < changes.length; i++) isDone[siteOf(changes[i])] = 0;
    for (let i = 0; i < length; i++) isDone[differing[i]] = 0;
    pool.sort(start);
  }

  /** A leaf's genotype. */
  sampleOf(leaf: number): Sample {
    const tree = this.#tree;
    const missing = tree.missing.data.slice(
      tree.get(leaf, MISSING_FROM),
      tree.get(leaf, MISSING_TO),
    );
    this.moveTo(leaf);
    const changes = this.#differing.view()
      .filter((site) => !inRanges(missing, 0, missing.length, site))
      .map((site) => makeChange(site, this.#sets[site], tree.reference[site]));
    return { changes: changes.sort(), missing };
  }

  #set(site: number, set: number): void {
    const differing = this.#differing;
    const reference = this.#tree.reference[site];
    const differed = this.#sets[site] !== reference;
    this.#sets[site] = set;
    if (differed === (set !== reference)) return;
    if (differed) {
      const last = differing.pop();
      differing.data[this.#placeOf[site]] = last;
      this.#placeOf[last] = this.#placeOf[site];
    } else {
      this.#placeOf[site] = differing.length;
      differing.push(site);
    }
  }

  #isOnPath(node: number): boolean {
    const level = this.#levelOf.data[node];
    return level < this.#path.length && this.#path.data[level] === node;
  }

  #enter(node: number): void {
    const tree = this.#tree;
    const changes = tree.changes.data;
    this.#levelOf.data[node] = this.#path.length;
    this.#path.push(node);
    this.#appliedBefore.push(this.#applied.length);
    for (let i = tree.get(node, CHANGES_FROM), to = tree.get(node, CHANGES_TO); i < to; i++) {
      this.#set(siteOf(changes[i]), ownSet(changes[i]));
      this.#applied.push(changes[i]);
    }
  }

  #cutPath(length: number): void {
    if (length >= this.#path.length) return;
    const applied = this.#applied;
    while (applied.length > this.#appliedBefore.data[length]) {
      const change = applied.pop();
      this.#set(siteOf(change), parentSet(change));
    }
    this.#path.length = length;
    this.#appliedBefore.length = length;
  }
}
