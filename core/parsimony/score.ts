import { type BackendOptions, leaseScorer } from "./backend_options.ts";
import { dataOf, type Tree } from "./tree.ts";

/** A tree's parsimony score. */
export interface Score {
  /** The fewest mutations that explain the leaves. With a reference, the root's count too. */
  readonly score: number;
  /** The same for each site, in the order of the tree's `positions`. */
  readonly perSite: Uint32Array;
  /** What did the scoring. */
  readonly backend: "cpu" | "gpu";
}

/** Options of `score`. */
export interface ScoreOptions extends BackendOptions {
  /** Aborts the scoring, which then throws the signal's reason. */
  signal?: AbortSignal;
}

/**
 * Scores a tree by maximum parsimony, with unit costs and hard polytomies.
 *
 * ```ts
 * import { readTree, score } from "@coppice/coppice";
 *
 * const tree = await readTree({ newick: "examples/outbreak.nwk", vcf: "examples/outbreak.vcf" });
 * console.log((await score(tree)).score);
 * ```
 */
export async function score(tree: Tree, options: ScoreOptions = {}): Promise<Score> {
  using lease = leaseScorer(options);
  options.signal?.throwIfAborted();
  const [perSite] = await lease.scorer.siteScores([dataOf(tree).states]);
  options.signal?.throwIfAborted();
  return {
    score: perSite.reduce((sum, cost) => sum + cost, 0),
    perSite,
    backend: lease.scorer.name,
  };
}
