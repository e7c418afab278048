import { timePhase } from "../../../runtime/phases.ts";
import { makeTree } from "../../model/tree.ts";
import type { Optimized } from "../../optimize_options.ts";
import { DenseRegion } from "../../search/region.ts";
import type { SearchContext } from "../../search/search_context.ts";
import { UNLIMITED } from "../moves/jobs.ts";
import type { Proposal } from "../moves/proposals.ts";
import { findIdenticalLeaves } from "../sets/identical_leaves.ts";
import { Drift } from "./drift.ts";

// The limits at which `prepare` takes its extra steps.
const DEEP_TREE_HEIGHT = 5000;
const HUGE_POLYTOMY_DEGREE = 5000;
const FEW_SITES = 256;

/** With fewer mutations per site, the range index prunes so well that columns gain nothing. */
const DENSE_MUTATIONS_PER_SITE = 4;

// The shares of a round's remaining progress that its first search takes, and each later one.
const FIRST_SEARCH_SHARE = 0.4;
const FOLLOW_UP_SHARE = 0.2;

/** The default search: rounds of moves that gain, until a stop rule holds. */
export async function descend(context: SearchContext): Promise<Optimized["stopped"]> {
  const { settings, signal } = context;
  if (context.radius === 0) return signal.aborted ? context.abortReason : "converged";
  if (!signal.aborted && settings.maxRounds > 0) await prepare(context);
  return await runRounds(context);
}

/**
 * A labelled node is kept through the search, even if its mutations leave it. At the end its label
 * follows them, and the empty edge is contracted. With `goOn`, the search then checks that tree
 * too.
 */
export async function settleLabels(context: SearchContext, goOn: boolean): Promise<void> {
  const { climb, start, signal } = context;
  if (start.annotations.size === 0 || context.rounds === 0) return;
  while (climb.settleLabels()) {
    if (goOn && !signal.aborted) await runRounds(context);
  }
}

async function runRounds(context: SearchContext): Promise<Optimized["stopped"]> {
  const { climb, settings, signal } = context;
  while (!signal.aborted) {
    if (context.rounds >= settings.maxRounds) return "maxRounds";
    const before = climb.score;
    const widens = settings.radius < 0 && context.radius <= 2 * climb.height;
    const changed = await runRound(context);
    if (signal.aborted) break;
    if (!changed && !widens) return "converged";
    if (before - climb.score < settings.minImprovement * before) return "minImprovement";

    // As in matOptimize, a negative radius doubles with each round.
    if (settings.radius < 0) context.radius = Math.min(context.radius * 2, UNLIMITED);
  }
  return context.abortReason;
}

/** The rounds that first take moves of equal score. */
export async function driftAndDescend(context: SearchContext): Promise<void> {
  const { climb, settings: { driftRounds, onDrift } } = context;
  for (let round = 1; round <= driftRounds && !context.signal.aborted; round++) {
    await new Drift(context).step("all", context.report);
    await runRound(context);
    await onDrift?.(makeTree(climb.current()), round);
  }
}

/** Searches from every source, then near its own edits until nothing gains. Says if it edited. */
export async function runRound(context: SearchContext): Promise<boolean> {
  const { climb, signal, radius } = context;
  context.rounds++;
  // How many searches will follow is not known, so each takes a share of the progress that is left.
  let left = 1;
  const search = (chosen: Uint8Array | undefined, share: number): Promise<Proposal[]> => {
    const from = 1 - left;
    const span = left * share;
    left -= span;
    return climb.moveFinder.find(chosen, radius, (done) => context.report(from + done * span));
  };

  let changed = false;
  let proposals = await search(undefined, FIRST_SEARCH_SHARE);
  while (await climb.applyMoves(proposals) || (!signal.aborted && climb.contractEmptyEdges())) {
    changed = true;
    context.report(1 - left);
    if (signal.aborted) break;
    await context.checkpoint();
    proposals = await search(climb.moveFinder.nearEdits(), FOLLOW_UP_SHARE);
  }
  context.report(1);
  return changed;
}

/**
 * Readies the start tree. The work of a move grows with the depth, and with the width of a
 * polytomy whose vote is close. So if such a tree has few sites, its repeated leaves are gathered
 * in one step. A deep tree loses the edges that have no mutation, and a huge polytomy is divided
 * by group moves before its children are tried one by one. Dense data is first climbed as columns.
 */
async function prepare(context: SearchContext): Promise<void> {
  const { climb } = context;
  const sites = context.start.positions.length;
  climb.contractRedundant();
  if (
    context.isUnrestricted && sites <= FEW_SITES &&
    (climb.height > DEEP_TREE_HEIGHT || hugePolytomies(context))
  ) {
    const { tree, ids } = climb.snapshot();
    const identicalLeaves = findIdenticalLeaves(tree);
    climb.edit((editor) =>
      editor.groupIdenticalLeaves(identicalLeaves.map((leaves) => leaves.map((leaf) => ids[leaf])))
    );
    for (const leaves of identicalLeaves) climb.moves += leaves.length - 1;
    climb.contractRedundant();
  }
  if (climb.height > DEEP_TREE_HEIGHT) climb.contractEmptyEdges();
  for (let wide = hugePolytomies(context); wide; wide = hugePolytomies(context)) {
    if (!await climb.applyMoves(await climb.moveFinder.find(wide, context.radius, () => {}))) break;
  }

  const isHomoplasic = climb.score >= sites * DENSE_MUTATIONS_PER_SITE;
  if (isHomoplasic && context.isUnrestricted && context.isDense && context.fitsColumns) {
    await climbAsColumns(context);
  }
}

/**
 * The columns also show, far sooner than a sparse search could, that no subtree gains. That holds
 * for any tree of the same score that only lacks some of the binary one's edges.
 */
async function climbAsColumns(context: SearchContext): Promise<void> {
  using _ = timePhase("searching");
  const { climb } = context;
  const { reference } = climb.snapshot().tree;
  const region = new DenseRegion(context);
  const { back, isOptimum } = await region.climb(region.start);
  region.adopt(back, 1);
  climb.contractRedundant();
  // A kept root may have lost a mutation, and then the sequence above it is another.
  if (isOptimum && climb.snapshot().tree.reference === reference) {
    climb.moveFinder.noteOnlyGroupsGain();
  }
}

function hugePolytomies({ climb }: SearchContext): Uint8Array | undefined {
  const { parent } = climb.snapshot().tree;
  const degree = new Int32Array(parent.length);
  const chosen = climb.moveFinder.emptyChoice();
  for (let node = 1; node < parent.length; node++) {
    degree[parent[node]]++;
    if (degree[parent[node]] > HUGE_POLYTOMY_DEGREE) chosen[parent[node]] = 1;
  }
  return chosen.includes(1) ? chosen : undefined;
}
