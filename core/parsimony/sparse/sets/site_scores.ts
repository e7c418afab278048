import { IntList } from "../../../runtime/collections/int_list.ts";
import { intersectRanges, isCostly, parentSet, siteOf } from "../../model/changes.ts";
import type { StateTree } from "../../model/state_tree.ts";
import { VoteTally } from "./hartigan.ts";

/**
 * Each site's parsimony score, if every inner node holds its major sets, as in the tree that a
 * search leaves. That is checked, node by node, and otherwise the result is undefined.
 */
export function scoresAtMajorSets(tree: StateTree): Uint32Array | undefined {
  const { end, reference, changes, changeStart } = tree;
  const tally = new VoteTally(reference.length);
  const common = new IntList();
  for (let node = 0; node < end.length; node++) {
    if (end[node] === node + 1) continue;
    if (!isMissingWithChildren(tree, node, common) || !holdsMajorSets(tree, node, tally)) return;
  }
  const scores = new Uint32Array(reference.length);
  for (let i = 0; i < changes.length; i++) {
    if (isCostly(changes[i], i < changeStart[1])) scores[siteOf(changes[i])]++;
  }
  return scores;
}

/** Whether a node is missing just where all its children are. */
function isMissingWithChildren(
  { end, missing, missingStart }: StateTree,
  node: number,
  common: IntList,
): boolean {
  common.length = 0;
  common.append(missing, missingStart[node + 1], missingStart[node + 2]);
  for (let child = end[node + 1]; child < end[node] && common.length > 0; child = end[child]) {
    intersectRanges(common, missing, missingStart[child], missingStart[child + 1]);
  }
  const from = missingStart[node];
  if (missingStart[node + 1] - from !== common.length) return false;
  for (let i = 0; i < common.length; i++) if (missing[from + i] !== common.data[i]) return false;
  return true;
}

function holdsMajorSets(tree: StateTree, node: number, tally: VoteTally): boolean {
  const { end, changes, changeStart, missing, missingStart } = tree;
  let voters = 0;
  tally.clear();
  for (let child = node + 1; child < end[node]; child = end[child], voters++) {
    tally.addChanges(changes, changeStart[child], changeStart[child + 1]);
  }
  // Only the ranges of N need the sites in order.
  if (missing.length > 0) tally.sort();
  for (let child = node + 1; child < end[node] && missing.length > 0; child = end[child]) {
    tally.addMissing(missing, missingStart[child], missingStart[child + 1]);
  }
  tally.finish(voters);
  const { data, length } = tally.sites;
  for (let i = 0; i < length; i++) {
    if (tally.major(siteOf(data[i])) !== parentSet(data[i])) return false;
  }
  return true;
}
