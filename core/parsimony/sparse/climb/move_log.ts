import type { LoggedMove } from "../../engine.ts";
import type { Snapshot } from "../edit/snapshot.ts";
import type { Proposal } from "../moves/proposals.ts";

/** A move in terms that outlast the tree that it was found on. `leaves` is from `leavesBefore`. */
export function describeMove(
  { ids, tree: { parent, end } }: Snapshot,
  leaves: Int32Array,
  names: readonly string[],
  { sources, destination }: Proposal,
  scoreChange: number,
): LoggedMove {
  const holds = (upper: number, lower: number): boolean => upper <= lower && lower < end[upper];
  const anchor = holds(sources[0], destination) ? sources[0] : parent[sources[0]];
  let distance = holds(destination, anchor) ? 1 : 0;
  for (let node = destination; !holds(node, anchor); node = parent[node]) distance++;
  for (let node = anchor; !holds(node, destination); node = parent[node]) distance++;
  const lastLeaf = (node: number): string => names[ids[end[node] - 1]];
  return {
    source: lastLeaf(sources[0]),
    destination: lastLeaf(destination),
    scoreChange,
    distance,
    leaves: sources.reduce((count, node) => count + leaves[end[node]] - leaves[node], 0),
  };
}
