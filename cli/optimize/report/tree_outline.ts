import { childrenOf, type StateTree } from "../../../core/parsimony/tree/state_tree.ts";
import type { Tree } from "../../../optimize.ts";

/** What stands in a drawing for one node, or for several siblings that are folded together. */
export interface Clade {
  readonly nodes: readonly number[];
  readonly samples: number;
  /** Mutations from the root's parent: to the clade's own node, and to its farthest leaf. */
  readonly depth: number;
  readonly farthest: number;
  /** None if it is a leaf, or is drawn as a wedge. */
  children: Clade[];
}

/** A tree of at most this many leaves is drawn whole. A larger one gets about half as many rows. */
const WHOLE = 130;
/** In a larger tree, the children that are shown of one node before the others are folded. */
const SHOWN_CHILDREN = 4;

/** Unfolds the largest clade again and again, for as long as the drawing has room. */
export function outlineTree(tree: Tree, { parent, end, changeStart }: StateTree): Clade {
  const depth = new Int32Array(parent.length);
  parent.forEach((above, node) => {
    depth[node] = (depth[above] ?? 0) + changeStart[node + 1] - changeStart[node];
  });
  const farthest = depth.slice();
  const samples = Int32Array.from(
    tree.names,
    (name) => name ? tree.condensed.get(name)?.length ?? 1 : 0,
  );
  for (let node = parent.length - 1; node > 0; node--) {
    samples[parent[node]] += samples[node];
    farthest[parent[node]] = Math.max(farthest[parent[node]], farthest[node]);
  }
  const clade = (nodes: number[]): Clade => ({
    nodes,
    samples: nodes.reduce((sum, node) => sum + samples[node], 0),
    depth: depth[nodes.length > 1 ? parent[nodes[0]] : nodes[0]],
    farthest: nodes.reduce((most, node) => Math.max(most, farthest[node]), 0),
    children: [],
  });
  const isWhole = tree.names.filter(Boolean).length <= WHOLE, root = clade([0]), rows = [root];
  const unfolds = ({ nodes }: Clade): boolean => nodes.length === 1 && end[nodes[0]] > nodes[0] + 1;
  for (let steps = 0; (isWhole || rows.length < WHOLE / 2) && steps < WHOLE * 4; steps++) {
    const [largest] = rows.filter(unfolds).sort((a, b) => b.samples - a.samples);
    if (!largest) break;
    const [node] = largest.nodes, children = childrenOf(end, node);
    children.sort((a, b) => samples[b] - samples[a]);
    const folded = isWhole || children.length <= SHOWN_CHILDREN + 1
      ? []
      : children.splice(SHOWN_CHILDREN);
    largest.children = [...folded.length > 0 ? [folded] : [], ...children.reverse().map((c) => [c])]
      .map(clade);
    rows.splice(rows.indexOf(largest), 1, ...largest.children);
  }
  return root;
}
