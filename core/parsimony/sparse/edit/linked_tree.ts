import { SharedArena, sharedInts } from "../../../runtime/collections/arena.ts";
import { IntList } from "../../../runtime/collections/int_list.ts";
import { readyInts } from "../../../runtime/threads/columns.ts";
import type { Part, Team } from "../../../runtime/threads/team.ts";
import { isCostly } from "../../model/changes.ts";
import type { StateTree } from "../../model/state_tree.ts";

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
/** See `Snapshot.previous`. It turns to -1 when a child comes, goes or changes. */
export const LAST_SEEN_AT = 11;
export const ROW = 12;

/** The numbers that the nodes of a tree in preorder have in a `LinkedTree`. */
export interface Numbering {
  readonly ids: Int32Array;
  /** One more than the highest number that has been used. */
  readonly size: number;
}

/**
 * A `StateTree` whose links and changes can be rewritten, and the rewriting undone. Nodes keep
 * their numbers, which are never reused.
 */
export class LinkedTree {
  /** Snapshots share this array, so it is replaced and never written to. */
  reference: Uint8Array;
  root = 0;
  /** The sum of all nodes' `COST`. */
  score = 0;
  readonly #rows: IntList;
  /** Pairs of an index into `#rows` and its old value; null outside `transaction`. */
  #journal: IntList | null = null;
  readonly #journalStore = new IntList();

  /** The pools only grow between snapshots, so that undoing is a matter of moving offsets. */
  constructor(
    reference: Uint8Array,
    rows: IntList,
    readonly changes: IntList,
    readonly missing: IntList,
  ) {
    this.reference = reference;
    this.#rows = rows;
  }

  /** `tree` is in shared memory. Without a numbering, its nodes keep their own numbers. */
  static load(tree: StateTree, numbering: Numbering | undefined, team: Team): LinkedTree {
    const nodes = tree.parent.length;
    const size = numbering?.size ?? nodes;
    const ids = numbering && new SharedArena().share("ids", numbering.ids);
    // Pages that are never touched take no memory, so the headroom is free.
    const rows = new IntList(sharedInts(size * 2 * ROW));
    const [changes, missing] = [tree.changes, tree.missing].map((values) => {
      const pool = new IntList(readyInts(team, values.length * 4, values.length));
      pool.append(values);
      return pool;
    });
    rows.length = size * ROW;
    // The numbers that no node has belong to nodes that have left the tree.
    if (size > nodes) {
      for (let id = 0; id < size; id++) rows.data[id * ROW + PARENT] = -1;
    }
    const score = sharedInts(1);
    team.run(loadRows, { tree, ids, rows: rows.data, score }, team.divide(nodes));
    const linked = new LinkedTree(tree.reference.slice(), rows, changes, missing);
    linked.root = ids ? ids[0] : 0;
    linked.score = score[0];
    return linked;
  }

  /** All the rows, for a pass over the whole tree. What is written to them cannot be undone. */
  get rows(): Int32Array {
    return this.#rows.data;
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
    for (let field = 0; field < ROW; field++) {
      this.#rows.push(field <= PREVIOUS || field === LAST_SEEN_AT ? -1 : 0);
    }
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
    this.#noteEditOf(node);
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
    this.#noteEditOf(node);
    this.set(node, PARENT, -1);
  }

  /** Gives a linked node the changes in `[from, to)` of the pool, and counts the costly ones. */
  setChanges(node: number, from: number, to: number): void {
    const cost = countCostly(this.changes.data, from, to, node === this.root);
    this.score += cost - this.get(node, COST);
    this.set(node, COST, cost);
    this.set(node, CHANGES_FROM, from);
    this.set(node, CHANGES_TO, to);
    this.#noteEditOf(node);
  }

  setMissing(node: number, from: number, to: number): void {
    this.set(node, MISSING_FROM, from);
    this.set(node, MISSING_TO, to);
    this.#noteEditOf(node);
  }

  #noteEditOf(child: number): void {
    const parent = this.get(child, PARENT);
    if (parent >= 0 && this.get(parent, LAST_SEEN_AT) >= 0) this.set(parent, LAST_SEEN_AT, -1);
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
}

interface Loading {
  readonly tree: StateTree;
  readonly ids: Int32Array | undefined;
  readonly rows: Int32Array;
  /** One integer, which each part adds its costs to. */
  readonly score: Int32Array;
}

/** Writes what `link`, `setChanges` and `setMissing` would. */
export function loadRows({ tree, ids, rows, score }: Loading, parts: Iterable<Part>): void {
  const { parent, end, changeStart, changes, missingStart } = tree;
  const idOf = (node: number): number => ids ? ids[node] : node;
  for (const { from, to } of parts) {
    let costs = 0;
    for (let node = from; node < to; node++) {
      const row = idOf(node) * ROW;
      const above = parent[node];
      const cost = countCostly(changes, changeStart[node], changeStart[node + 1], node === 0);
      let degree = 0;
      for (let child = node + 1; child < end[node]; child = end[child]) degree++;
      costs += cost;
      rows[row + PARENT] = above >= 0 ? idOf(above) : -1;
      rows[row + FIRST_CHILD] = degree > 0 ? idOf(node + 1) : -1;
      rows[row + NEXT] = above >= 0 && end[node] < end[above] ? idOf(end[node]) : -1;
      rows[row + DEGREE] = degree;
      rows[row + CHANGES_FROM] = changeStart[node];
      rows[row + CHANGES_TO] = changeStart[node + 1];
      rows[row + MISSING_FROM] = missingStart[node];
      rows[row + MISSING_TO] = missingStart[node + 1];
      rows[row + COST] = cost;
      rows[row + LAST_SEEN_AT] = -1;
      if (above < 0) continue;
      const follower = rows[row + NEXT] >= 0 ? rows[row + NEXT] : idOf(above + 1);
      rows[follower * ROW + PREVIOUS] = idOf(node);
    }
    Atomics.add(score, 0, costs);
  }
}

function countCostly(changes: Int32Array, from: number, to: number, isRoot: boolean): number {
  let count = 0;
  for (let i = from; i < to; i++) if (isCostly(changes[i], isRoot)) count++;
  return count;
}
