import { Drift } from "./deep/drift.ts";
import { DenseRegion } from "./dense/region.ts";
import type { Optimized } from "./optimize_options.ts";
import type { Run } from "./run.ts";
import { UNLIMITED } from "./search/jobs.ts";
import { findTwins } from "./twins.ts";
import { makeTree } from "./tree.ts";

/** The height, the children and the sites at which `prepare` takes its extra steps. */
const DEEP = 5000, HUGE = 5000, FEW_SITES = 256;
/** With fewer mutations per site, the range index prunes so well that columns gain nothing. */
const DENSE_MUTATIONS_PER_SITE = 4;

/** The default search: rounds of moves that gain, until a stop rule holds. */
export async function descend(run: Run): Promise<Optimized["stopped"]> {
  const { climb, settings, signal } = run;
  if (run.radius === 0) return signal.aborted ? run.abortReason : "converged";
  if (!signal.aborted && settings.maxRounds > 0) await prepare(run);
  while (!signal.aborted) {
    if (run.rounds >= settings.maxRounds) return "maxRounds";
    const before = climb.score, widens = settings.radius < 0 && run.radius <= 2 * climb.height;
    const changed = await runRound(run);
    if (signal.aborted) break;
    if (!changed && !widens) return "converged";
    if (before - climb.score < settings.minImprovement * before) return "minImprovement";
    if (settings.radius < 0) run.radius = Math.min(run.radius * 2, UNLIMITED);
  }
  return run.abortReason;
}

/** The rounds that first take moves of equal score. */
export async function driftAndDescend(run: Run): Promise<void> {
  const { climb, settings: { driftRounds, onDrift } } = run;
  for (let round = 1; round <= driftRounds && !run.signal.aborted; round++) {
    await new Drift(run).step("all", run.report);
    await runRound(run);
    await onDrift?.(makeTree(climb.current()), round);
  }
}

/** Searches from every source, then near its own edits until nothing gains. Says if it edited. */
export async function runRound(run: Run): Promise<boolean> {
  const { climb, signal, radius } = run;
  run.rounds++;
  let changed = false, proposals = await climb.findMoves(undefined, radius, run.report);
  while (await climb.applyMoves(proposals) || (!signal.aborted && climb.contractEmptyEdges())) {
    changed = true;
    run.report(1);
    if (signal.aborted) break;
    await run.checkpoint();
    proposals = await climb.findMoves(climb.nearEdits(), radius, () => run.report(1));
  }
  return changed;
}

/**
 * Readies the start tree. The work of a move grows with the depth, and with the width of a
 * polytomy whose vote is close. So if such a tree has few sites, its repeated leaves are gathered
 * in one step. A deep tree loses the edges that have no mutation, and a huge polytomy is divided
 * by group moves before its children are tried one by one. Dense data is first climbed as columns.
 */
async function prepare(run: Run): Promise<void> {
  const { climb } = run, sites = run.start.positions.length;
  climb.contractRedundant();
  if (run.isUnrestricted && sites <= FEW_SITES && (climb.height > DEEP || hugePolytomies(run))) {
    const { tree, ids } = climb.look(), twins = findTwins(tree);
    climb.edit((editor) => editor.gather(twins.map((leaves) => leaves.map((leaf) => ids[leaf]))));
    for (const leaves of twins) climb.moves += leaves.length - 1;
    climb.contractRedundant();
  }
  if (climb.height > DEEP) climb.contractEmptyEdges();
  for (let wide; (wide = hugePolytomies(run));) {
    if (!await climb.applyMoves(await climb.findMoves(wide, run.radius, () => {}))) break;
  }
  const isHomoplasic = climb.score >= sites * DENSE_MUTATIONS_PER_SITE;
  if (isHomoplasic && run.isUnrestricted && run.isDense && run.fitsColumns) {
    const region = new DenseRegion(run);
    region.adopt((await region.climb(region.start)).back, 1);
    climb.contractRedundant();
  }
}

function hugePolytomies({ climb }: Run): Uint8Array | undefined {
  const { parent } = climb.look().tree, degree = new Int32Array(parent.length);
  const chosen = climb.emptyChoice();
  for (let node = 1; node < parent.length; node++) {
    if (++degree[parent[node]] > HUGE) chosen[parent[node]] = 1;
  }
  return chosen.includes(1) ? chosen : undefined;
}
