/** Gives the inner nodes of a `LinkedTree` that has just been loaded their major sets. */
import { sharedInts } from "../../../runtime/collections/arena.ts";
import { IntList } from "../../../runtime/collections/int_list.ts";
import type { Part, Team } from "../../../runtime/threads/team.ts";
import type { StateTree } from "../../model/state_tree.ts";
import { divideTree } from "../../model/tree_parts.ts";
import { markUnresolved } from "../sets/site_scores.ts";
import {
  CHANGES_FROM,
  CHANGES_TO,
  DEGREE,
  FIRST_CHILD,
  LinkedTree,
  MISSING_FROM,
  MISSING_TO,
  NEXT,
} from "./linked_tree.ts";
import { MajorSetUpdater } from "./major_sets.ts";

/** `start` is the tree that was loaded, in shared memory. Its nodes have kept their numbers. */
export function resolveStart(linked: LinkedTree, start: StateTree, team: Team): void {
  const marks = markUnresolved(start, team);
  const { subtrees } = divideTree(start, team);
  if (subtrees.length > 1) {
    const { rows, changes, missing } = linked;
    const scoreChange = sharedInts(1);
    const pools = { changes: changes.data, missing: missing.data };
    team.run(resolveSubtrees, { start, marks, rows, ...pools, scoreChange }, subtrees);
    changes.length = 2 * start.changes.length;
    missing.length = 2 * start.missing.length;
    linked.score += scoreChange[0];
  }
  resolveMarked(new MajorSetUpdater(linked), start.parent, marks, 0, marks.length, () => true);
}

/** From the leaves up, for as long as `mayResolve` agrees. It clears the marks that are done. */
function resolveMarked(
  updater: MajorSetUpdater,
  parent: Int32Array,
  marks: Uint8Array,
  from: number,
  to: number,
  mayResolve: (node: number) => boolean,
): void {
  for (let node = to - 1; node >= from; node--) {
    if (!marks[node]) continue;
    if (!mayResolve(node)) return;
    marks[node] = 0;
    if (updater.resolve(node) && node > 0) marks[parent[node]] = 1;
  }
}

interface Resolving extends Record<"rows" | "changes" | "missing" | "scoreChange", Int32Array> {
  readonly start: StateTree;
  readonly marks: Uint8Array;
}

/**
 * Each part appends to a stretch of the pools of its own, which is as long as what its nodes had.
 * It leaves to the caller what there is no room for.
 */
export function resolveSubtrees(resolving: Resolving, parts: Iterable<Part>): void {
  const { start, marks, rows, scoreChange } = resolving;
  const [changes, missing] = [new IntList(), new IntList()];
  const tree = new LinkedTree(start.reference, new IntList(rows), changes, missing);
  const updater = new MajorSetUpdater(tree);
  for (const { from, to } of parts) {
    changes.length = start.changes.length + start.changeStart[from];
    changes.data = resolving.changes.subarray(0, start.changes.length + start.changeStart[to]);
    missing.length = start.missing.length + start.missingStart[from];
    missing.data = resolving.missing.subarray(0, start.missing.length + start.missingStart[to]);
    tree.score = 0;
    resolveMarked(updater, start.parent, marks, from, to, (node) => hasRoomFor(tree, node));
    Atomics.add(scoreChange, 0, tree.score);
  }
}

/** At worst, a node and each of its children get a change at every site where a child has one. */
function hasRoomFor(tree: LinkedTree, node: number): boolean {
  let changes = 0;
  let missing = 0;
  for (let child = tree.get(node, FIRST_CHILD); child >= 0; child = tree.get(child, NEXT)) {
    changes += tree.get(child, CHANGES_TO) - tree.get(child, CHANGES_FROM);
    missing += tree.get(child, MISSING_TO) - tree.get(child, MISSING_FROM);
  }
  const own = tree.get(node, CHANGES_TO) - tree.get(node, CHANGES_FROM);
  const most = own + changes * (tree.get(node, DEGREE) + 2);
  return tree.changes.length + most <= tree.changes.data.length &&
    tree.missing.length + missing <= tree.missing.data.length;
}
