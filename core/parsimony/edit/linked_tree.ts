import { IntList } from "../../runtime/collections/int_list.ts";
import { isCostly } from "../tree/changes.ts";
import { type StateTree, subtreeEnds } from "../tree/state_tree.ts";

// The fields of a node's row. Links are -1 where there is no such node.
export const PARENT = 0;
export const FIRST_CHILD = 1;
export const NEXT = 2;
/** The previous sibling; for a first child, the last one. */
const PREVIOUS = 3;
export const DEGREE = 4;

// The node's part of `changes` and of `missing`.
export const CHANGES_FROM = 5;
export const CHANGES_TO = 6;
export const MISSING_FROM = 7;
export const MISSING_TO = 8;
/** The node's share of the score: see `setChanges`. */
export const COST = 9;
/** A lower bound on the lead of the node's best base over the next, at any site. */
export const LEAD = 10;
const ROW = 11;

/** A tree in preorder, and the node of the `LinkedTree` behind each of its nodes. */
export interface Snapshot {
  readonly tree: StateTree;
  readonly ids: Int32Array;
}

/**
 * A `StateTree` whose links and changes can be rewritten, and the rewriting undone. Nodes keep
 * their numbers, which are never reused.
 */
export class LinkedTree {
  /** Snapshots share this array, so it is replaced and never written to. */
  reference: Uint8Array;
  /** Pools that only grow between snapshots, so that undoing is a matter of moving offsets. */
  readonly changes: IntList;
  readonly missing: IntList;
  root = 0;
  /** The sum of all nodes' `COST`. */
  score = 0;
  readonly #rows: IntList;
  /** Pairs of an index into `#rows` and its old value; null outside `transaction`. */
  #journal: IntList | null = null;
  readonly #journalStore = new IntList();

  constructor(tree: StateTree) {
    const count = tree.parent.length;
    this.reference = tree.reference;
    this.#rows = new IntList(Math.ceil(count * 1.25) * ROW);
    this.changes = new IntList(tree.changes.length * 2);
    this.missing = new IntList(tree.missing.length * 2);
    this.changes.append(tree.changes);
    this.missing.append(tree.missing);
    for (let node = 0; node < count; node++) {
      this.addNode();
      this.link(node, tree.parent[node]);
      this.setChanges(node, tree.changeStart[node], tree.changeStart[node + 1]);
      this.setMissing(node, tree.missingStart[node], tree.missingStart[node + 1]);
    }
  }

  /** One more than the highest node number. */
  get size(): number {
    return this.#rows.length / ROW;
  }

  get(node: number, field: number): number {
    return this.#rows.data[node * ROW + field];
  }

  set(node: number, field: number, value: number): void {
    const at = node * ROW + field;
    const rows = this.#rows.data;
    if (this.#journal) {
      this.#journal.push(at);
      this.#journal.push(rows[at]);
    }
    rows[at] = value;
  }

  /** Whether the node is part of the tree. */
  contains(node: number): boolean {
    return node === this.root || this.get(node, PARENT) >= 0;
  }

  addNode(): number {
    const node = this.size;
    for (let field = 0; field < ROW; field++) this.#rows.push(field <= PREVIOUS ? -1 : 0);
    return node;
  }

  /** Makes a loose node a child of `parent`, before the child `before` or last; or the root. */
  link(node: number, parent: number, before: number = -1): void {
    this.set(node, PARENT, parent);
    this.set(node, NEXT, before);
    if (parent < 0) {
      this.root = node;
      return;
    }
    const first = this.get(parent, FIRST_CHILD);
    // The links to previous siblings form a ring, so the first child comes after the last.
    const head = first >= 0 ? first : node;
    const follower = before >= 0 ? before : head;
    const previous = first >= 0 ? this.get(follower, PREVIOUS) : node;
    this.set(node, PREVIOUS, previous);
    this.set(follower, PREVIOUS, node);
    if (before === first) this.set(parent, FIRST_CHILD, node);
    else this.set(previous, NEXT, node);
    this.set(parent, DEGREE, this.get(parent, DEGREE) + 1);
  }

