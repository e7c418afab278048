import { SharedArena } from "../../../runtime/collections/arena.ts";
import { IntList } from "../../../runtime/collections/int_list.ts";
import { ALONE, type Part, type Team } from "../../../runtime/threads/team.ts";
import { intersectRanges, isCostly, parentSet, siteOf } from "../../model/changes.ts";
import type { StateTree } from "../../model/state_tree.ts";
import { shareTree } from "../../model/tree_parts.ts";
import { VoteTally } from "./hartigan.ts";

/**
 * Each site's parsimony score, if every inner node holds its major sets, as in the tree that a
 * search leaves. That is checked, node by node, and otherwise the result is undefined.
 */
export function scoresAtMajorSets(tree: StateTree, team: Team = ALONE): Uint32Array | undefined {
  const { reference, changes, changeStart } = tree;
  if (markUnresolved(shareTree(tree, new SharedArena()), team).includes(1)) return;
  const scores = new Uint32Array(reference.length);
  for (let i = 0; i < changes.length; i++) {
    if (isCostly(changes[i], i < changeStart[1])) scores[siteOf(changes[i])]++;
  }
  return scores;
}

/** Per node of a tree in shared memory, 1 if its sets are not those that its children vote for. */
export function markUnresolved(tree: StateTree, team: Team): Uint8Array {
  const marks = new Uint8Array(new SharedArrayBuffer(tree.end.length));
  team.run(checkVotes, { tree, marks }, team.divide(marks.length));
  return marks;
}

export function checkVotes(
  { tree, marks }: { tree: StateTree; marks: Uint8Array },
  parts: Iterable<Part>,
): void {
  const { end } = tree;
  const tally = new VoteTally(tree.reference.length);
  const common = new IntList();
  for (const { from, to } of parts) {
    for (let node = from; node < to; node++) {
      if (end[node] === node + 1) continue;
      if (isMissingWithChildren(tree, node, common) && holdsMajorSets(tree, node, tally)) continue;
      marks[node] = 1;
    }
  }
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
