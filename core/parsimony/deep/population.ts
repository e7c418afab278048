import { DenseRegion } from "../dense/region.ts";
import type { Solved, Step } from "../dense/solver.ts";
import type { Run } from "../run.ts";

const E = (name: string, value: number): number => +(Deno.env.get(name) ?? value);
/** Fixed, so that the result does not depend on the threads. */
const CHAINS = E("CH", 4);
/** The latest trees, kept as donors. */
const DONORS = E("DN", 12);
const ANNEAL: Step = E("RA", 0)
  ? { kind: "ratchet", times: E("RA", 0) }
  : { kind: "anneal", hot: E("HOT", 1), sweeps: E("SW", 100) };
const CLIMB: Step = { kind: "climb" };

/** One iteration of the deep search on dense data: each chain is annealed, and all are fused. */
export function populationSearch(run: Run): () => Promise<void> {
  const region = new DenseRegion(run), donors: Int32Array[] = [];
  let best: Pick<Solved, "back" | "score"> = { back: region.start, score: run.climb.score };
  let chains = Array<Int32Array>(CHAINS).fill(best.back);
  return async () => {
    const annealed = await Promise.all(chains.map((back) => region.solve(back, [ANNEAL, CLIMB])));
    chains = annealed.map(({ back }) => back);
    donors.unshift(...chains, best.back);
    donors.length = Math.min(donors.length, DONORS);
    const fusing: Step[] = E("NF", 0)
      ? []
      : [{ kind: "fuse", donors }, CLIMB, { kind: "fuse", donors }, CLIMB];
    const fused = await Promise.all(
      [...chains, best.back].map((back) => region.solve(back, fusing)),
    );
    if (E("V", 0)) {
      console.log(
        annealed.map((s) => s.score).join(),
        "|",
        fused.map((s) => s.score).join(),
      );
    }
    best = fused.reduce((a, b) => b.score < a.score ? b : a);
    if (E("KF", 0)) chains = fused.slice(0, CHAINS).map(({ back }) => back);
    if (best.score < run.climb.score) region.adopt(best.back, 1);
  };
}
