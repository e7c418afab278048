import { baseIndex, firstBase } from "../../../formats/bases.ts";
import { SharedArena } from "../../../runtime/collections/arena.ts";
import { ALONE, type Part, startsOfParts, type Team } from "../../../runtime/threads/team.ts";
import { makeChange, ownSet, parentSet, siteOf } from "../../model/changes.ts";
import type { StateTree } from "../../model/state_tree.ts";
import { findTies, type TieLinks, type Ties } from "./ties.ts";
import { optimalSet, type TreeIndex } from "./tree_index.ts";

export interface AssignOptions {
  /**
   * By entry, the bases of a mutation. Those mutations are kept where that costs no other, even for
   * more reversions.
   */
  readonly preferred?: ReadonlyMap<number, number>;
  /** The result lies in it, and has the index's own shape. */
  readonly scratch?: SharedArena;
  readonly team?: Team;
}

/**
 * A most parsimonious assignment: the indexed tree with one base per node and site, so that its
 * changes are mutations. A *reversion* is a mutation to the reference's base. Where the reference
 * is ambiguous, it takes its first optimal base.
 *
 * A node without an entry has its parent's base in every such assignment. So the work is linear
 * in the entries, not in nodes times sites.
 */
export function assignStates(
  index: TreeIndex,
  fewestReversions: boolean,
  { preferred, scratch = new SharedArena(), team = ALONE }: AssignOptions = {},
): StateTree {
  const count = index.parent.length;
  const reference = index.top.map(firstBase);
  const parts = team.divide(count);
  const ties = findTies(index, scratch, team);
  const hasChoice = fewestReversions || preferred !== undefined;
  const costs = hasChoice
    ? new SubtreeCosts(index, ties, reference, fewestReversions ? 1 : 0, preferred)
    : undefined;
  const chosen = breakTies(index, ties, costs, scratch);

  const choice = {
    index,
    ties: { own: ties.own, above: ties.above },
    chosen,
    startOfPart: scratch.ints("mutations per part", parts.length),
  };
  team.run(listMutations, choice, parts);
  const changes = scratch.ints("mutations", startsOfParts(choice.startOfPart));
  const changeStart = scratch.ints("start of mutations", count + 1);
  team.run(listMutations, { ...choice, output: { changes, changeStart } }, parts);
  return {
    parent: index.parent,
    end: index.end,
    reference,
    changeStart,
    changes,
    // Nothing writes to this column, and so it takes no memory.
    missingStart: scratch.ints("no missing", count + 1),
    missing: scratch.ints("no missing", 0),
  };
}

/** Per tie, its base. A node's entries come after its parent's, so this goes from the root down. */
function breakTies(
  { entries }: TreeIndex,
  ties: Ties,
  costs: SubtreeCosts | undefined,
  scratch: SharedArena,
): Uint8Array {
  const chosen = scratch.bytes("chosen bases", ties.count);
  for (const i of ties.involved) {
    if (ties.own[i] < 0) continue;
    const above = baseAbove(entries, ties, chosen, i);
    const down = ownSet(entries[i]);
    chosen[ties.own[i]] = costs ? costs.bestBase(i, above) : (above & down) || firstBase(down);
  }
  return chosen;
}

function baseAbove(entries: Int32Array, ties: TieLinks, chosen: Uint8Array, entry: number): number {
  const above = ties.above[entry];
  return above < 0 ? firstBase(parentSet(entries[entry])) : chosen[ties.own[above]];
}

interface Listing {
  readonly index: TreeIndex;
  readonly ties: TieLinks;
  readonly chosen: Uint8Array;
  /** Without an output, each part puts its number of mutations here. */
  readonly startOfPart: Int32Array;
  readonly output?: Pick<StateTree, "changes" | "changeStart">;
}

export function listMutations(listing: Listing, parts: Iterable<Part>): void {
  const { index: { entries, entrySets, entryFrom, entryTo }, ties, chosen } = listing;
  const { startOfPart, output } = listing;
  for (const { from, to, number } of parts) {
    let at = output ? startOfPart[number] : 0;
    for (let node = from; node < to; node++) {
      for (let i = entryFrom[node], stop = entryTo[node]; i < stop; i++) {
        const above = baseAbove(entries, ties, chosen, i);
        const base = ties.own[i] < 0 ? optimalSet(entrySets[i]) : chosen[ties.own[i]];
        if (base === above) continue;
        if (output) output.changes[at] = makeChange(siteOf(entries[i]), base, above);
        at++;
      }
      if (output) output.changeStart[node + 1] = at;
    }
    if (!output) startOfPart[number] = at;
  }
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
    for (const i of ties.involved.toReversed()) {
      if (ties.above[i] >= 0) this.#passUp(i, ties.own[ties.above[i]]);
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
