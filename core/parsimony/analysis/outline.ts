import { edgeLengthsOf } from "../io/edge_lengths.ts";
import { samplesBelow } from "../model/samples.ts";
import { leafNames } from "../model/shapes.ts";
import { childrenOf, subtreeEnds } from "../model/state_tree.ts";
import { dataOf, type Tree } from "../model/tree.ts";

/** What stands in a drawing for one node, or for several siblings that are folded together. */
export interface Clade {
  readonly nodes: readonly number[];
  readonly samples: number;
  /**
   * Mutations, or without data edges, from the root's parent: to the clade's own node, and to its
   * farthest leaf.
   */
  readonly depth: number;
  readonly farthest: number;
  /** One of its samples, to name it by. */
  readonly sample: string;
  /** The clade labels that start at its first node. */
  readonly labels: readonly string[];
  /** The support of a single node's edge, or NaN. */
  readonly support: number;
  /** None if it is a leaf, or is drawn as a wedge. */
  children: Clade[];
}

/** A tree of at most this many leaves is drawn whole. A larger one gets about half as many rows. */
const MAX_WHOLE_LEAVES = 130;

const MAX_SUPPORTED_LEAVES = 750;
/** A chain of nodes with one child adds no row, so the number of steps needs a limit of its own. */
const MAX_STEPS = 2 * MAX_SUPPORTED_LEAVES;
/** In a larger tree, the children that are shown of one node before the others are folded. */
const SHOWN_CHILDREN = 4;

/** Unfolds an optimised tree's largest clade again and again, for as long as a drawing has room. */
export function outlineTree(tree: Tree): Clade {
  const end = subtreeEnds(tree.parent);
  const cladeOf = cladeMaker(tree, end);
  // Support values are what such a tree is drawn for, so few of them may be folded away.
  const isWhole =
    leafNames(tree).length <= (dataOf(tree).support ? MAX_SUPPORTED_LEAVES : MAX_WHOLE_LEAVES);
  const canUnfold = ({ nodes }: Clade): boolean =>
    nodes.length === 1 && end[nodes[0]] > nodes[0] + 1;
  const largestFirst = (a: Clade, b: Clade): number => b.samples - a.samples;

  const root = cladeOf([0]);
  const rows = [root];
  for (let step = 0; (isWhole || rows.length < MAX_WHOLE_LEAVES / 2) && step < MAX_STEPS; step++) {
    const [largest] = rows.filter(canUnfold).sort(largestFirst);
    if (!largest) break;
    const children = childrenOf(end, largest.nodes[0]).map((child) => cladeOf([child])).sort(
      largestFirst,
    );
    if (!isWhole && children.length > SHOWN_CHILDREN + 1) {
      const folded = children.splice(SHOWN_CHILDREN);
      children.push(cladeOf(folded.flatMap(({ nodes }) => nodes)));
    }
    largest.children = children.reverse();
    rows.splice(rows.indexOf(largest), 1, ...largest.children);
  }
  return root;
}

/** Measures every node, and returns a function that describes a node or some siblings. */
function cladeMaker(tree: Tree, end: Int32Array): (nodes: number[]) => Clade {
  const { parent } = tree;
  const data = dataOf(tree);
  const annotations = data.kind === "mutations" ? data.annotations : undefined;
  const { support } = data;
  const lengthOf = edgeLengthsOf(data) ?? ((): number => 1);
  const depth = new Int32Array(parent.length);
  parent.forEach((above, node) => {
    depth[node] = (depth[above] ?? 0) + lengthOf(node);
  });

  const farthest = depth.slice();
  const samples = samplesBelow(dataOf(tree));
  for (let node = parent.length - 1; node > 0; node--) {
    farthest[parent[node]] = Math.max(farthest[parent[node]], farthest[node]);
  }

  return (nodes) => {
    const [first] = nodes;
    const lastLeaf = tree.names[end[first] - 1];
    return {
      nodes,
      samples: nodes.reduce((sum, node) => sum + samples[node], 0),
      depth: depth[nodes.length > 1 ? parent[first] : first],
      farthest: nodes.reduce((max, node) => Math.max(max, farthest[node]), 0),
      sample: tree.condensed.get(lastLeaf)?.[0] ?? lastLeaf,
      labels: annotations?.get(first)?.flatMap(({ labels }) => labels).filter(Boolean) ?? [],
      support: support && nodes.length === 1 ? support[first] : NaN,
      children: [],
    };
  };
}
