import { bestSide } from "../../model/rooting.ts";
import type { HillClimb } from "./hill_climb.ts";

/** Puts the root between the outgroup and the rest, and says whether that split is exact. */
export function rootOn(climb: HillClimb, outgroup: ReadonlySet<number>): boolean {
  climb.contractRedundant();
  const { ids, tree: { parent } } = climb.snapshot();
  const best = bestSide(parent, (leaf) => outgroup.has(ids[leaf]));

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
