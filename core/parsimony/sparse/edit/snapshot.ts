import type { Arena } from "../../../runtime/collections/arena.ts";
import type { IntList } from "../../../runtime/collections/int_list.ts";
import type { StateTree } from "../../model/state_tree.ts";
import {
  CHANGES_FROM,
  FIRST_CHILD,
  LAST_SEEN_AT,
  type LinkedTree,
  MISSING_FROM,
  NEXT,
  PARENT,
  ROW,
} from "./linked_tree.ts";

/** A `LinkedTree` in preorder. */
export interface Snapshot {
  readonly tree: StateTree;
  /** Per node, its number in the `LinkedTree`. */
  readonly ids: Int32Array;
  /**
   * Per node, its number in the snapshot before this one, if it still has the same children with
   * the same changes and missing sites. Otherwise -1.
   */
  readonly previous: Int32Array;
}

type Shape = Record<"ids" | "parent" | "end", Int32Array>;

/** Copies a tree into an arena, and frees the parts of its pools that no node uses. */
export function takeSnapshot(linked: LinkedTree, arena: Arena): Snapshot {
  const { rows, reference } = linked;
  const { ids, parent, end } = listInPreorder(linked, arena);
  const previous = arena.ints("previous", ids.length);
  renumber(rows, ids, previous);
  const [changeStart, changes] = compact(rows, ids, linked.changes, CHANGES_FROM, arena);
  const [missingStart, missing] = compact(rows, ids, linked.missing, MISSING_FROM, arena);
  const tree = { parent, end, reference, changeStart, changes, missingStart, missing };
  return { tree, ids, previous };
}

/** A tree's shape, with the `LinkedTree`'s number for each node. */
export function listInPreorder(linked: LinkedTree, arena: Arena): Shape {
  const ids = arena.ints("ids", linked.size);
  const parent = arena.ints("parent", linked.size);
  const end = arena.ints("end", linked.size);
  const count = walk(linked, { ids, parent, end });
  return {
    ids: ids.subarray(0, count),
    parent: parent.subarray(0, count),
    end: end.subarray(0, count),
  };
}

/** Fills the columns, and returns the number of nodes. */
function walk({ rows, root }: LinkedTree, { ids, parent, end }: Shape): number {
  let count = 0;
  for (let id = root, above = -1; id >= 0;) {
    const node = count++;
    ids[node] = id;
    parent[node] = above;
    if (rows[id * ROW + FIRST_CHILD] >= 0) {
      above = node;
      id = rows[id * ROW + FIRST_CHILD];
      continue;
    }

    // After a leaf, climb to the nearest node that has a next sibling.
    end[node] = count;
    for (; above >= 0 && rows[id * ROW + NEXT] < 0; above = parent[above]) {
      end[above] = count;
      id = rows[id * ROW + PARENT];
    }
    id = above >= 0 ? rows[id * ROW + NEXT] : -1;
  }
  return count;
}

function renumber(rows: Int32Array, ids: Int32Array, previous: Int32Array): void {
  for (let node = 0; node < ids.length; node++) {
    const at = ids[node] * ROW + LAST_SEEN_AT;
    previous[node] = rows[at];
    rows[at] = node;
  }
}

/** Puts a pool in preorder. `field` has where a node's part starts, and the next where it ends. */
function compact(
  rows: Int32Array,
  ids: Int32Array,
  pool: IntList,
  field: number,
  arena: Arena,
): [start: Int32Array, values: Int32Array] {
  const start = arena.ints(`start of ${field}`, ids.length + 1);
  if (pool.length === 0) return [start.fill(0), arena.ints(`values of ${field}`, 0)];

  // Nodes may share a part of the pool, so the copy can be longer than it.
  const values = arena.ints(`values of ${field}`, sumLengths(rows, ids, field, start));
  gather(rows, ids, field, pool.data, values);
  pool.length = 0;
  pool.append(values);
  return [start, values];
}

/** Fills `start`, and returns its last value. */
function sumLengths(rows: Int32Array, ids: Int32Array, field: number, start: Int32Array): number {
  let size = 0;
  for (let node = 0; node < ids.length; node++) {
    const at = ids[node] * ROW + field;
    size += rows[at + 1] - rows[at];
    start[node + 1] = size;
  }
  return size;
}

/** Copies each node's part of `pool` to `values`, and gives the node its place there. */
function gather(
  rows: Int32Array,
  ids: Int32Array,
  field: number,
  pool: Int32Array,
  values: Int32Array,
): void {
  for (let node = 0, out = 0; node < ids.length; node++) {
    const at = ids[node] * ROW + field;
    const from = rows[at];
    rows[at] = out;
    for (let i = from, to = rows[at + 1]; i < to; i++) values[out++] = pool[i];
    rows[at + 1] = out;
  }
}
