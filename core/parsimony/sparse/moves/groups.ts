import { ANY_BASE, baseIndex, firstBase } from "../../../formats/bases.ts";
import {
  inRanges,
  intersectRanges,
  makeChange,
  ownSet,
  parentSet,
  siteOf,
} from "../../model/changes.ts";
import { childrenOf } from "../../model/state_tree.ts";
import { optimalSet, type TreeIndex, upSet } from "../index/tree_index.ts";
import { majorOf, VoteTally } from "../sets/hartigan.ts";
import type { Pruner } from "./pruner.ts";
import { savingSubsets } from "./saving_subsets.ts";
import type { Source } from "./source.ts";

/** Up to this many children, every subset is tried. */
const EVERY_SUBSET_LIMIT = 8;
/** With fewer contested sites, a repeated group is too rare to be worth looking for. */
const MANY_SITES_PER_CHILD = 8;

/** A neighbour of a polytomy with its vote at one site. The node itself stands for its parent. */
interface Voter {
  readonly node: number;
  readonly set: number;
}

/**
 * Finds the groups of a polytomy's children that are worth pruning together. Pruning a group
 * saves something only at a site where the group and the other neighbours share no major base.
 */
export class GroupFinder {
  readonly #index: TreeIndex;
  readonly #source: Source;
  readonly #pruner: Pruner;
  readonly #all: VoteTally;
  readonly #group: VoteTally;
  /** The listed sites of `#all`, closest vote first. */
  #byMargin: Int32Array = new Int32Array(0);
  #node = 0;
  #children: number[] = [];

  constructor(index: TreeIndex, source: Source, pruner: Pruner) {
    this.#index = index;
    this.#source = source;
    this.#pruner = pruner;
    this.#all = new VoteTally(index.top.length);
    this.#group = new VoteTally(index.top.length);
  }

  /**
   * The groups under `node` to try with `pruneGroup`, if there are any. With `sites`, only those
   * that save at one of them.
   */
  groupsUnder(node: number, sites?: ReadonlySet<number>): Iterable<number[]> | undefined {
    const { end } = this.#index;
    this.#node = node;
    this.#children = childrenOf(end, node);
    const contested = this.#contestedSites(sites);
    if (contested.size === 0) return undefined;
    const all = this.#all;
    this.#byMargin = all.sites.toArray().sort((a, b) =>
      all.margin(siteOf(a)) - all.margin(siteOf(b))
    );
    return this.#children.length <= EVERY_SUBSET_LIMIT
      ? savingSubsets(this.#index, node, this.#children, contested.keys())
      : this.#groupsBySite(contested);
  }

