import { DenseRegion } from "../dense/region.ts";
import type { Step } from "../dense/solver.ts";
import type { Run } from "../run.ts";

const BUILD: Step = { kind: "build" }, CLIMB: Step = { kind: "climb" };

/**
 * The searches of one iteration. New trees bring in what no small change to the best one would
 * reach. Their number is fixed, so that the result does not depend on the threads.
 */
const SEARCHES: readonly (readonly Step[])[] = [
  [BUILD, CLIMB, { kind: "ratchet", times: 10 }, CLIMB],
  [BUILD, CLIMB, { kind: "anneal", hot: 1.6, sweeps: 30 }, CLIMB],
  [BUILD, CLIMB, { kind: "ratchet", times: 10 }, CLIMB],
  [{ kind: "anneal", hot: 1, sweeps: 40 }, CLIMB],
];
/** The latest trees, kept as donors. */
const DONORS = 15;

/** Returns one iteration of the deep search on dense data: some searches, and then tree fusing. */
export function populationSearch(run: Run): () => Promise<void> {
  const region = new DenseRegion(run);
  let best = region.start, donors: Int32Array[] = [];
  return async () => {
    const found = await Promise.all(SEARCHES.map((steps) => region.solve(best, steps)));
    const latest = [...found.map(({ back }) => back), best];
    donors = [...latest, ...donors].slice(0, DONORS);
    const fuse: Step = { kind: "fuse", donors };
    const fused = await Promise.all(
      latest.map((back) => region.solve(back, [fuse, CLIMB, fuse, CLIMB])),
    );
    // The old best tree is among them and has lost nothing. A tie goes to a newer one.
    const { back, score } = fused.reduce((a, b) => b.score < a.score ? b : a);
    best = back;
    if (score < run.climb.score) region.adopt(best, 1);
  };
}
