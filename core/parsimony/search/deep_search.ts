import { timePhase } from "../../runtime/phases.ts";
import { Population } from "../dense/population/population.ts";
import { hasReferenceBases } from "../model/state_tree.ts";
import type { NamedShape } from "../model/tree.ts";
import { runRound } from "../sparse/climb/descent.ts";
import { Drift, driftSearch } from "../sparse/climb/drift.ts";
import { DenseRegion } from "./region.ts";
import type { SearchContext } from "./search_context.ts";
import { solveSectors } from "./sectors.ts";

const SECTOR_ITERATIONS_PER_DRIFT = 50;

/** Goes on past a local optimum. The tree never gets worse, so it is always the best seen. */
export async function searchDeeply(context: SearchContext): Promise<void> {
  const { climb, signal, settings } = context;
  const iterate = chooseMethod(context);
  while (context.iterations < settings.iterations && !signal.aborted) {
    context.iterations++;
    await iterate();
    context.report(1);
    await context.checkpoint();
  }

  climb.contractRedundant();
  // The tree that is written must be a local optimum. A random share of sources can never show
  // that.
  while (!signal.aborted) {
    const changed = await runRound(context);
    if (!changed || settings.sourceShare < 1) break;
  }
  if (signal.aborted) climb.contractEmptyEdges();
}

/** Sectors pay on dense data that is too large for columns, but not on outbreak trees. */
function chooseMethod(context: SearchContext): () => Promise<void> {
  if (!context.isUnrestricted || !context.isDense) return driftSearch(context);
  if (context.fitsColumns) return populationSearch(context);
  const drift = new Drift(context);
  return async () => {
    // Sectors see no far moves, and leave out huge polytomies and tiny trees.
    if (
      await solveSectors(context) === 0 || context.iterations % SECTOR_ITERATIONS_PER_DRIFT === 1
    ) {
      await drift.step("all", context.report);
    }
  };
}

/** Returns one iteration of a `Population` of the whole tree. */
export function populationSearch(context: SearchContext): () => Promise<void> {
  const { climb, random, signal } = context;
  const region = new DenseRegion(context, { isUnrooted: !hasReferenceBases(context.start.states) });
  let adoptedScore = climb.indexedScore;
  let population: Population | undefined;
  return async () => {
    using _ = timePhase("searching");
    population ??= new Population(region, random, await region.solve(region.start, []));
    await population.iterate(signal);
    const { best, ties } = population;
    if (best.score < adoptedScore) region.adopt(best.back, 1);
    adoptedScore = Math.min(adoptedScore, best.score);
    context.ties = (): NamedShape[] => ties.map((back) => region.named(back));
  };
}
