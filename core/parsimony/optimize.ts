import { BackendError } from "../runtime/errors.ts";
import { leaseScorer } from "./backend_options.ts";
import { searchDeeply } from "./deep/deep_search.ts";
import { descend, driftAndDescend } from "./descent.ts";
import { type Optimized, type OptimizeOptions, withDefaults } from "./optimize_options.ts";
import { findOutgroup, rootOn } from "./outgroup.ts";
import { placeSamples } from "./placement.ts";
import { Run } from "./run.ts";
import { score } from "./score.ts";
import { dataOf, makeTree, type Tree } from "./tree.ts";

/**
 * Lowers a tree's parsimony score by subtree moves, until no move helps. Parked samples are placed
 * first. The start tree is left as it is.
 *
 * ```ts
 * import { optimize, readTree } from "@coppice/coppice";
 *
 * const tree = await readTree({ newick: "examples/outbreak.nwk", vcf: "examples/outbreak.vcf" });
 * const { startScore, score } = await optimize(tree, { maxSeconds: 60 });
 * console.log(`${startScore} → ${score}`);
 * ```
 */
export async function optimize(start: Tree, options: OptimizeOptions = {}): Promise<Optimized> {
  const began = performance.now(), settings = withDefaults(options);
  const outgroup = settings.outgroup && findOutgroup(start, settings.outgroup);
  using lease = leaseScorer(options);
  using run = new Run(dataOf(start), settings, lease.scorer);
  const { climb, scorer } = run;

  const placed = await placeSamples(run), startScore = climb.score;
  let stopped = await descend(run);
  if (settings.radius !== 0 && !run.signal.aborted) {
    await driftAndDescend(run);
    if (settings.effort === "deep") {
      await searchDeeply(run);
      stopped = "maxRounds";
    }
    if (run.signal.aborted) stopped = run.abortReason;
  }
  const outgroupIsClade = outgroup && rootOn(climb, outgroup);

  const tree = makeTree(climb.current());
  const rescored = run.signal.aborted
    ? climb.score
    : (await score(tree, { backend: scorer })).score;
  if (rescored !== climb.score) {
    throw new BackendError(
      `the search ended at ${climb.score}, but the ${scorer.name} scores its tree at ${rescored}. ` +
        "This is a fault in coppice or in the device's driver.",
    );
  }
  const { rounds, iterations } = run, seconds = (performance.now() - began) / 1000;
  const work = { rounds, iterations, moves: climb.moves, placed, seconds, stopped };
  return { tree, startScore, score: rescored, ...work, outgroupIsClade, backend: scorer.name };
}
