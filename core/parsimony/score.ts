import { timePhase } from "../runtime/phases.ts";
import type { Progress, TaskOptions } from "../runtime/task.ts";
import type { Scorer } from "./backend/backend.ts";
import { type BackendOptions, leaseScorer } from "./backend/lease.ts";
import { type Columns, packColumns } from "./dense/columns/columns.ts";
import { patternsOf } from "./dense/columns/patterns.ts";
import { stepsOf } from "./dense/columns/reconstruction.ts";
import { MIN_TAXA_TO_SEARCH } from "./dense/moves/ports.ts";
import { countLeaves, haveSameLeaves, type TaxonTree, taxonTreeOf } from "./model/shapes.ts";
import { dataOf, mutationsOf, shapeOf, type Tree } from "./model/tree.ts";
import { charactersOf, hasCharacters } from "./model/tree_characters.ts";

/** A tree's parsimony score. */
export interface Score {
  /** The fewest mutations that explain the leaves. With a reference, the root's count too. */
  readonly score: number;
  /**
   * The same for each site, in the order of the tree's `positions`. A character's weight counts.
   */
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
  using _ = timePhase("scoring");
  using lease = leaseScorer(options);
  options.signal?.throwIfAborted();
  const data = dataOf(tree);
  if (data.kind === "matrix") return await scoreMatrixTree(tree, lease.scorer);
  const [perSite] = await lease.scorer.siteScores([data.states]);
  options.signal?.throwIfAborted();
  return {
    score: sum(perSite),
    perSite,
    backend: lease.scorer.name,
  };
}

/** The backend gives the total over merged columns, and the host each character's share. */
async function scoreMatrixTree(tree: Tree, scorer: Scorer): Promise<Score> {
  const characters = charactersOf(tree, "a score");
  const [total] = await scoreTrees([tree], { backend: scorer });
  const steps = stepsOf(characters, dataOf(tree));
  const perSite = Uint32Array.from(steps, (count, i) => count * characters.weights[i]);
  return { score: total, perSite, backend: scorer.name };
}

/** Options of `scoreTrees`. */
export interface ScoreTreesOptions
  extends ScoreOptions, TaskOptions<Progress & { readonly done: number }> {}

// The nodes in one batch of trees, which bounds the memory: over shared columns, and otherwise.
const DENSE_BATCH = 4_000_000;
const SPARSE_BATCH = 100_000;

/**
 * The scores of many trees. Those that `readTrees` read together, and that have the same leaves,
 * are scored over one bit-parallel copy of their genotypes.
 *
 * ```ts
 * import { readTrees, scoreTrees } from "@coppice/coppice";
 *
 * const trees = await readTrees({ newick: "examples/outbreak.nwk", vcf: "examples/outbreak.vcf" });
 * console.log(await scoreTrees(trees));
 * ```
 */
export async function scoreTrees(
  trees: readonly Tree[],
  options: ScoreTreesOptions = {},
): Promise<number[]> {
  using _ = timePhase("scoring");
  using lease = leaseScorer(options);
  const { scorer } = lease;
  const scores: number[] = [];
  const shared = shareColumns(trees);
  if (!shared && trees.some(({ kind }) => kind === "matrix")) {
    for (const tree of trees) {
      scores.push(...await scoreTrees([tree], { ...options, backend: scorer }));
    }
    return scores;
  }
  const step = Math.ceil((shared ? DENSE_BATCH : SPARSE_BATCH) / (trees[0]?.parent.length ?? 1));
  for (let at = 0; at < trees.length; at += step) {
    options.signal?.throwIfAborted();
    const batch = trees.slice(at, at + step);
    const totals = shared
      ? await scorer.treeLengths(shared.columns, batch.map(shared.taxonTree))
      : (await scorer.siteScores(batch.map((tree) => mutationsOf(tree).states))).map(sum);
    for (const total of totals) scores.push(total);
    options.onProgress?.({ stage: "scoring", done: scores.length / trees.length });
  }
  return scores;
}

/** One copy of the characters for all the trees, if they have the same ones and those fit. */
function shareColumns(
  trees: readonly Tree[],
): { columns: Columns; taxonTree: (tree: Tree) => TaxonTree } | undefined {
  if (!haveSameCharacters(trees)) return undefined;
  const characters = charactersOf(trees[0], "a score");
  const columns = packColumns(patternsOf(characters));
  return { columns, taxonTree: (tree) => taxonTreeOf(characters.taxa, tree) };
}

function haveSameCharacters(trees: readonly Tree[]): boolean {
  const [first, ...others] = trees.map(dataOf);
  if (!first) return false;
  if (first.kind === "matrix") {
    return others.every((data) => data.kind === "matrix" && data.characters === first.characters);
  }
  // A single tree of mutations is scored sooner as it is.
  if (others.length === 0 || !first.source || !hasCharacters(trees[0])) return false;
  return countLeaves(first) >= MIN_TAXA_TO_SEARCH &&
    others.every((data) =>
      data.kind === "mutations" && data.source === first.source &&
      haveSameLeaves(shapeOf(data), shapeOf(first))
    );
}

function sum(perSite: Uint32Array): number {
  return perSite.reduce((total, cost) => total + cost, 0);
}
