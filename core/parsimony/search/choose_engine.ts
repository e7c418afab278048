import { MIN_TAXA_TO_SEARCH } from "../dense/moves/ports.ts";
import { siteOf } from "../model/changes.ts";
import { countLeaves } from "../model/shapes.ts";
import { dataOf, isUnbuilt, type MutationData, type Tree } from "../model/tree.ts";
import { hasCharacters } from "../model/tree_characters.ts";
import { assignmentOf } from "../sparse/indexed_tree.ts";

/** The sites that one vector of a row of columns holds. */
const SITES_PER_VECTOR = 128;

/**
 * Data under a reference with fewer mutations per site than this is like an outbreak's. The range
 * index prunes its moves so well that columns gain nothing.
 */
const MIN_DENSE_MUTATIONS_PER_SITE = 2;

/** What is to be done with a tree. */
export interface Work {
  /**
   * `"quick searches"` are those of replicates and of many starts, which build trees of their own.
   */
  readonly stage: "building" | "climbing" | "deep search" | "quick searches";
  /** The tree's score, if the caller knows it. Otherwise it is estimated. */
  readonly score?: number;
  /** Whether a radius, a share of the sources or frozen nodes limit the moves. */
  readonly isRestricted?: boolean;
}

/** The only place that chooses an engine. `"sectors"` is the sparse one, with parts as columns. */
export function chooseEngine(tree: Tree, work: Work): "sparse" | "dense" | "sectors" {
  const data = dataOf(tree);
  const leaves = countLeaves(data);
  const { stage, isRestricted = false } = work;
  if (data.kind === "matrix") return "dense";
  if (leaves < MIN_TAXA_TO_SEARCH) return "sparse";
  if (stage === "building" && !isUnbuilt(data)) return "sparse";

  const fits = hasCharacters(tree);
  if (!fits && stage !== "deep search") return "sparse";
  // Columns pay once an edge has about as many changes as a row has vectors.
  const sites = data.positions.length;
  const { score = estimateScore(data, leaves) } = work;
  if (score === 0 || score * SITES_PER_VECTOR < leaves * sites) return "sparse";
  if (stage === "quick searches") return "dense";

  // The dense engine rebuilds the whole tree, which no labelled node would survive.
  const mayRebuild = fits && data.annotations.size === 0;
  if (stage === "building") return mayRebuild ? "dense" : "sparse";
  if (isRestricted) return "sparse";
  if (stage === "deep search") return mayRebuild ? "dense" : "sectors";
  const isLikeOutbreak = score < MIN_DENSE_MUTATIONS_PER_SITE * sites && data.isRooted;
  return mayRebuild && !isLikeOutbreak ? "dense" : "sparse";
}

/** For a tree that is still to be built, about the score of its star. */
function estimateScore(data: MutationData, leaves: number): number {
  if (!isUnbuilt(data)) return assignmentOf(data).changes.length;
  const { changes, changeStart } = data.states;
  const differing = new Int32Array(data.positions.length);
  for (let i = changeStart[1]; i < changes.length; i++) differing[siteOf(changes[i])]++;
  // Where most samples differ from the reference, it is the others that need a change.
  return differing.reduce((sum, count) => sum + Math.min(count, leaves - count), 0);
}
