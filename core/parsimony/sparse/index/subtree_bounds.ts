import type { Arena } from "../../../runtime/collections/arena.ts";
import { parentSet, siteOf } from "../../model/changes.ts";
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

export function measureSubtrees(index: TreeIndex, arena: Arena): SubtreeBounds {
  const { parent } = index;
  const reach = arena.ints("reach", parent.length).fill(0);
  const rehits = arena.ints("rehits", parent.length).fill(0);
  const minDerived = arena.ints("minDerived", parent.length).fill(0);
  // The column of the depths first serves for the derived sites at each node.
  const depth = arena.ints("depth", parent.length);
  const lastChange = arena.ints("lastChange", parent.length);
  sumUpwards(index, { lastChange, reach, rehits, minDerived }, depth);
  passDownwards(parent, lastChange, depth, minDerived);
  return { depth, height: measureDepths(parent, depth), lastChange, reach, rehits, minDerived };
}

/** Fills the columns, as if each node's parent were the root. */
function sumUpwards(
  { parent, top, entries, entrySets, entryFrom, entryTo }: TreeIndex,
  { lastChange, reach, rehits, minDerived }: Omit<SubtreeBounds, "depth" | "height">,
  derived: Int32Array,
): void {
  for (let node = parent.length - 1; node >= 0; node--) {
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
    if (node === 0) break;
    reach[parent[node]] = Math.max(reach[parent[node]], gains);
    rehits[parent[node]] = Math.max(rehits[parent[node]], secondHits);
    minDerived[parent[node]] = Math.min(minDerived[parent[node]], minDerived[node]);
  }
}

function passDownwards(
  parent: Int32Array,
  lastChange: Int32Array,
  derived: Int32Array,
  minDerived: Int32Array,
): void {
  for (let node = 1; node < parent.length; node++) {
    lastChange[node] = Math.max(lastChange[node], lastChange[parent[node]]);
    derived[node] += derived[parent[node]];
    minDerived[node] += derived[parent[node]];
  }
}

/** Fills `depth`, and returns its maximum. */
export function measureDepths(parent: Int32Array, depth: Int32Array): number {
  let height = 0;
  depth[0] = 0;
  for (let node = 1; node < parent.length; node++) {
    depth[node] = depth[parent[node]] + 1;
    height = Math.max(height, depth[node]);
  }
  return height;
}
