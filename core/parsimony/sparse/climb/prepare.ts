import { childrenOf } from "../../model/state_tree.ts";
import { UNLIMITED } from "../moves/jobs.ts";
import { findIdenticalLeaves } from "../sets/identical_leaves.ts";
import type { HillClimb } from "./hill_climb.ts";

// The limits at which `prepareStart` takes its extra steps.
const DEEP_TREE_HEIGHT = 5000;
const HUGE_POLYTOMY_DEGREE = 5000;
const FEW_SITES = 256;

/**
 * Readies the start tree. The work of a move grows with the depth, and with the width of a
 * polytomy whose vote is close. So if such a tree has few sites, its repeated leaves are gathered
 * in one step. A deep tree loses the edges that have no mutation, and a huge polytomy is divided
 * by group moves before its children are tried one by one.
 */
export async function prepareStart(climb: HillClimb, radius: number): Promise<void> {
  const { frozen, sourceShare } = climb.settings;
  const isDeep = (): boolean => climb.snapshot().height > DEEP_TREE_HEIGHT;
  const mayMoveAll = radius >= UNLIMITED && frozen.size === 0 && sourceShare >= 1;
  climb.contractRedundant();
  if (mayMoveAll && climb.reference.length <= FEW_SITES && (isDeep() || hugePolytomies(climb))) {
    gatherIdenticalLeaves(climb);
  }
  if (isDeep()) climb.contractEmptyEdges();
  for (let wide = hugePolytomies(climb); wide; wide = hugePolytomies(climb)) {
    const proposals = await climb.moveFinder.find(wide, radius, () => {});
    if (!await climb.applyMoves({ proposals })) break;
  }
}

function gatherIdenticalLeaves(climb: HillClimb): void {
  const { tree, ids } = climb.snapshot();
  const groups = findIdenticalLeaves(tree).map((leaves) => leaves.map((leaf) => ids[leaf]));
  climb.edit((editor) => editor.groupIdenticalLeaves(groups));
  for (const leaves of groups) climb.settings.moveLog.count += leaves.length - 1;
  climb.contractRedundant();
}

function hugePolytomies(climb: HillClimb): Uint8Array | undefined {
  const { end } = climb.snapshot().tree;
  let chosen: Uint8Array | undefined;
  for (let node = 0; node < end.length;) {
    if (end[node] - node <= HUGE_POLYTOMY_DEGREE) {
      node = end[node];
      continue;
    }
    if (childrenOf(end, node).length > HUGE_POLYTOMY_DEGREE) {
      chosen ??= climb.moveFinder.emptyChoice();
      chosen[node] = 1;
    }
    node++;
  }
  return chosen;
}
