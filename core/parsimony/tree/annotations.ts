import { lowerBound } from "../../runtime/collections/int_list.ts";
import type { Snapshot } from "../edit/linked_tree.ts";
import { leavesBefore } from "./state_tree.ts";
import type { Annotation, TreeData } from "./tree.ts";

/**
 * Carries clade labels and masked mutations over to a rearranged tree. Each goes to the node
 * whose leaves are most like those that it had. Following its old node would not do: moves can
 * dissolve that node, or take most of its leaves elsewhere.
 */
export function carryAnnotations(start: TreeData, now: Snapshot): Map<number, Annotation[]> {
  const carried = new Map<number, Annotation[]>();
  if (start.annotations.size === 0) return carried;
  const matcher = new CladeMatcher(start.states.end, now);
  for (const node of [...start.annotations.keys()].sort((a, b) => a - b)) {
    const target = matcher.bestMatch(node);
    const chain = carried.get(target) ?? [];
    for (const annotation of start.annotations.get(node)!) {
      const merged = chain.length > 0 && merge(chain[chain.length - 1], annotation);
      if (merged) chain[chain.length - 1] = merged;
      else chain.push(annotation);
    }
    carried.set(target, chain);
  }
  return carried;
}

/** Both on one node, unless each has a label in the same column. */
function merge(a: Annotation, b: Annotation): Annotation | undefined {
  if (a.labels.some((label, column) => label && b.labels[column])) return undefined;
  const length = Math.max(a.labels.length, b.labels.length);
  const labels = Array.from({ length }, (_, column) => a.labels[column] || b.labels[column] || "");
  return { labels, masked: [...a.masked, ...b.masked] };
}

class CladeMatcher {
  readonly #oldEnd: Int32Array;
  readonly #now: Snapshot;
  /** Per node of each tree, and one past the last: the leaves before it in preorder. */
  readonly #oldLeaves: Int32Array;
  readonly #newLeaves: Int32Array;
  /** Per old leaf, in order, its new node. */
  readonly #places: Int32Array;
  /** Per old node that still has exactly its leaves, its new node; otherwise -1. */
  readonly #intact: Int32Array;

  constructor(oldEnd: Int32Array, now: Snapshot) {
    const { parent, end } = now.tree;
    this.#oldEnd = oldEnd;
    this.#now = now;
    const oldLeaves = leavesBefore(oldEnd);
    const newLeaves = leavesBefore(end);
    this.#oldLeaves = oldLeaves;
    this.#newLeaves = newLeaves;
    this.#places = new Int32Array(oldLeaves[oldEnd.length]);
    this.#intact = new Int32Array(oldEnd.length).fill(-1);
    // Per new node, the first and last of its leaves in the old order.
    const first = new Int32Array(end.length).fill(oldEnd.length);
    const last = new Int32Array(end.length);
    for (let node = end.length - 1; node >= 0; node--) {
      const old = now.ids[node];
      const above = parent[node];
      if (end[node] === node + 1) {
        first[node] = oldLeaves[old];
        last[node] = oldLeaves[old];
        this.#places[oldLeaves[old]] = node;
      }
      // A clade is intact if its leaves span just the old range, and are as many.
      if (
        old < oldEnd.length && first[node] === oldLeaves[old] &&
        last[node] + 1 === oldLeaves[oldEnd[old]] &&
        last[node] + 1 - first[node] === newLeaves[end[node]] - newLeaves[node]
      ) this.#intact[old] = node;
      if (above < 0) continue;
      first[above] = Math.min(first[above], first[node]);
      last[above] = Math.max(last[above], last[node]);
    }
  }

  /** By Jaccard's index, among the nodes above the middle leaf: any majority includes that. */
  bestMatch(old: number): number {
    if (this.#intact[old] >= 0) return this.#intact[old];
    const { parent, end } = this.#now.tree;
    const places = this.#places.slice(this.#oldLeaves[old], this.#oldLeaves[this.#oldEnd[old]]);
    const count = places.sort().length;
    let best = 0;
    let bestLikeness = 0;
    for (let node = places[count >> 1], shared = 0; shared < count; node = parent[node]) {
      shared = lowerBound(places, 0, count, end[node]) - lowerBound(places, 0, count, node);
      const size = this.#newLeaves[end[node]] - this.#newLeaves[node];
      const likeness = shared / (size + count - shared);
      if (likeness <= bestLikeness) continue;
      best = node;
      bestLikeness = likeness;
    }
    return best;
  }
}
