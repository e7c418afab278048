import { InputError } from "../../runtime/errors.ts";
import { type TaskOptions, warn } from "../../runtime/task.ts";
import { findLeaves } from "./samples.ts";
import { type CondensedShape, countLeaves, type NamedShape } from "./shapes.ts";
import { childrenOf, leavesBefore, subtreeEnds } from "./state_tree.ts";

export function findOutgroup(tree: CondensedShape, names: readonly string[]): Set<number> {
  const leaves = new Set(findLeaves(tree, names, "the outgroup"));
  if (leaves.size > 0 && leaves.size < countLeaves(tree)) return leaves;
  throw new InputError("the outgroup must be some of the tree's leaves, but not all.");
}

export function warnOfOutgroup(options: Pick<TaskOptions, "onWarn">): void {
  const message = "the outgroup is not a clade; the root is on the edge that fits it best";
  warn(options, "outgroupNotClade", message);
}

/** Some children of one node, and the leaves by which they differ from the outgroup or the rest. */
interface Side {
  readonly node: number;
  readonly members: readonly number[];
  readonly misplaced: number;
  readonly isOutgroup: boolean;
}

/**
 * The split that best sets an outgroup apart. Either it or the rest may be a subtree, or some of a
 * polytomy's children, of the tree as it is rooted now.
 */
export function bestSide(parent: Int32Array, isInOutgroup: (leaf: number) => boolean): Side {
  const end = subtreeEnds(parent);
  // Per node, its leaves in the outgroup less its other leaves.
  const excess = end.map((after, node) => {
    if (after > node + 1) return 0;
    return isInOutgroup(node) ? 1 : -1;
  });
  const sides = [1, -1].map((sign) => [sign, excess.filter((own) => own === sign).length]);
  for (let node = end.length - 1; node > 0; node--) excess[parent[node]] += excess[node];

  let best: Side = { misplaced: Infinity, node: 0, members: [0], isOutgroup: true };
  for (let node = 0; node < end.length; node++) {
    const children = childrenOf(end, node);
    for (const [sign, size] of sides) {
      const members = children.filter((child) => excess[child] * sign > 0);
      const misplaced = members.reduce((rest, child) => rest - excess[child] * sign, size);
      if (members.length > 0 && members.length < children.length && misplaced < best.misplaced) {
        best = { misplaced, node, members, isOutgroup: sign > 0 };
      }
    }
  }
  return best;
}

/** A shape with its root between an outgroup, which comes first, and the rest. */
export function rootShapeOn(
  shape: NamedShape,
  outgroup: ReadonlySet<string>,
): { shape: NamedShape; isClade: boolean } {
  const end = subtreeEnds(shape.parent);
  const leaves = leavesBefore(end);
  const hasLeavesAbove = (node: number): boolean =>
    leaves[end[node]] - leaves[node] < leaves[end.length];
  const neighbours = (node: number): number[] => [
    ...childrenOf(end, node),
    ...hasLeavesAbove(node) ? [shape.parent[node]] : [],
  ];
  const side = bestSide(shape.parent, (leaf) => outgroup.has(shape.names[leaf]));
  const members = new Set(side.members);
  const halves = [side.members, neighbours(side.node).filter((node) => !members.has(node))];

  const parent = [-1];
  const names = [""];
  // Each entry is some neighbours of the node `from`, which are to hang together from `above`.
  const pending = (side.isOutgroup ? halves.toReversed() : halves)
    .map((nodes) => ({ nodes, from: side.node, above: 0 }));
  while (pending.length > 0) {
    const { nodes, from, above } = pending.pop()!;
    const [first] = nodes;
    if (nodes.length === 1 && shape.names[first] === "") {
      pending.push({
        nodes: neighbours(first).filter((node) => node !== from),
        from: first,
        above,
      });
      continue;
    }
    parent.push(above);
    names.push(nodes.length === 1 ? shape.names[first] : "");
    if (nodes.length === 1) continue;
    for (const node of nodes.toReversed()) {
      pending.push({ nodes: [node], from, above: names.length - 1 });
    }
  }
  return { shape: { parent: Int32Array.from(parent), names }, isClade: side.misplaced === 0 };
}

/** The names of the leaves that some samples are, or are condensed in. */
export function outgroupLeaves(tree: CondensedShape, samples: readonly string[]): Set<string> {
  return new Set(Array.from(findOutgroup(tree, samples), (leaf) => tree.names[leaf]));
}
