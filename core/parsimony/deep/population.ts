import type { SearchContext } from "../climb/search_context.ts";
import { DenseRegion } from "../dense/region.ts";
import type { Step } from "../dense/solver.ts";

const BUILD: Step = { kind: "build" };
const CLIMB: Step = { kind: "climb" };

/**
 * The searches of one iteration. New trees bring in what no small change to the best one would
 * reach. Their number is fixed, so that the result does not depend on the threads.
 */
const SEARCHES: readonly (readonly Step[])[] = [
  [BUILD, CLIMB, { kind: "ratchet", times: 10 }, CLIMB],
  [BUILD, CLIMB, { kind: "anneal", startTemperature: 1.6, sweeps: 30 }, CLIMB],
  [BUILD, CLIMB, { kind: "ratchet", times: 10 }, CLIMB],
  [{ kind: "anneal", startTemperature: 1, sweeps: 40 }, CLIMB],
];
/** The latest trees, kept as donors. */
const MAX_DONORS = 15;

/** Returns one iteration of the deep search on dense data: some searches, and then tree fusing. */
export function populationSearch(context: SearchContext): () => Promise<void> {
  const region = new DenseRegion(context);
  let best = region.start;
  let adoptedScore = context.climb.indexedScore;
  let donors: Int32Array[] = [];
  return async () => {
    const found = await Promise.all(SEARCHES.map((steps) => region.solve(best, steps)));
    const latest = [...found.map(({ back }) => back), best];
    donors = [...latest, ...donors].slice(0, MAX_DONORS);
    const fuse: Step = { kind: "fuse", donors };
    const fused = await Promise.all(
      latest.map((back) => region.solve(back, [fuse, CLIMB, fuse, CLIMB])),
    );
    // The old best tree is among them and has lost nothing. A tie goes to a newer one.
    const { back, score } = fused.reduce((a, b) => b.score < a.score ? b : a);
    best = back;
    if (score < adoptedScore) region.adopt(best, 1);
    adoptedScore = Math.min(adoptedScore, score);
  };
}
