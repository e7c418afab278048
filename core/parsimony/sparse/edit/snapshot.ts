import type { Arena, SharedArena } from "../../../runtime/collections/arena.ts";
import type { IntList } from "../../../runtime/collections/int_list.ts";
import { type Part, startsOfParts, type Team } from "../../../runtime/threads/team.ts";
import type { StateTree } from "../../model/state_tree.ts";
import {
  CHANGES_FROM,
  CHANGES_TO,
  FIRST_CHILD,
  LAST_SEEN_AT,
  type LinkedTree,
  MISSING_FROM,
  MISSING_TO,
  NEXT,
  PARENT,
  ROW,
} from "./linked_tree.ts";

/** A `LinkedTree` in preorder, or an excerpt of it. */
export interface NumberedTree {
  readonly tree: StateTree;
  /** Per node, its number in the `LinkedTree`. */
  readonly ids: Int32Array;
}

/** The whole tree. */
export interface Snapshot extends NumberedTree {
  /**
   * Per node, its number in the snapshot before this one, if it still has the same children with
   * the same changes and missing sites. Otherwise -1.
   */
  readonly previous: Int32Array;
}

type Shape = Record<"ids" | "parent" | "end", Int32Array>;

/** Copies a tree into an arena, and frees the parts of its pools that no node uses. */
export function takeSnapshot(linked: LinkedTree, arena: SharedArena, team: Team): Snapshot {
  const { rows, reference } = linked;
  const { ids, parent, end } = listInPreorder(linked, arena);
  const parts = team.divide(ids.length);
  const previous = arena.ints("previous", ids.length);
  const changeCounts = arena.ints("changes per part", parts.length);
  const missingCounts = arena.ints("missing per part", parts.length);
  team.run(renumber, { rows, ids, previous, changeCounts, missingCounts }, parts);

  const plan = (pool: IntList, field: number, counts: Int32Array): Compaction => ({
    pool: pool.data,
    field,
    // Nodes may share a part of the pool, so the copy can be longer than it.
    values: arena.ints(`values of ${field}`, startsOfParts(counts)),
    start: arena.ints(`start of ${field}`, ids.length + 1),
    startOfPart: counts,
  });
  const changes = plan(linked.changes, CHANGES_FROM, changeCounts);
  const missing = plan(linked.missing, MISSING_FROM, missingCounts);
  team.run(compactPools, { rows, ids, pools: [changes, missing] }, parts);
  linked.changes.length = 0;
  linked.changes.append(changes.values);
  linked.missing.length = 0;
  linked.missing.append(missing.values);
  const tree = {
    ...{ parent, end, reference },
    ...{ changeStart: changes.start, changes: changes.values },
    ...{ missingStart: missing.start, missing: missing.values },
  };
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

type Renumbering = Record<
  "rows" | "ids" | "previous" | "changeCounts" | "missingCounts",
  Int32Array
>;

/** Fills `previous`, and counts what each part has in the two pools. */
export function renumber(renumbering: Renumbering, parts: Iterable<Part>): void {
  const { rows, ids, previous, changeCounts, missingCounts } = renumbering;
  for (const { from, to, number } of parts) {
    let changes = 0;
    let missing = 0;
    for (let node = from; node < to; node++) {
      const row = ids[node] * ROW;
      previous[node] = rows[row + LAST_SEEN_AT];
      rows[row + LAST_SEEN_AT] = node;
      changes += rows[row + CHANGES_TO] - rows[row + CHANGES_FROM];
      missing += rows[row + MISSING_TO] - rows[row + MISSING_FROM];
    }
    changeCounts[number] = changes;
    missingCounts[number] = missing;
  }
}

/** A pool that is put in preorder. */
interface Compaction {
  readonly pool: Int32Array;
  /** The field that has where a node's part starts. The next one has where it ends. */
  readonly field: number;
  readonly start: Int32Array;
  readonly values: Int32Array;
  readonly startOfPart: Int32Array;
}

export function compactPools(
  { rows, ids, pools }: { rows: Int32Array; ids: Int32Array; pools: Compaction[] },
  parts: Iterable<Part>,
): void {
  for (const part of parts) for (const pool of pools) gather(rows, ids, pool, part);
}

/** Copies each node's part of a pool to `values`, and gives the node its place there. */
function gather(rows: Int32Array, ids: Int32Array, compaction: Compaction, part: Part): void {
  const { pool, field, start, values, startOfPart } = compaction;
  for (let node = part.from, out = startOfPart[part.number]; node < part.to; node++) {
    const at = ids[node] * ROW + field;
    const from = rows[at];
    rows[at] = out;
    for (let i = from, to = rows[at + 1]; i < to; i++) values[out++] = pool[i];
    rows[at + 1] = out;
    start[node + 1] = out;
  }
}
