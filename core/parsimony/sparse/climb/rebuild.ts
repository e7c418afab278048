/**
 * A star, a ladder or a random tree says nothing about its samples. Each of them then has a move
 * that takes a pass over the tree to find, and building a tree anew is far quicker.
 */
import { IntList } from "../../../runtime/collections/int_list.ts";
import { UNLIMITED } from "../moves/jobs.ts";
import type { HillClimb } from "./hill_climb.ts";
import { addUnplaced } from "./stepwise_addition.ts";

/** A smaller tree is quickly put right by moves. */
const MIN_LEAVES = 200;
/** So is one whose leaves pay for fewer mutations than this. */
const MIN_MUTATIONS_PER_LEAF = 3;
const PROBED_LEAVES = 48;
/** In a tree from greedy placement, a few leaves in a hundred have a move. */
const MIN_MISPLACED_SHARE = 1 / 3;

/** Whether many of some leaves, spread evenly over the tree, have a better place. */
export async function isPoorStart(climb: HillClimb, leafCount: number): Promise<boolean> {
  if (leafCount < MIN_LEAVES || climb.indexedScore < MIN_MUTATIONS_PER_LEAF * leafCount) {
    return false;
  }
  climb.contractRedundant();
  const leaves = leavesOf(climb);
  const chosen = climb.moveFinder.emptyChoice();
  for (let i = 0; i < PROBED_LEAVES; i++) {
    chosen[leaves[Math.floor((i + 0.5) * leaves.length / PROBED_LEAVES)]] = 1;
  }
  const query = { radius: UNLIMITED, groups: false, reroots: false, chosen };
  const moves = await climb.moveFinder.query(query, () => {});
  return moves.length >= MIN_MISPLACED_SHARE * PROBED_LEAVES;
}

/** Takes out all the leaves but one, and adds them again. The score may rise. */
export async function rebuild(climb: HillClimb, onProgress: (done: number) => void): Promise<void> {
  const { ids } = climb.snapshot();
  const leaves = Array.from(leavesOf(climb).subarray(1), (leaf) => ids[leaf]);
  using _ = climb.holdRootFirmly();
  await addUnplaced(climb, leaves, onProgress);
}

function leavesOf(climb: HillClimb): Int32Array {
  const { end } = climb.snapshot().tree;
  const leaves = new IntList(end.length);
  for (let node = 0; node < end.length; node++) if (end[node] === node + 1) leaves.push(node);
  return leaves.view();
}
