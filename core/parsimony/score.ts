import { timePhase } from "../runtime/phases.ts";
import type { Progress, TaskOptions } from "../runtime/task.ts";
import type { Scorer } from "./backend/backend.ts";
import { type BackendOptions, leaseScorer } from "./backend/lease.ts";
import { type Columns, packColumns } from "./dense/columns/columns.ts";
import { reconstruct } from "./dense/columns/reconstruction.ts";
import type { TaxonTree } from "./dense/moves/ports.ts";
import { charactersOf } from "./matrix/any_tree.ts";
import { isMatrixTree, matrixDataOf } from "./matrix/matrix_tree.ts";
import { patternsOf } from "./model/characters.ts";
import { taxonTreeOf } from "./model/shapes.ts";
import { dataOf, type Tree } from "./model/tree.ts";
import { cutSector, fitsColumns } from "./search/cut_sector.ts";
import { withMajorSets } from "./sparse/edit/tree_editor.ts";
import { indexTree } from "./sparse/index/indexer.ts";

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
  if (isMatrixTree(tree)) return await scoreMatrixTree(tree, lease.scorer);
  const [perSite] = await lease.scorer.siteScores([dataOf(tree).states]);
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
  const { steps } = reconstruct(characters, tree);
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
  if (trees.length > 1 && trees.some(isMatrixTree) && !haveOneMatrix(trees)) {
    for (const tree of trees) {
      scores.push(...await scoreTrees([tree], { ...options, backend: scorer }));
    }
    return scores;
  }
  const shared = shareColumns(trees);
  const step = Math.ceil((shared ? DENSE_BATCH : SPARSE_BATCH) / (trees[0]?.parent.length ?? 1));
  for (let at = 0; at < trees.length; at += step) {
    options.signal?.throwIfAborted();
    const batch = trees.slice(at, at + step);
    const totals = shared
      ? await scorer.treeLengths(shared.columns, batch.map(shared.taxonTree))
      : (await scorer.siteScores(batch.map((tree) => dataOf(tree).states))).map(sum);
    for (const total of totals) scores.push(total);
    options.onProgress?.({ stage: "scoring", done: scores.length / trees.length });
  }
  return scores;
}

/** One copy of the genotypes for all the trees, if they have the same ones and those fit. */
function shareColumns(
  trees: readonly Tree[],
): { columns: Columns; taxonTree: (tree: Tree) => TaxonTree } | undefined {
  if (haveOneMatrix(trees)) {
    const characters = charactersOf(trees[0], "a score");
    const columns = packColumns(patternsOf(characters));
    return { columns, taxonTree: (tree) => taxonTreeOf(characters.taxa, tree) };
  }
  if (trees.length < 2) return undefined;
  const first = dataOf(trees[0]);
  const leaves = first.names.filter(Boolean);
  const taxonOf = new Map(leaves.map((name, i) => [name, i + 1]));
  const isAlike = (tree: Tree): boolean =>
    dataOf(tree).origin === first.origin && tree.sampleCount === trees[0].sampleCount &&
    tree.names.every((name) => name === "" || taxonOf.has(name));
  if (!first.origin || !fitsColumns(leaves.length, first.positions.length)) return undefined;
  if (!trees.every(isAlike)) return undefined;
  const index = indexTree(withMajorSets(first.states));
  return {
    columns: cutSector(index, 0, () => true).columns,
    taxonTree: ({ parent, names }) => (
      { parent, taxon: Int32Array.from(names, (name) => taxonOf.get(name) ?? -1) }
    ),
  };
}

function haveOneMatrix(trees: readonly Tree[]): boolean {
  const matrices = new Set(trees.map((tree) => matrixDataOf(tree)?.characters));
  return matrices.size === 1 && trees.every(isMatrixTree);
}

function sum(perSite: Uint32Array): number {
  return perSite.reduce((total, cost) => total + cost, 0);
}
