import type { SharedArena } from "../../../runtime/collections/arena.ts";
import { Random, scramble } from "../../../runtime/random.ts";
import type { Part, Team } from "../../../runtime/threads/team.ts";
import { parentSet, siteOf } from "../../model/changes.ts";
import { ancestorsOf } from "../../model/tree_parts.ts";
import { closeFrom, closeTo, optimalSet, type TreeIndex } from "../index/tree_index.ts";

/** Sums of a few hundred multiples of such keys are exact, and two seldom agree by chance. */
const KEY_RANGE = 2 ** 40;

/** Per node, a hash of the bases that its edge can take; and one of all else about it. */
export interface Hashes {
  readonly ofEdge: Float64Array;
  readonly ofSource: Int32Array;
}

interface Hashing extends Hashes {
  readonly index: TreeIndex;
  /** Per site, a random number. */
  readonly keys: Float64Array;
  /** Per node, and one past the last: the sum of the hashed ids before it. */
  readonly idSums: Int32Array;
}

/**
 * The hashes of two trees can be compared where the same `ids` stand for the same nodes. `idSums` is
 * a column to write over.
 */
export function hashNodes(
  index: TreeIndex,
  ids: Int32Array,
  idSums: Int32Array,
  arena: SharedArena,
  team: Team,
): Hashes {
  const keys = arena.floats("keys", index.top.length);
  const random = new Random(0);
  const half = Math.sqrt(KEY_RANGE);
  for (let site = 0; site < keys.length; site++) {
    keys[site] = random.below(half) * half + random.below(half);
  }
  idSums[0] = 0;
  for (let node = 0; node < ids.length; node++) {
    idSums[node + 1] = idSums[node] + scramble(ids[node] + 1);
  }
  const hashes = {
    ofEdge: arena.floats("ofEdge", ids.length),
    ofSource: arena.ints("ofSource", ids.length),
  };
  team.run(hashParts, { index, keys, idSums, ...hashes }, team.divide(ids.length));
  return hashes;
}

export function hashParts(hashing: Hashing, parts: Iterable<Part>): void {
  for (const { from, to } of parts) {
    hashEdges(hashing, from, to);
    hashSources(hashing, from, to);
  }
}

function hashEdges({ index, keys, ofEdge }: Hashing, first: number, stop: number): void {
  const { parent, end, entries, entrySets, entryFrom, entryTo } = index;
  // The inner nodes above, each with a hash of its optimal sets. That is the same by whatever path.
  const path = [-1];
  const pathHashes = [0];
  const visit = (node: number): number => {
    while (path[path.length - 1] !== parent[node]) {
      path.pop();
      pathHashes.pop();
    }
    let optimal = pathHashes[pathHashes.length - 1];
    let hash = optimal;
    for (let i = entryFrom[node], to = entryTo[node]; i < to; i++) {
      const key = keys[siteOf(entries[i])];
      optimal += key * (optimalSet(entrySets[i]) - parentSet(entries[i]));
      hash += key * (optimalSet(entrySets[i]) & ~parentSet(entries[i]));
    }
    if (end[node] > node + 1) {
      path.push(node);
      pathHashes.push(optimal);
    }
    return hash;
  };
  for (const node of ancestorsOf(parent, first)) visit(node);
  for (let node = first; node < stop; node++) ofEdge[node] = visit(node);
}

function hashSources({ index, idSums, ofSource }: Hashing, first: number, stop: number): void {
  const { end, entries, entrySets, entryFrom, entryTo, close, missing, missingStart } = index;
  for (let node = first; node < stop; node++) {
    let hash = (idSums[end[node]] - idSums[node]) | 0;
    for (let i = entryFrom[node], to = entryTo[node]; i < to; i++) {
      hash = scramble(hash ^ entries[i]) ^ entrySets[i];
    }
    for (let i = closeFrom(index, node), to = closeTo(index, node); i < to; i++) {
      hash = scramble(hash ^ close[i]);
    }
    for (let i = missingStart[node]; i < missingStart[node + 1]; i++) {
      hash = scramble(hash ^ missing[i]);
    }
    ofSource[node] = hash;
  }
}
