/** The pass of `indexTree`: each inner node's optimal sets, and its children's entries. */
import { IntList } from "../../../runtime/collections/int_list.ts";
import type { Part } from "../../../runtime/threads/team.ts";
import { inRanges, makeChange, ownSet, parentSet, siteOf } from "../../model/changes.ts";
import type { StateTree } from "../../model/state_tree.ts";
import { VoteTally } from "../sets/hartigan.ts";
import { hasClearLead, majorWithout, optimalBeside, packMargins } from "./margins.ts";
import { SharedRoom } from "./shared_room.ts";
import { closeFrom, closeTo, NO_CLOSE_VOTES, type TreeIndex, upSet } from "./tree_index.ts";

/** The index of a tree that differs little from the one to be indexed, in another arena. */
export interface EarlierIndex {
  readonly index: TreeIndex;
  /** Per node, its number in that tree if its children are the same there, or else -1. */
  readonly previous: Int32Array;
}

/** An index while it is made. */
export interface IndexColumns extends
  Pick<
    TreeIndex,
    "top" | "entryFrom" | "entryTo" | "entries" | "entrySets" | "closeAt" | "close"
  > {
  /** Each of these is one integer. */
  readonly entriesTaken: Int32Array;
  readonly closeTaken: Int32Array;
  readonly entryCount: Int32Array;
}

/** The optimal set stored here is a leaf's; the visit of an inner node replaces it. */
export function firstSets(down: number, up: number, above: number): number {
  return (up << 4) | optimalBeside(above, down, 0);
}

interface Indexing {
  readonly tree: StateTree;
  readonly columns: IndexColumns;
  readonly earlier: EarlierIndex | undefined;
}

export function indexNodes({ tree, columns, earlier }: Indexing, parts: Iterable<Part>): void {
  const { entriesTaken, closeTaken, entries } = columns;
  // The spine may have filled a column, and then the nodes below it have no entries.
  if (Math.max(entriesTaken[0], closeTaken[0]) > entries.length) return;
  const indexer = new Indexer(tree, columns);
  for (const { from, to } of parts) if (!indexer.visitAll(from, to, earlier)) return;
}

/** Each visit returns false if a column has no room for it. */
class Indexer {
  readonly #tree: StateTree;
  readonly #columns: IndexColumns;
  readonly #tally: VoteTally;
  /** Per site that the tally lists, its margins. */
  readonly #margins: Uint8Array;
  readonly #entryFrom: Int32Array;
  readonly #entryTo: Int32Array;
  readonly #entries: Int32Array;
  readonly #entrySets: Uint8Array;
  readonly #entryRoom: SharedRoom;
  readonly #closeRoom: SharedRoom;
  #entryCount = 0;
  /** The sites where even the children that have no change need an entry, with the baseline. */
  readonly #forAll = new IntList();
  readonly #closeVotes = new IntList();

  constructor(tree: StateTree, columns: IndexColumns) {
    this.#tree = tree;
    this.#columns = columns;
    this.#tally = new VoteTally(tree.reference.length);
    this.#margins = new Uint8Array(tree.reference.length);
    this.#entryFrom = columns.entryFrom;
    this.#entryTo = columns.entryTo;
    this.#entries = columns.entries;
    this.#entrySets = columns.entrySets;
    this.#entryRoom = new SharedRoom(columns.entriesTaken, columns.entries.length);
    this.#closeRoom = new SharedRoom(columns.closeTaken, columns.close.length);
  }

