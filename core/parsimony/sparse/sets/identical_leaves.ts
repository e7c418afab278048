import { toHex } from "../../../runtime/platform/encodings.ts";
import { ownSet, parentSet, siteOf } from "../../model/changes.ts";
import { type StateTree, walkTree } from "../../model/state_tree.ts";

/** Identical leaves must have the same ranges of N, so a site in one differs from any set. */
const MISSING = 0;

/** The groups of two or more leaves with the same sets. It takes time in leaves times sites. */
export function findIdenticalLeaves(tree: StateTree): number[][] {
  const { parent, end, changeStart, changes, missingStart, missing } = tree;
  const state = tree.reference.slice();
  const byGenotype = new Map<string, number[]>();
  const update = (node: number, set: (change: number) => number): void => {
    for (let i = changeStart[node]; i < changeStart[node + 1]; i++) {
      state[siteOf(changes[i])] = set(changes[i]);
    }
  };
  walkTree(parent, (node) => {
    update(node, ownSet);
    if (end[node] > node + 1) return;
    const sets = state.slice();
    for (let i = missingStart[node]; i < missingStart[node + 1]; i += 2) {
      sets.fill(MISSING, missing[i], missing[i + 1]);
    }
    const key = toHex(sets);
    if (byGenotype.has(key)) byGenotype.get(key)!.push(node);
    else byGenotype.set(key, [node]);
  }, (node) => update(node, parentSet));
  return [...byGenotype.values()].filter((leaves) => leaves.length > 1);
}
