import type { DenseSearch } from "./dense_search.ts";

/** The share of the words of 32 sites whose weight an iteration raises. */
const REWEIGHTED_SHARE = 0.5;
/** A raised weight must still fit the kernels: see `MAX_WORD_WEIGHT`. */
export const WEIGHT_FACTOR = 6;

/**
 * Nixon's parsimony ratchet. Each iteration makes a round of moves under random weights, which
 * leads away from the local optimum, and one under the true ones. The tree ends as the best that
 * was met.
 */
export function* ratchet(search: DenseSearch, iterations: number): Generator<void> {
  const { tree, random, spr } = search;
  const trueWeights = tree.columns.weights;
  let bestTree = tree.back.slice();
  let bestScore = tree.score;
  for (let i = 0; i < iterations && !search.isAborted; i++) {
    const raisedWeights = trueWeights.map((weight) =>
      random.next() < REWEIGHTED_SHARE ? weight * WEIGHT_FACTOR : weight
    );
    for (const weights of [raisedWeights, trueWeights]) {
      tree.rows.setWeights(weights);
      for (const source of search.sources) spr.improve(source, "wide");
      yield;
    }
    tree.rescore();
    if (tree.score > bestScore) continue;
    bestTree = tree.back.slice();
    bestScore = tree.score;
  }
  tree.adopt(bestTree);
}
