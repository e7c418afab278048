import { InputError } from "../../runtime/errors.ts";
import { findLeaves } from "../find_nodes.ts";
import { childrenOf, leavesBefore } from "../tree/state_tree.ts";
import type { Tree } from "../tree/tree.ts";
import type { HillClimb } from "./hill_climb.ts";

export function findOutgroup(tree: Tree, names: readonly string[]): Set<number> {
  const leaves = new Set(findLeaves(tree, names, "the outgroup"));
  if (leaves.size > 0 && leaves.size < tree.names.filter(Boolean).length) return leaves;
  throw new InputError("the outgroup must be some of the tree's leaves, but not all.");
}

/**
 * Puts the root between the outgroup and the rest, and says whether that split is exact. Either of
 * them may be a subtree, or some of a polytomy's children, of the tree as it is rooted now.
 */
export function rootOn(climb: HillClimb, outgroup: ReadonlySet<number>): boolean {
  climb.contractRedundant();
  const { ids, tree: { parent, end } } = climb.snapshot();
  const leaves = leavesBefore(end);
  // Per node, its leaves in the outgroup less its other leaves.
  const excess = ids.map((id, node) => {
    if (end[node] > node + 1) return 0;
    return outgroup.has(id) ? 1 : -1;
  });
  for (let node = ids.length - 1; node > 0; node--) excess[parent[node]] += excess[node];

  // The best side is some children of one node: those that lean to the outgroup, or to the rest.
  let best = { misplaced: Infinity, node: 0, members: [0] };
  for (let node = 0; node < ids.length; node++) {
    const children = childrenOf(end, node);
    for (const [sign, size] of [[1, outgroup.size], [-1, leaves[ids.length] - outgroup.size]]) {
      const members = children.filter((child) => excess[child] * sign > 0);
      const misplaced = members.reduce((rest, child) => rest - excess[child] * sign, size);
      if (members.length > 0 && members.length < children.length && misplaced < best.misplaced) {
        best = { misplaced, node, members };
      }
    }
  }

  const members = best.members.map((node) => ids[node]);
  let side = members[0];
  if (members.length > 1) {
    // Several children first get a node of their own, so that the root can go on its edge.
    climb.edit((editor) => editor.move(members, ids[best.node], -Infinity));
    const now = climb.snapshot();
    side = now.ids[now.tree.parent[now.ids.indexOf(side)]];
  }
  const root = climb.snapshot().ids[0];
  climb.edit((editor) => editor.reroot(root, side, -Infinity));
  return best.misplaced === 0;
}
