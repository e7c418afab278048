import { ANY_BASE } from "../../../formats/bases.ts";
import { findSite, inRanges, ownSet, parentSet } from "../../model/changes.ts";
import { optimalSet, type TreeIndex, upSet } from "../index/tree_index.ts";
import { majorOf } from "../sets/hartigan.ts";

/**
 * A set of a node's neighbours is a mask: a bit for each of up to 8 children, and then the
 * parent's.
 */
const PARENT_BIT = 1 << 8;
const MEMBERS: Uint8Array = new Uint8Array(2 * PARENT_BIT);
for (let mask = 1; mask < MEMBERS.length; mask++) MEMBERS[mask] = MEMBERS[mask >> 1] + (mask & 1);

/**
 * The subsets of a node's children that share no major base with its other neighbours, at one of
 * some sites. Pruning any other saves nothing, and few are of this kind.
 */
export function* savingSubsets(
  index: TreeIndex,
  node: number,
  children: readonly number[],
  sites: Iterable<number>,
): Generator<number[]> {
  const holders = Array.from(sites, (site) => holdersOfBases(index, node, children, site));
  for (let mask = 3; mask < (1 << children.length) - 1; mask++) {
    if (MEMBERS[mask] < 2 || !savesAtAny(holders, mask)) continue;
    yield children.filter((_, i) => mask & (1 << i));
  }
}

function savesAtAny(holders: readonly number[][], mask: number): boolean {
  for (const atSite of holders) {
    if ((majorAmong(atSite, mask) & majorAmong(atSite, ~mask)) === 0) return true;
  }
  return false;
}

function majorAmong(holders: readonly number[], mask: number): number {
  return majorOf(
    MEMBERS[holders[0] & mask],
    MEMBERS[holders[1] & mask],
    MEMBERS[holders[2] & mask],
    MEMBERS[holders[3] & mask],
  );
}

/** Per base, the neighbours that vote for it at a site where some of them have an entry. */
function holdersOfBases(
  index: TreeIndex,
  node: number,
  children: readonly number[],
  site: number,
): number[] {
  const { entries, entrySets, entryFrom, entryTo, missing, missingStart } = index;
  const entryOf = (of: number): number => findSite(entries, entryFrom[of], entryTo[of], site);
  const own = entryOf(node);
  const below = children.map(entryOf);
  const optimal = own >= 0 ? optimalSet(entrySets[own]) : parentSet(entries[Math.max(...below)]);

  const holders = [0, 0, 0, 0];
  const vote = (bit: number, set: number): void => {
    for (let base = 0; base < 4; base++) if (set & (1 << base)) holders[base] |= bit;
  };
  vote(PARENT_BIT, own >= 0 ? upSet(entrySets[own]) : optimal);
  children.forEach((child, i) => {
    const isMissing = inRanges(missing, missingStart[child], missingStart[child + 1], site);
    const usual = isMissing ? ANY_BASE : optimal;
    vote(1 << i, below[i] >= 0 ? ownSet(entries[below[i]]) : usual);
  });
  return holders;
}