  visitAll(from: number, to: number, earlier: EarlierIndex | undefined): boolean {
    const { end } = this.#tree;
    const { closeAt, entryCount } = this.#columns;
    for (let node = from; node < to; node++) {
      closeAt[node] = NO_CLOSE_VOTES;
      if (end[node] === node + 1) continue;
      const old = earlier ? earlier.previous[node] : -1;
      const isSame = old >= 0 && this.#hasSameEntries(node, earlier!.index, old);
      if (!(isSame ? this.#copyVisit(node, earlier!.index, old) : this.#visit(node))) return false;
    }
    Atomics.add(entryCount, 0, this.#entryCount);
    this.#entryCount = 0;
    this.#entryRoom.giveBack();
    this.#closeRoom.giveBack();
    return true;
  }

  /** A node's entries hold all that the rest of the tree has to say in its vote. */
  #hasSameEntries(node: number, earlier: TreeIndex, old: number): boolean {
    const to = this.#entryTo[node];
    const shift = earlier.entryFrom[old] - this.#entryFrom[node];
    if (to + shift !== earlier.entryTo[old]) return false;
    for (let i = this.#entryFrom[node]; i < to; i++) {
      if (this.#entries[i] !== earlier.entries[i + shift]) return false;
      if (upSet(this.#entrySets[i]) !== upSet(earlier.entrySets[i + shift])) return false;
    }
    return true;
  }

  /** Does what `#visit` would, for a node whose vote is the same as that of an earlier one. */
  #copyVisit(node: number, earlier: TreeIndex, old: number): boolean {
    const { end } = this.#tree;
    const entryFrom = this.#entryFrom;
    const entryTo = this.#entryTo;
    const first = earlier.entryFrom[old + 1];
    let lastTwin = old + 1;
    while (earlier.end[lastTwin] < earlier.end[old]) lastTwin = earlier.end[lastTwin];
    const last = earlier.entryTo[lastTwin];
    if (!this.#entryRoom.reserve(last - first)) return false;

    const shift = this.#entryRoom.at - first;
    for (let child = node + 1, twin = old + 1; child < end[node]; child = end[child]) {
      entryFrom[child] = earlier.entryFrom[twin] + shift;
      entryTo[child] = earlier.entryTo[twin] + shift;
      twin = earlier.end[twin];
    }
    const entries = this.#entries;
    const entrySets = this.#entrySets;
    for (let i = first; i < last; i++) {
      entries[i + shift] = earlier.entries[i];
      entrySets[i + shift] = earlier.entrySets[i];
    }
    this.#entryRoom.at += last - first;
    this.#entryCount += last - first;
    for (let i = entryFrom[node], j = earlier.entryFrom[old]; i < entryTo[node]; i++, j++) {
      entrySets[i] = earlier.entrySets[j];
    }
    return this.#putClose(node, earlier.close, closeFrom(earlier, old), closeTo(earlier, old));
  }

  /** Works out an inner node's optimal sets, and makes its children's entries. */
  #visit(node: number): boolean {
    const { end, changeStart } = this.#tree;
    this.#countNeighbours(node);
    const { data, length } = this.#tally.sites;
    const closeVotes = this.#closeVotes;
    this.#forAll.length = 0;
    closeVotes.length = 0;
    for (let i = 0; i < length; i++) {
      const site = siteOf(data[i]);
      const down = parentSet(data[i]);
      const margins = packMargins(this.#tally, site);
      this.#margins[site] = margins;
      if (!hasClearLead(margins)) closeVotes.push((site << 8) | margins);
      if (majorWithout(margins, 0) !== down || majorWithout(margins, down) !== down) {
        this.#forAll.push(data[i]);
      }
    }

    for (let i = this.#entryFrom[node]; i < this.#entryTo[node]; i++) {
      const optimal = majorWithout(this.#margins[siteOf(this.#entries[i])], 0);
      this.#entrySets[i] = (this.#entrySets[i] & 0xf0) | optimal;
    }

    let needed = 0;
    for (let child = node + 1; child < end[node]; child = end[child]) {
      needed += changeStart[child + 1] - changeStart[child] + this.#forAll.length;
    }
    if (!this.#entryRoom.reserve(needed)) return false;
    for (let child = node + 1; child < end[node]; child = end[child]) this.#enter(child);
    return this.#putClose(node, closeVotes.data, 0, closeVotes.length);
  }

  #countNeighbours(node: number): void {
    const tally = this.#tally;
    const { end, changes, changeStart, missing, missingStart } = this.#tree;
    let voters = 1;
    tally.clear();
    for (let i = this.#entryFrom[node]; i < this.#entryTo[node]; i++) {
      tally.vote(siteOf(this.#entries[i]), upSet(this.#entrySets[i]), ownSet(this.#entries[i]));
    }
    for (let child = node + 1; child < end[node]; child = end[child], voters++) {
      tally.addChanges(changes, changeStart[child], changeStart[child + 1]);
    }
    tally.sort();
    for (let child = node + 1; child < end[node] && missing.length > 0; child = end[child]) {
      tally.addMissing(missing, missingStart[child], missingStart[child + 1]);
    }
    tally.finish(voters);
  }

  /** Makes a child's entries: its own changes, merged with the sites of `#forAll`. */
  #enter(child: number): void {
    const { changes, changeStart, missing, missingStart } = this.#tree;
    const forAll = this.#forAll.data;
    const forAllCount = this.#forAll.length;
    const to = changeStart[child + 1];
    let at = this.#entryRoom.at;
    this.#entryFrom[child] = at;
    for (let i = changeStart[child], j = 0; i < to || j < forAllCount;) {
      let site: number;
      let down: number;
      if (j === forAllCount || (i < to && siteOf(changes[i]) <= siteOf(forAll[j]))) {
        site = siteOf(changes[i]);
        down = ownSet(changes[i++]);
        if (j < forAllCount && siteOf(forAll[j]) === site) j++;
      } else {
        site = siteOf(forAll[j]);
        down = parentSet(forAll[j++]);
        if (inRanges(missing, missingStart[child], missingStart[child + 1], site)) continue;
      }
      const margins = this.#margins[site];
      const above = majorWithout(margins, 0);
      this.#entries[at] = makeChange(site, down, above);
      this.#entrySets[at++] = firstSets(down, majorWithout(margins, down), above);
    }
    this.#entryTo[child] = at;
    this.#entryCount += at - this.#entryRoom.at;
    this.#entryRoom.at = at;
  }

  #putClose(node: number, votes: Int32Array, from: number, to: number): boolean {
    const room = this.#closeRoom;
    if (from === to) return true;
    if (!room.reserve(1 + to - from)) return false;
    const { close, closeAt } = this.#columns;
    closeAt[node] = room.at;
    close[room.at++] = to - from;
    for (let i = from; i < to; i++) close[room.at++] = votes[i];
    return true;
  }
}
