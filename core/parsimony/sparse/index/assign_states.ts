import { baseIndex, firstBase, isAmbiguous } from "../../../formats/bases.ts";
import { Arena } from "../../../runtime/collections/arena.ts";
import { IntList } from "../../../runtime/collections/int_list.ts";
import { makeChange, ownSet, parentSet, siteOf } from "../../model/changes.ts";
import type { StateTree } from "../../model/state_tree.ts";
import { optimalSet, type TreeIndex } from "./tree_index.ts";

/**
 * A most parsimonious assignment: the indexed tree with one base per node and site, so that its
 * changes are mutations. A *reversion* is a mutation to the reference's base. Where the reference
 * is ambiguous, it takes its first optimal base.
 *
 * A node without an entry has its parent's base in every such assignment. So the work is linear
 * in the entries, not in nodes times sites.
 *
 * `preferred` has, by entry, the bases of a mutation. Those mutations are kept where that costs no
 * other, even for more reversions.
 */
export function assignStates(
  index: TreeIndex,
  fewestReversions: boolean,
  preferred?: ReadonlyMap<number, number>,
  scratch: Arena = new Arena(),
): StateTree {
  const { entries, entrySets, entryFrom, entryTo } = index;
  const count = index.parent.length;
  const reference = index.top.map(firstBase);
  const ties = findTies(index, scratch);
  const hasChoice = fewestReversions || preferred !== undefined;
  const costs = hasChoice
    ? new SubtreeCosts(index, ties, reference, fewestReversions ? 1 : 0, preferred)
    : undefined;

  const chosen = new Uint8Array(ties.count);
  const changeStart = new Int32Array(count + 1);
  const changes = new IntList(entries.length);
  for (let node = 0; node < count; node++) {
    for (let i = entryFrom[node], to = entryTo[node]; i < to; i++) {
      const above = ties.above[i] < 0 ? firstBase(parentSet(entries[i])) : chosen[ties.above[i]];
      let base = optimalSet(entrySets[i]);
      if (isAmbiguous(base)) {
        const down = ownSet(entries[i]);
        base = costs ? costs.bestBase(i, above) : (above & down) || firstBase(down);
        chosen[ties.own[i]] = base;
      }
      if (base !== above) changes.push(makeChange(siteOf(entries[i]), base, above));
    }
    changeStart[node + 1] = changes.length;
  }
  return {
    parent: index.parent.slice(),
    end: index.end.slice(),
    reference,
    changeStart,
    changes: changes.view(),
    missingStart: new Int32Array(count + 1),
    missing: new Int32Array(0),
  };
}

/** The entries that have a choice of bases, numbered from 0. */
interface Ties {
  readonly count: number;
  /** Per entry, its own number, or -1. */
  readonly own: Int32Array;
  /** Per entry, the number of the tie that decides its parent's base, or -1. */
  readonly above: Int32Array;
}

function findTies(
  { end, top, entries, entrySets, entryFrom, entryTo }: TreeIndex,
  scratch: Arena,
): Ties {
  const own = scratch.ints("own tie", entries.length).fill(-1);
  const above = scratch.ints("tie above", entries.length).fill(-1);
  let count = 0;
  // Per site, the nearest tie above; and triples that restore it: site, tie, the subtree's end.
  const nearest = new Int32Array(top.length).fill(-1);
  const undo = new IntList();
  for (let node = 0; node < end.length; node++) {
    while (undo.length > 0 && undo.data[undo.length - 1] <= node) {
      undo.length -= 3;
      nearest[undo.data[undo.length]] = undo.data[undo.length + 1];
    }
    for (let i = entryFrom[node], to = entryTo[node]; i < to; i++) {
      const site = siteOf(entries[i]);
      if (isAmbiguous(parentSet(entries[i]))) above[i] = nearest[site];
      if (!isAmbiguous(optimalSet(entrySets[i]))) continue;
      own[i] = count++;
      if (end[node] === node + 1) continue;
      undo.push(site);
      undo.push(nearest[site]);
      undo.push(end[node]);
      nearest[site] = own[i];
    }
  }
  return { count, own, above };
}

/** What a preferred mutation is worth, in reversions. */
const PREFERENCE = 1000;

/** Sankoff's recursion over the entries of each site, counting mutations and then reversions. */
class SubtreeCosts {
  readonly #index: TreeIndex;
  readonly #reference: Uint8Array;
  /** The cost of a mutation, which outweighs any number of reversions and preferences. */
  readonly #mutation: number;
  readonly #tieOf: Int32Array;
  /** Four per tie: the cost below its node, for each base there. */
  readonly #costs: Float64Array;

  constructor(
    index: TreeIndex,
    ties: Ties,
    reference: Uint8Array,
    private readonly reversion: number,
    private readonly preferred?: ReadonlyMap<number, number>,
  ) {
    this.#index = index;
    this.#reference = reference;
    this.#mutation = index.parent.length + 1 + PREFERENCE * (preferred?.size ?? 0);
    this.#tieOf = ties.own;
    this.#costs = new Float64Array(ties.count * 4);
    // A node's entries come after its parent's, so this goes from the leaves up.
    for (let i = index.entries.length - 1; i >= 0; i--) {
      if (ties.above[i] >= 0) this.#passUp(i, ties.above[i]);
    }
  }

  /** The base to give an entry's node under the base `above`, which wins a tie. */
  bestBase(entry: number, above: number): number {
    const choices = optimalSet(this.#index.entrySets[entry]);
    let best = (choices & above) || firstBase(choices);
    for (let rest = choices & ~best; rest !== 0; rest &= rest - 1) {
      const base = firstBase(rest);
      if (this.#cost(entry, above, base) < this.#cost(entry, above, best)) best = base;
    }
    return best;
  }

  #passUp(entry: number, tie: number): void {
    for (let rest = parentSet(this.#index.entries[entry]); rest !== 0; rest &= rest - 1) {
      const above = firstBase(rest);
      this.#costs[tie * 4 + baseIndex(above)] += this.#cost(
        entry,
        above,
        this.bestBase(entry, above),
      );
    }
  }

  #cost(entry: number, above: number, base: number): number {
    const tie = this.#tieOf[entry];
    const below = tie < 0 ? 0 : this.#costs[tie * 4 + baseIndex(base)];
    if (base === above) return below;
    const reverts = base === this.#reference[siteOf(this.#index.entries[entry])];
    const discount = (this.preferred?.get(entry) ?? 0) & base ? PREFERENCE : 0;
    return below + this.#mutation + (reverts ? this.reversion : 0) - discount;
  }
}
