import type { Arena } from "../../runtime/collections/arena.ts";
import { parentSet, siteOf } from "../tree/changes.ts";
import { optimalSet, type TreeIndex } from "./tree_index.ts";

/** The parts of an index that sum up whole paths and subtrees. */
type SubtreeBounds = Pick<TreeIndex, "depth" | "height" | "reach" | "minDerived">;

export function measureSubtrees(
  index: Omit<TreeIndex, keyof SubtreeBounds>,
  arena: Arena,
): SubtreeBounds {
  const { parent, top, entries, entrySets, entryFrom, entryTo } = index;
  const reach = arena.ints("reach", parent.length).fill(0);
  // At first these count from each node's parent: the derived sites at the node, and their minimum.
  const derived = arena.ints("depth", parent.length);
  const minDerived = arena.ints("minDerived", parent.length).fill(0);
  for (let node = parent.length - 1; node >= 0; node--) {
    let gains = reach[node];
    let step = 0;
    let regained = 0;
    for (let i = entryFrom[node], to = entryTo[node]; i < to; i++) {
      const own = optimalSet(entrySets[i]);
      const above = parentSet(entries[i]);
      const atTop = top[siteOf(entries[i])];
      const change = Math.min(1, above & atTop) - Math.min(1, own & atTop);
      gains += Math.min(1, own & ~above);
      step += change;
      regained += change >>> 31;
    }
    derived[node] = step;
    minDerived[node] = Math.min(-regained, step + minDerived[node]);
    if (node === 0) break;
    reach[parent[node]] = Math.max(reach[parent[node]], gains);
    minDerived[parent[node]] = Math.min(minDerived[parent[node]], minDerived[node]);
  }
  for (let node = 1; node < parent.length; node++) {
    derived[node] += derived[parent[node]];
    minDerived[node] += derived[parent[node]];
  }

  // The depths take over the column of `derived`.
  const depth = derived;
  let height = 0;
  depth[0] = 0;
  for (let node = 1; node < parent.length; node++) {
    depth[node] = depth[parent[node]] + 1;
    height = Math.max(height, depth[node]);
  }
  return { depth, height, reach, minDerived };
}
