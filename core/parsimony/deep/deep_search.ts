import { runRound } from "../descent.ts";
import type { Run } from "../run.ts";
import { Drift, driftSearch } from "./drift.ts";
import { populationSearch } from "./population.ts";
import { solveSectors } from "./sectors.ts";

const SECTOR_ITERATIONS_PER_DRIFT = 50;

/** Goes on past a local optimum. The run's tree never gets worse, so it is always the best seen. */
export async function searchDeeply(run: Run): Promise<void> {
  const { climb, signal, settings } = run, iterate = chooseMethod(run);
  while (run.iterations < settings.iterations && !signal.aborted) {
    run.iterations++;
    await iterate();
    run.report(1);
    await run.checkpoint();
  }
  climb.contractRedundant();
  while (!signal.aborted && await runRound(run) && settings.sourceShare >= 1);
  if (signal.aborted) climb.contractEmptyEdges();
}

/** Sectors pay on dense data that is too large for columns, but not on outbreak trees. */
function chooseMethod(run: Run): () => Promise<void> {
  if (!run.isUnrestricted || !run.isDense) return driftSearch(run);
  if (run.fitsColumns) return populationSearch(run);
  const drift = new Drift(run);
  return async () => {
    // Sectors see no far moves, and leave out huge polytomies and tiny trees.
    if (await solveSectors(run) === 0 || run.iterations % SECTOR_ITERATIONS_PER_DRIFT === 1) {
      await drift.step("all", run.report);
    }
  };
}