  unlink(node: number): void {
    const parent = this.get(node, PARENT);
    if (parent < 0) return;
    const first = this.get(parent, FIRST_CHILD);
    const next = this.get(node, NEXT);
    const previous = this.get(node, PREVIOUS);
    this.set(next >= 0 ? next : first, PREVIOUS, previous);
    if (node === first) this.set(parent, FIRST_CHILD, next);
    else this.set(previous, NEXT, next);
    this.set(parent, DEGREE, this.get(parent, DEGREE) - 1);
    this.set(node, PARENT, -1);
  }

  /** Gives a linked node the changes in `[from, to)` of the pool, and counts the costly ones. */
  setChanges(node: number, from: number, to: number): void {
    const changes = this.changes.data;
    const isRoot = node === this.root;
    let cost = 0;
    for (let i = from; i < to; i++) if (isCostly(changes[i], isRoot)) cost++;
    this.score += cost - this.get(node, COST);
    this.set(node, COST, cost);
    this.set(node, CHANGES_FROM, from);
    this.set(node, CHANGES_TO, to);
  }

  setMissing(node: number, from: number, to: number): void {
    this.set(node, MISSING_FROM, from);
    this.set(node, MISSING_TO, to);
  }

  /** Runs `edit`, and undoes all that it did unless it returns true. */
  transaction(edit: () => boolean): boolean {
    const { root, score } = this;
    const rows = this.#rows.length;
    const changes = this.changes.length;
    const missing = this.missing.length;
    const journal = this.#journalStore;
    this.#journal = journal;
    journal.length = 0;
    const kept = edit();
    this.#journal = null;
    if (kept) return true;
    while (journal.length > 0) {
      const value = journal.pop();
      this.#rows.data[journal.pop()] = value;
    }
    this.root = root;
    this.score = score;
    this.#rows.length = rows;
    this.changes.length = changes;
    this.missing.length = missing;
    return false;
  }

  /** Copies the tree into preorder, and frees the parts of the pools that no node uses. */
  snapshot(): Snapshot {
    const order = new IntList(this.size);
    const parents = new IntList(this.size);
    for (let node = this.root, above = -1;;) {
      order.push(node);
      parents.push(above);
      if (this.get(node, FIRST_CHILD) >= 0) {
        above = order.length - 1;
        node = this.get(node, FIRST_CHILD);
        continue;
      }

      // After a leaf, climb to the nearest node that has a next sibling.
      for (; above >= 0 && this.get(node, NEXT) < 0; above = parents.data[above]) {
        node = order.data[above];
      }
      if (above < 0) break;
      node = this.get(node, NEXT);
    }
    const ids = order.view();
    const parent = parents.view();
    const [changeStart, changes] = this.#compact(ids, this.changes, CHANGES_FROM, CHANGES_TO);
    const [missingStart, missing] = this.#compact(ids, this.missing, MISSING_FROM, MISSING_TO);
    const { reference } = this;
    const end = subtreeEnds(parent);
    return { ids, tree: { parent, end, reference, changeStart, changes, missingStart, missing } };
  }

  #compact(ids: Int32Array, pool: IntList, from: number, to: number): [Int32Array, Int32Array] {
    const start = new Int32Array(ids.length + 1);
    const packed = new IntList(pool.length);
    if (pool.length === 0) return [start, packed.view()];
    for (let i = 0; i < ids.length; i++) {
      packed.append(pool.data, this.get(ids[i], from), this.get(ids[i], to));
      this.set(ids[i], from, start[i]);
      start[i + 1] = packed.length;
      this.set(ids[i], to, packed.length);
    }
    // Nodes may have shared a part of the pool, so it can also have grown.
    pool.length = 0;
    pool.append(packed.view());
    return [start, packed.view()];
  }
}
