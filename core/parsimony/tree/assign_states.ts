import { baseIndex, firstBase, isAmbiguous } from "../../formats/bases.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { optimalSet, type TreeIndex } from "../search/tree_index.ts";
import { makeChange, ownSet, parentSet, siteOf } from "./changes.ts";
import { type StateTree, walkTree } from "./state_tree.ts";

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
): StateTree {
  const { entries, entryFrom, entryTo } = index;
  const count = index.parent.length;
  const reference = index.top.map(firstBase);
  const state = reference.slice();
  const hasChoice = fewestReversions || preferred !== undefined;
  const costs = hasChoice
    ? new SubtreeCosts(index, reference, fewestReversions ? 1 : 0, preferred)
    : undefined;
  const changeStart = new Int32Array(count + 1);
  const changes = new IntList(entries.length);
  walkTree(index.parent, (node) => {
    for (let i = entryFrom[node]; i < entryTo[node]; i++) {
      const site = siteOf(entries[i]);
      const above = state[site];
      const down = ownSet(entries[i]);
      const base = costs ? costs.bestBase(i, above) : (above & down) || firstBase(down);
      if (base === above) continue;
      state[site] = base;
      changes.push(makeChange(site, base, above));
    }
    changeStart[node + 1] = changes.length;
  }, (node) => {
    for (let i = changeStart[node]; i < changeStart[node + 1]; i++) {
      state[siteOf(changes.data[i])] = parentSet(changes.data[i]);
    }
  });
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

/** What a preferred mutation is worth, in reversions. */
const PREFERENCE = 1000;

/** Sankoff's recursion over the entries of each site, counting mutations and then reversions. */
class SubtreeCosts {
  readonly #index: TreeIndex;
  readonly #reference: Uint8Array;
  /** The cost of a mutation, which outweighs any number of reversions and preferences. */
  readonly #mutation: number;
  /** Per entry with a choice of bases, where its four costs start; otherwise -1. */
  readonly #slot: Int32Array;
  readonly #costs: Float64Array;

  constructor(
    index: TreeIndex,
    reference: Uint8Array,
    private readonly reversion: number,
    private readonly preferred?: ReadonlyMap<number, number>,
  ) {
    const { entries, entrySets, entryFrom, entryTo } = index;
    this.#index = index;
    this.#reference = reference;
    this.#mutation = index.parent.length + 1 + PREFERENCE * (preferred?.size ?? 0);
    this.#slot = new Int32Array(entries.length);
    let size = 0;
    for (let i = 0; i < entries.length; i++) {
      this.#slot[i] = isAmbiguous(optimalSet(entrySets[i])) ? 4 * size++ : -1;
    }
    this.#costs = new Float64Array(size * 4);
    // Per site, the slot of the nearest entry above; per entry, what that was before it.
    const open = new Int32Array(reference.length).fill(-1);
    const outer = new Int32Array(entries.length);
    walkTree(index.parent, (node) => {
      for (let i = entryFrom[node]; i < entryTo[node]; i++) {
        outer[i] = open[siteOf(entries[i])];
        open[siteOf(entries[i])] = this.#slot[i];
      }
    }, (node) => {
      for (let i = entryFrom[node]; i < entryTo[node]; i++) {
        open[siteOf(entries[i])] = outer[i];
        if (outer[i] >= 0) this.#passUp(i, outer[i]);
      }
    });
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

  #passUp(entry: number, slot: number): void {
    for (let rest = parentSet(this.#index.entries[entry]); rest !== 0; rest &= rest - 1) {
      const above = firstBase(rest);
      this.#costs[slot + baseIndex(above)] += this.#cost(entry, above, this.bestBase(entry, above));
    }
  }

  #cost(entry: number, above: number, base: number): number {
    const slot = this.#slot[entry];
    const below = slot < 0 ? 0 : this.#costs[slot + baseIndex(base)];
    if (base === above) return below;
    const reverts = base === this.#reference[siteOf(this.#index.entries[entry])];
    const discount = (this.preferred?.get(entry) ?? 0) & base ? PREFERENCE : 0;
    return below + this.#mutation + (reverts ? this.reversion : 0) - discount;
  }
}
