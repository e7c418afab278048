import { runRound } from "../descent.ts";
import type { Optimized } from "../optimize_options.ts";
import type { Run } from "../run.ts";
import { populationSearch } from "./population.ts";
import { solveSectors } from "./sectors.ts";

/** Drift searches in one iteration on an outbreak tree. */
const DRIFTS = +(Deno.env.get("DR") ?? 4);

/** Goes on past a local optimum. The run's tree never gets worse, so it is always the best seen. */
export async function searchDeeply(run: Run): Promise<Optimized["stopped"]> {
  const { climb, signal, settings } = run;
  const iterate = run.isUnrestricted && run.isDense
    ? populationSearch(run)
    : () => driftAndSolve(run);
  while (run.iterations < settings.iterations && !signal.aborted) {
    run.iterations++;
    await iterate();
    run.report(1);
    await run.checkpoint();
  }
  climb.contractRedundant();
  while (!signal.aborted && await runRound(run) && settings.sourceShare >= 1);
  if (signal.aborted) climb.contractEmptyEdges();
  return "maxRounds";
}

async function driftAndSolve(run: Run): Promise<void> {
  const { climb, signal } = run;
  for (let i = 0; i < DRIFTS && !signal.aborted; i++) {
    await climb.drift(run.radius, (done) => run.report((i + done) / DRIFTS));
  }
  if (Deno.env.get("CE")) climb.contractEmptyEdges();
  if (run.isUnrestricted && !signal.aborted && Deno.env.get("SEC")) await solveSectors(run);
}
