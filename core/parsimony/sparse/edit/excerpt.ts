/**
 * An *excerpt* is the top of a tree: some nodes, all their ancestors, and the children of both.
 * The children that are not opened stand as leaves that hold their major sets. Those are all that
 * a subtree has to say about the rest, so a move within an excerpt gains just what it does in the
 * whole tree. Making one takes time in its own size only.
 */
import { IntList } from "../../../runtime/collections/int_list.ts";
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
 * it would have more than `maxNodes`.
 */
export function takeExcerpt(
  linked: LinkedTree,
  centres: Iterable<number>,
  maxNodes: number,
): NumberedTree | undefined {
  const opened = new Set<number>();
  let size = 1;
  const open = (node: number): void => {
    for (; node >= 0 && !opened.has(node); node = linked.get(node, PARENT)) {
      const degree = linked.get(node, DEGREE);
      if (degree > 0) opened.add(node);
      size += degree;
    }
  };
  for (const centre of centres) {
    if (!linked.contains(centre)) continue;
    open(centre);
    if (size > maxNodes) return;
    if (linked.get(centre, DEGREE) > MAX_OPENED_CHILDREN) continue;
    for (let child = linked.get(centre, FIRST_CHILD); child >= 0; child = linked.get(child, NEXT)) {
      open(child);
    }
  }
  return size > maxNodes ? undefined : copyOpened(linked, opened, size);
}

function copyOpened(linked: LinkedTree, opened: ReadonlySet<number>, size: number): NumberedTree {
  const [ids, parent] = [new Int32Array(size), new Int32Array(size)];
  const [changeStart, missingStart] = [new Int32Array(size + 1), new Int32Array(size + 1)];
  const [changes, missing] = [new IntList(), new IntList()];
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
    ...{ parent, end: subtreeEnds(parent), reference: linked.reference },
    ...{ changeStart, changes: changes.view(), missingStart, missing: missing.view() },
  };
  return { tree, ids };
}
