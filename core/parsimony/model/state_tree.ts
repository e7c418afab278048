import { ANY_BASE } from "../../formats/bases.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { makeChange, ownSet, siteOf } from "./changes.ts";

/**
 * A rooted tree with a set of bases per node and site, stored as differences. Nodes are numbered
 * in preorder from the root, 0. A leaf's sets are its observed genotype. An inner node's sets are
 * only a baseline for its children's changes, unless the tree's maker promises more.
 */
export interface StateTree {
  /** Per node; -1 for the root. */
  readonly parent: Int32Array;
  /** Per node, one past its last descendant: `b` is below `a` when `a < b && b < end[a]`. */
  readonly end: Int32Array;
  /** Per site, the set above the root. Without a reference it is any base, which costs nothing. */
  readonly reference: Uint8Array;
  /** Node `v` has the changes from `changeStart[v]` to `changeStart[v + 1]`. */
  readonly changeStart: Int32Array;
  readonly changes: Int32Array;
  /** Like `changeStart`, for `missing`. */
  readonly missingStart: Int32Array;
  /**
   * Per node, the ranges of sites where every leaf below it is N. The node has no changes there,
   * and takes its parent's sets as its baseline.
   */
  readonly missing: Int32Array;
}

/** A leaf apart from any tree: its changes from the reference, and its ranges of N. */
export interface Sample {
  readonly changes: Int32Array;
  readonly missing: Int32Array;
}

/** Per node, and one past the last: the leaves before it in preorder. */
export function leavesBefore(end: Int32Array): Int32Array {
  const before = new Int32Array(end.length + 1);
  for (let node = 0; node < end.length; node++) {
    before[node + 1] = before[node] + (end[node] === node + 1 ? 1 : 0);
  }
  return before;
}

export function childrenOf(end: Int32Array, node: number): number[] {
  const children: number[] = [];
  for (let child = node + 1; child < end[node]; child = end[child]) children.push(child);
  return children;
}

export function hasOneChild(end: Int32Array, node: number): boolean {
  return end[node] > node + 1 && end[node + 1] === end[node];
}

/** Whether the root has a sequence above it, and so a place that matters. */
export function hasReferenceBases({ reference }: Pick<StateTree, "reference">): boolean {
  return reference.some((set) => set !== ANY_BASE);
}

/**
 * Per site, the sets of the leaves in preorder. With `hasReference`, the reference's comes first.
 */
export function leafSets(tree: StateTree, hasReference: boolean): Uint8Array {
  const { end, reference, changes, changeStart, missing, missingStart } = tree;
  const first = leavesBefore(end).map((leaves) => hasReference ? leaves + 1 : leaves);
  const taxa = first[end.length];
  const sets = new Uint8Array(reference.length * taxa);
  const put = (node: number, site: number, set: number): void => {
    for (let i = first[node]; i < first[end[node]]; i++) sets[site * taxa + i] = set;
  };
  reference.forEach((set, site) => sets.fill(set, site * taxa, (site + 1) * taxa));
  // In preorder, each node overwrites the sets of all the leaves below it.
  for (let node = 0; node < end.length; node++) {
    for (let i = changeStart[node]; i < changeStart[node + 1]; i++) {
      put(node, siteOf(changes[i]), ownSet(changes[i]));
    }
    for (let i = missingStart[node]; i < missingStart[node + 1]; i += 2) {
      for (let site = missing[i]; site < missing[i + 1]; site++) put(node, site, ANY_BASE);
    }
  }
  return sets;
}

/** The length of the edge above a node, in a tree with one base per node and site. */
export function mutationCount({ changeStart }: StateTree, node: number): number {
  return changeStart[node + 1] - changeStart[node];
}

/** The `end` column of a tree in preorder. It may be given as zeros, to be filled. */
export function subtreeEnds(
  parent: Int32Array,
  end: Int32Array = new Int32Array(parent.length),
): Int32Array {
  for (let node = parent.length - 1; node >= 0; node--) {
    if (end[node] === 0) end[node] = node + 1;
    if (node > 0 && end[parent[node]] === 0) end[parent[node]] = end[node];
  }
  return end;
}

/** The same sets at every node, below another reference. Only the root's changes differ. */
export function withReference(tree: StateTree, reference: Uint8Array): StateTree {
  const oldCount = tree.changeStart[1];
  const atRoot = rebaseRoot(tree.changes.subarray(0, oldCount), tree.reference, reference);
  const changes = new Int32Array(atRoot.length + tree.changes.length - oldCount);
  changes.set(atRoot);
  changes.set(tree.changes.subarray(oldCount), atRoot.length);
  const changeStart = tree.changeStart.slice();
  const shift = atRoot.length - oldCount;
  for (let node = 1; node < changeStart.length; node++) changeStart[node] += shift;
  return { ...tree, reference, changeStart, changes };
}

/** A root's changes from the reference `to`, given those from the reference `from`. */
export function rebaseRoot(changes: Int32Array, from: Uint8Array, to: Uint8Array): Int32Array {
  const sets = from.slice();
  for (const change of changes) sets[siteOf(change)] = ownSet(change);
  const rebased = new IntList();
  sets.forEach((set, site) => {
    if (set !== to[site]) rebased.push(makeChange(site, set, to[site]));
  });
  return rebased.view();
}

/** Walks a tree depth first, without recursion. */
export function walkTree(
  parent: Int32Array,
  enter: (node: number) => void,
  leave: (node: number, next: number) => void,
): void {
  const count = parent.length;
  for (let node = 0; node <= count; node++) {
    const above = node < count ? parent[node] : -1;
    for (let open = node - 1; open !== above; open = parent[open]) leave(open, node);
    if (node < count) enter(node);
  }
}

/** The same tree in columns of its own. */
export function copyOf(tree: StateTree): StateTree {
  return {
    parent: tree.parent.slice(),
    end: tree.end.slice(),
    reference: tree.reference,
    changeStart: tree.changeStart.slice(),
    changes: tree.changes.slice(),
    missingStart: tree.missingStart.slice(),
    missing: tree.missing.slice(),
  };
}

/** The inner nodes, apart from the root, that have no change. */
export function emptyEdges({ end, changeStart }: StateTree): number[] {
  const nodes: number[] = [];
  for (let node = 1; node < end.length; node++) {
    if (end[node] > node + 1 && changeStart[node] === changeStart[node + 1]) nodes.push(node);
  }
  return nodes;
}