  /** The sites where two or more neighbours hold something besides the node's first best base. */
  #contestedSites(among: ReadonlySet<number> | undefined): Map<number, Voter[]> {
    const { entries, entrySets, entryFrom, entryTo } = this.#index;
    const all = this.#all;
    const node = this.#node;
    const voters = this.#children.length + 1;
    all.clear();
    for (let i = entryFrom[node]; i < entryTo[node]; i++) {
      all.vote(siteOf(entries[i]), upSet(entrySets[i]), optimalSet(entrySets[i]));
    }
    this.#count(all, this.#children, voters);
    const contested = new Map<number, Voter[]>();
    for (let i = 0; i < all.sites.length; i++) {
      const site = siteOf(all.sites.data[i]);
      if (among && !among.has(site)) continue;
      const at = site * 4;
      const top = all.maxVotes(site);
      const votes = all.counts[at] + all.counts[at + 1] + all.counts[at + 2] + all.counts[at + 3];
      const absent = all.absent[site];
      if (top + absent < voters && votes - top + absent >= 2) contested.set(site, []);
    }
    return contested;
  }

  /** For a wide polytomy: the sides into which each contested site divides the neighbours. */
  *#groupsBySite(contested: Map<number, Voter[]>): Generator<number[]> {
    const { entries, entrySets, entryFrom, entryTo, missing, missingStart } = this.#index;
    for (const node of [this.#node, ...this.#children]) {
      for (let i = entryFrom[node]; i < entryTo[node]; i++) {
        const set = node === this.#node ? upSet(entrySets[i]) : ownSet(entries[i]);
        contested.get(siteOf(entries[i]))?.push({ node, set });
      }
    }
    // Trying a group takes a pass over all its sites, and many sites divide few children alike.
    const mayRepeatOften = contested.size > MANY_SITES_PER_CHILD * this.#children.length;
    const tried = new Set<string>();
    for (const [site, voters] of contested) {
      const best = firstBase(this.#all.major(site));
      const rivals = voters.filter(({ set }) => set !== best && set !== ANY_BASE);
      const absent = this.#all.absent[site] === 0 ? [] : this.#children
        .filter((child) => inRanges(missing, missingStart[child], missingStart[child + 1], site))
        .map((node) => ({ node, set: ANY_BASE }));
      for (const side of sidesAgainst(best, rivals, absent)) {
        if (side.length < 2) continue;
        const members = this.#childrenOnOneSide(side);
        if (mayRepeatOften) {
          const key = members.join();
          if (tried.has(key)) continue;
          tried.add(key);
        }
        yield members;
      }
    }
  }

  /** The root stays where it is: of the two sides, the one without the parent is pruned. */
  #childrenOnOneSide(side: Voter[]): number[] {
    const nodes = new Set(side.map(({ node }) => node));
    return nodes.has(this.#node)
      ? this.#children.filter((child) => !nodes.has(child))
      : [...nodes].sort((a, b) => a - b);
  }

  #count(tally: VoteTally, children: readonly number[], voters: number): void {
    const { entries, entryFrom, entryTo, missing, missingStart } = this.#index;
    for (const child of children) tally.addChanges(entries, entryFrom[child], entryTo[child]);
    tally.sort();
    for (const child of children) {
      tally.addMissing(missing, missingStart[child], missingStart[child + 1]);
    }
    tally.finish(voters);
  }

  /** Describes a group as the source, with its corrections, unless it saves nothing. */
  pruneGroup(members: readonly number[]): boolean {
    if (members.length < 2 || members.length === this.#children.length) return false;
    const { missing, missingStart } = this.#index;

    const source = this.#source;
    const all = this.#all;
    const group = this.#group;
    source.reset(this.#node, false);
    this.#pruner.consulted.length = 0;
    group.clear();

    // A group cannot turn a vote whose margin is above its size.
    for (const listed of this.#byMargin) {
      if (all.margin(siteOf(listed)) > members.length) break;
      group.list(siteOf(listed), parentSet(listed));
    }
    this.#count(group, members, members.length);
    for (let i = 0; i < group.sites.length; i++) {
      const site = siteOf(group.sites.data[i]);
      const above = parentSet(group.sites.data[i]);
      const major = group.major(site);
      const rest = this.#majorOfRest(site);
      source.changes.push(makeChange(site, major, above));
      if ((major & above) === 0) source.anchorCost++;
      if ((major & rest) !== 0) continue;
      const restTop = this.#restCount(site, baseIndex(firstBase(rest)));
      source.saving += group.maxVotes(site) + restTop - all.maxVotes(site);
      source.savingSites.push(site);
    }
    if (source.saving === 0) return false;

    source.missing.append(missing, missingStart[members[0]], missingStart[members[0] + 1]);
    for (const member of members) {
      source.members.push(member);
      intersectRanges(source.missing, missing, missingStart[member], missingStart[member + 1]);
    }
    for (const change of source.changes.view()) {
      const site = siteOf(change);
      const rest = this.#majorOfRest(site);
      if (rest === parentSet(change)) continue;
      this.#pruner.propagateChange(site, ownSet(change), parentSet(change), rest);
    }
    return true;
  }

  #restCount(site: number, base: number): number {
    return this.#all.counts[site * 4 + base] - this.#group.counts[site * 4 + base];
  }

  #majorOfRest(site: number): number {
    return majorOf(
      this.#restCount(site, 0),
      this.#restCount(site, 1),
      this.#restCount(site, 2),
      this.#restCount(site, 3),
    );
  }
}

/** Whether a node has three or more children. */
export function isPolytomy(end: Int32Array, node: number): boolean {
  return end[node] >= node + 4 && end[node + 1] < end[node] && end[end[node + 1]] < end[node];
}

/** The sets of neighbours that could outvote the base `best` if they stood apart. */
function* sidesAgainst(best: number, rivals: Voter[], absent: Voter[]): Generator<Voter[]> {
  const against = rivals.filter(({ set }) => !(set & best));
  yield against;
  for (let base = 1; base < ANY_BASE; base <<= 1) {
    const firm = against.filter(({ set }) => set & base);
    if (firm.length === 0) continue;
    if (firm.length < against.length) yield firm;
    const willing = [...rivals.filter(({ set }) => set & base), ...absent];
    if (willing.length > firm.length) yield willing;
  }
  if (rivals.length > EVERY_SUBSET_LIMIT) return;
  for (let i = 1; i < rivals.length; i++) {
    for (let j = 0; j < i; j++) yield [rivals[j], rivals[i]];
  }
}
