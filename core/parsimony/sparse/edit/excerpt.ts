/**
 * An *excerpt* is the top of a tree: some nodes, all their ancestors, and the children of both.
 * The children that are not opened stand as leaves that hold their major sets. Those are all that
 * a subtree has to say about the rest, so a move within an excerpt gains just what it does in the
 * whole tree. Making one takes time in its own size only.
 */
import type { SharedArena } from "../../../runtime/collections/arena.ts";
import { IntList } from "../../../runtime/collections/int_list.ts";
import type { IntSet } from "../../../runtime/collections/int_set.ts";
import { subtreeEnds } from "../../model/state_tree.ts";
import {
  CHANGES_FROM,
  CHANGES_TO,
  DEGREE,
  FIRST_CHILD,
  type LinkedTree,
  MISSING_FROM,
  MISSING_TO,
  NEXT,
  PARENT,
} from "./linked_tree.ts";
import type { NumberedTree } from "./snapshot.ts";

/** An edit at a wider polytomy seldom matters within its children, which together are many. */
const MAX_OPENED_CHILDREN = 16;

/**
 * The excerpt in which some nodes are opened, with their children where those are few. Undefined if
 * it would have more than `maxNodes`. It overwrites `opened`, and the last excerpt in the arena.
 */
export function takeExcerpt(
  linked: LinkedTree,
  centres: Int32Array,
  maxNodes: number,
  opened: IntSet,
  arena: SharedArena,
): NumberedTree | undefined {
  opened.clear();
  let size = 1;
  const open = (node: number): void => {
    for (; node >= 0 && !opened.has(node); node = linked.get(node, PARENT)) {
      const degree = linked.get(node, DEGREE);
      if (degree > 0) opened.add(node);
      size += degree;
    }
  };
  for (const centre of centres) {
    // A move that was undone may have touched a node that no longer exists.
    if (centre >= linked.size || !linked.contains(centre)) continue;
    open(centre);
    if (size > maxNodes) return;
    if (linked.get(centre, DEGREE) > MAX_OPENED_CHILDREN) continue;
    for (let child = linked.get(centre, FIRST_CHILD); child >= 0; child = linked.get(child, NEXT)) {
      open(child);
    }
  }
  return size > maxNodes ? undefined : copyOpened(linked, opened, size, arena);
}

function copyOpened(
  linked: LinkedTree,
  opened: IntSet,
  size: number,
  arena: SharedArena,
): NumberedTree {
  const [ids, parent, end] = ["ids", "parent", "end"].map((name) => arena.ints(name, size));
  const changeStart = arena.ints("changeStart", size + 1);
  const missingStart = arena.ints("missingStart", size + 1);
  const changes = new IntList(arena.ints("changes", linked.changes.length));
  const missing = new IntList(arena.ints("missing", linked.missing.length));
  let id = linked.root;
  let above = -1;
  for (let node = 0; node < size; node++) {
    ids[node] = id;
    parent[node] = above;
    changes.append(linked.changes.data, linked.get(id, CHANGES_FROM), linked.get(id, CHANGES_TO));
    missing.append(linked.missing.data, linked.get(id, MISSING_FROM), linked.get(id, MISSING_TO));
    changeStart[node + 1] = changes.length;
    missingStart[node + 1] = missing.length;
    if (linked.get(id, DEGREE) > 0 && opened.has(id)) {
      above = node;
      id = linked.get(id, FIRST_CHILD);
      continue;
    }
    for (; above >= 0 && linked.get(id, NEXT) < 0; above = parent[above]) id = ids[above];
    id = linked.get(id, NEXT);
  }
  const tree = {
    ...{ parent, end: subtreeEnds(parent, end.fill(0)), reference: linked.reference },
    ...{ changeStart, changes: changes.view(), missingStart, missing: missing.view() },
  };
  return { tree, ids };
}
