// A slow, obvious model of placement: the sample is tried everywhere, and each tree is scored
// whole.
import { applyMove, preorder, scoreOf, siteScores } from "./parsimony.ts";

/**
 * A new leaf's lowest cost, and its places of that cost, each as a node's number in preorder and
 * whether it lies within that node's edge. `isEmpty(i)` says whether an edge has no mutation.
 */
export function bestPlaces(problem, leaf, isEmpty) {
  const before = scoreOf(problem);
  const nodes = preorder(problem.root);
  const costAt = (node, attach) =>
    scoreOf({ ...problem, root: applyMove(problem.root, [leaf], node, attach) }) - before;
  const onEdge = nodes.map((node) => costAt(node, "edge"));
  const atNode = nodes.map((node) =>
    node.children ? costAt(node, "node") : costAtLeaf(problem, node, leaf)
  );
  const score = Math.min(...onEdge);

  const places = nodes.flatMap((node, i) => {
    const parentIsBest = atNode[nodes.findIndex((n) => n.children?.includes(node))] === score;
    if (atNode[i] === score) return parentIsBest && isEmpty(i) ? [] : [[i, false]];
    return onEdge[i] === score && !parentIsBest ? [[i, true]] : [];
  });
  return { score, places };
}

/** The sites where the sample has no base that the old leaf can take at no cost to the tree. */
function costAtLeaf(problem, old, leaf) {
  const { sets } = old;
  const before = siteScores(problem);
  old.sets = sets.map((set, site) => (set & leaf.sets[site]) || set);
  const after = siteScores(problem);
  old.sets = sets;
  return sets.filter((set, site) => !(set & leaf.sets[site]) || after[site] > before[site]).length;
}
