import { type SharedArena, sharedInts } from "../../../runtime/collections/arena.ts";
import type { Part, Team } from "../../../runtime/threads/team.ts";
import { parentSet, siteOf } from "../../model/changes.ts";
import { passDown, passUp } from "../../model/tree_parts.ts";
import { optimalSet, type TreeIndex } from "./tree_index.ts";

/**
 * What holds along whole paths of an indexed tree. A point is *derived* at a site if it can take
 * no base of the index's `top`.
 */
export interface SubtreeBounds {
  readonly depth: Int32Array;
  /** The maximum depth. */
  readonly height: number;
  /** Per node, the nearest one at it or above it whose optimal sets are not its parent's; or 0. */
  readonly lastChange: Int32Array;
  /** Per node, the maximum number of sites that gain an optimal base along a path down from it. */
  readonly reach: Int32Array;
  /** The same for only those sites that were derived before their gain. */
  readonly rehits: Int32Array;
  /** Per node, the minimum number of derived sites over its edge and those below it. */
  readonly minDerived: Int32Array;
}

interface Measuring extends Omit<SubtreeBounds, "height"> {
  readonly index: TreeIndex;
}

export function measureSubtrees(index: TreeIndex, arena: SharedArena, team: Team): SubtreeBounds {
  const column = (name: string): Int32Array => arena.ints(name, index.end.length);
  const bounds = {
    depth: column("depth"),
    lastChange: column("lastChange"),
    reach: column("reach"),
    rehits: column("rehits"),
    minDerived: column("minDerived"),
  };
  const measuring = { index, ...bounds };
  passUp(team, sumUpwards, measuring, index);
  sumSiblings(measuring, -1, 0, index.end.length);
  passDown(team, sumDownwards, measuring, index);
  return { ...bounds, height: measureDepths(index, bounds.depth, team) };
}

/**
 * Fills the columns, as if each node's parent were the root. That of the depths first serves for
 * the derived sites at each node.
 */
export function sumUpwards(measuring: Measuring, parts: Iterable<Part>): void {
  const { index: { end }, reach, rehits, minDerived } = measuring;
  for (const { from, to } of parts) {
    for (let node = to - 1; node >= from; node--) {
      reach[node] = 0;
      rehits[node] = 0;
      minDerived[node] = 0;
      if (end[node] > node + 1) sumSiblings(measuring, node, node + 1, end[node]);
    }
  }
}

/** Adds their own edges to the subtrees from `first` to `stop`, and those to their parent. */
function sumSiblings(measuring: Measuring, parent: number, first: number, stop: number): void {
  const { end, top, entries, entrySets, entryFrom, entryTo } = measuring.index;
  const { lastChange, reach, rehits, minDerived, depth: derived } = measuring;
  for (let node = first; node < stop; node = end[node]) {
    let gains = reach[node];
    let secondHits = rehits[node];
    let step = 0;
    let regained = 0;
    let changed = 0;
    for (let i = entryFrom[node], to = entryTo[node]; i < to; i++) {
      const own = optimalSet(entrySets[i]);
      const above = parentSet(entries[i]);
      const atTop = top[siteOf(entries[i])];
      const wasAncestral = Math.min(1, above & atTop);
      const change = wasAncestral - Math.min(1, own & atTop);
      const gain = Math.min(1, own & ~above);
      changed |= own ^ above;
      gains += gain;
      secondHits += gain & ~wasAncestral;
      step += change;
      regained += Math.min(0, change);
    }
    lastChange[node] = changed === 0 ? 0 : node;
    derived[node] = step;
    // The node's own edge takes the bases of both its ends.
    minDerived[node] = Math.min(regained, step + minDerived[node]);
    if (parent < 0) return;
    reach[parent] = Math.max(reach[parent], gains);
    rehits[parent] = Math.max(rehits[parent], secondHits);
    minDerived[parent] = Math.min(minDerived[parent], minDerived[node]);
  }
}

export function sumDownwards(measuring: Measuring, parts: Iterable<Part>): void {
  const { index: { parent }, lastChange, minDerived, depth: derived } = measuring;
  for (const { from, to } of parts) {
    for (let node = Math.max(1, from); node < to; node++) {
      lastChange[node] = Math.max(lastChange[node], lastChange[parent[node]]);
      derived[node] += derived[parent[node]];
      minDerived[node] += derived[parent[node]];
    }
  }
}

/** Fills `depth`, and returns its maximum. */
export function measureDepths(
  { parent, end }: Pick<TreeIndex, "parent" | "end">,
  depth: Int32Array,
  team: Team,
): number {
  const height = sharedInts(1);
  depth[0] = 0;
  passDown(team, fillDepths, { parent, depth, height }, { parent, end });
  return height[0];
}

export function fillDepths(
  { parent, depth, height }: Record<"parent" | "depth" | "height", Int32Array>,
  parts: Iterable<Part>,
): void {
  for (const { from, to } of parts) {
    let deepest = 0;
    for (let node = Math.max(1, from); node < to; node++) {
      depth[node] = depth[parent[node]] + 1;
      deepest = Math.max(deepest, depth[node]);
    }
    for (let seen = 0; seen < deepest;) seen = Atomics.compareExchange(height, 0, seen, deepest);
  }
}
