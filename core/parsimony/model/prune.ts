/** Takes leaves out of a shape, and joins the edges that then meet at a node with one child. */
import { IntList } from "../../runtime/collections/int_list.ts";
import { inRanges, makeChange, ownSet, parentSet, siteOf } from "./changes.ts";
import { type StateTree, subtreeEnds } from "./state_tree.ts";

/** A pruned tree, each of whose nodes stands for a path down the old one. */
export interface PrunedShape {
  readonly parent: Int32Array;
  /** Per new node, the old nodes at the two ends of its path. */
  readonly highest: Int32Array;
  readonly lowest: Int32Array;
  /** Per old node, the new one whose path it is on; -1 if it has no leaf left. */
  readonly newNode: Int32Array;
}

/**
 * Keeps the leaves that have a name. A node with one child left stays only if `staysAbove` says
 * that the child must not join the path from `highest` down to it.
 */
export function pruneShape(
  oldParent: Int32Array,
  names: readonly string[],
  staysAbove?: (highest: number, child: number) => boolean,
): PrunedShape {
  const count = oldParent.length;
  const keptChildren = new Int32Array(count);
  const isKept = (node: number): boolean => keptChildren[node] > 0 || names[node] !== "";
  for (let node = count - 1; node > 0; node--) if (isKept(node)) keptChildren[oldParent[node]]++;

  const parent = new IntList();
  const highest = new IntList();
  const lowest = new IntList();
  const newNode = new Int32Array(count).fill(-1);
  for (let node = 0; node < count; node++) {
    if (!isKept(node)) continue;
    const above = node === 0 ? -1 : newNode[oldParent[node]];
    const isOnlyChild = node > 0 && keptChildren[oldParent[node]] === 1;
    if (isOnlyChild && !staysAbove?.(highest.data[above], node)) {
      newNode[node] = above;
      lowest.data[above] = node;
    } else {
      newNode[node] = parent.length;
      parent.push(above);
      highest.push(node);
      lowest.push(node);
    }
  }
  return { parent: parent.view(), highest: highest.view(), lowest: lowest.view(), newNode };
}

/**
 * For `pruneShape`: whether a child's edge has a mutation at a site where the path above it has
 * one. One edge cannot hold both, so joining them would bring samples closer than they were.
 */
export function sharesSite(
  { changes, changeStart }: StateTree,
): (highest: number, child: number) => boolean {
  // Per site, the latest path that has a mutation there. A path's nodes are asked about in turn.
  const pathAt = new Map<number, number>();
  let latestPath = -1;
  const sitesOf = (node: number): number[] =>
    Array.from(changes.subarray(changeStart[node], changeStart[node + 1]), siteOf);
  return (highest, child) => {
    if (highest !== latestPath) { for (const site of sitesOf(highest)) pathAt.set(site, highest); }
    latestPath = highest;
    const sites = sitesOf(child);
    if (sites.some((site) => pathAt.get(site) === highest)) return true;
    for (const site of sites) pathAt.set(site, highest);
    return false;
  };
}

/** The sets of a pruned tree. Each node has those of the lowest node of its path. */
export function joinEdges(tree: StateTree, shape: PrunedShape): StateTree {
  const { parent, highest, lowest } = shape;
  const changeStart = new Int32Array(parent.length + 1);
  const missingStart = new Int32Array(parent.length + 1);
  const changes = new IntList(tree.changes.length);
  const missing = new IntList(tree.missing.length);
  for (let node = 0; node < parent.length; node++) {
    const old = lowest[node];
    missing.append(tree.missing, tree.missingStart[old], tree.missingStart[old + 1]);
    if (old === highest[node]) {
      changes.append(tree.changes, tree.changeStart[old], tree.changeStart[old + 1]);
    } else {
      appendPathChanges(tree, highest[node], old, changes);
    }
    changeStart[node + 1] = changes.length;
    missingStart[node + 1] = missing.length;
  }
  const pools = { changes: changes.view(), missing: missing.view() };
  const { reference } = tree;
  return { parent, end: subtreeEnds(parent), reference, changeStart, missingStart, ...pools };
}

/** Appends the changes from above `highest` to `lowest`, apart from where that node is missing. */
function appendPathChanges(tree: StateTree, highest: number, lowest: number, out: IntList): void {
  const { parent, changes, changeStart, missing, missingStart } = tree;
  // On the way up, the first change at a site has the own set, and the last the parent's.
  const bySite = new Map<number, number>();
  for (let node = lowest; node >= highest; node = parent[node]) {
    for (let i = changeStart[node]; i < changeStart[node + 1]; i++) {
      const site = siteOf(changes[i]);
      const own = ownSet(bySite.get(site) ?? changes[i]);
      bySite.set(site, makeChange(site, own, parentSet(changes[i])));
    }
  }
  const from = out.length;
  for (const [site, change] of bySite) {
    const isMissing = inRanges(missing, missingStart[lowest], missingStart[lowest + 1], site);
    if (!isMissing && ownSet(change) !== parentSet(change)) out.push(change);
  }
  out.sort(from);
}
