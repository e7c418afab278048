import { Arena } from "../../../runtime/collections/arena.ts";
import { IntList } from "../../../runtime/collections/int_list.ts";
import { inRanges, makeChange, ownSet, parentSet, siteOf } from "../../model/changes.ts";
import type { StateTree } from "../../model/state_tree.ts";
import { VoteTally } from "../sets/hartigan.ts";
import { hasClearLead, majorWithout, optimalBeside, packMargins } from "./margins.ts";
import { type TreeIndex, upSet } from "./tree_index.ts";

/** The factor by which a full column is lengthened. */
const GROWTH = 1.25;

/** The index of a tree that differs little from the one to be indexed, in another arena. */
export interface EarlierIndex {
  readonly index: TreeIndex;
  /** Per node, its number in that tree if its children are the same there, or else -1. */
  readonly previous: Int32Array;
}

/**
 * Indexes a tree whose inner nodes hold their major sets, in time linear in its changes. With an
 * `earlier` index the result is the same, but votes are counted only where they can differ.
 */
export function indexTree(
  tree: StateTree,
  arena: Arena = new Arena(),
  earlier?: EarlierIndex,
): TreeIndex {
  return new Indexer(tree, arena).build(earlier);
}

class Indexer {
  readonly #tree: StateTree;
  readonly #arena: Arena;
  readonly #tally: VoteTally;
  /** Per site that the tally lists, its margins. */
  readonly #margins: Uint8Array;
  readonly #entryFrom: Int32Array;
  readonly #entryTo: Int32Array;
  #entries: Int32Array;
  #entrySets: Uint8Array;
  #entryCount = 0;
  #close: Int32Array;
  #closeCount = 0;
  /** The sites where even the children that have no change need an entry, with the baseline. */
  readonly #forAll = new IntList();

  constructor(tree: StateTree, arena: Arena) {
    const expected = tree.changes.length * 2;
    this.#tree = tree;
    this.#arena = arena;
    this.#tally = new VoteTally(tree.reference.length);
    this.#margins = new Uint8Array(tree.reference.length);
    this.#entryFrom = arena.ints("entryFrom", tree.parent.length);
    this.#entryTo = arena.ints("entryTo", tree.parent.length);
    this.#entries = arena.ints("entries", expected);
    this.#entrySets = arena.bytes("entrySets", expected);
    this.#close = arena.ints("close", expected);
  }

  build(earlier: EarlierIndex | undefined): TreeIndex {
    const { parent, end, missingStart, missing } = this.#tree;
    const top = this.#enterRoot();
    const closeStart = this.#visitAll(earlier);
    // The next index is made from this one, by when the tree's own columns may have been reused.
    const ownEnd = this.#arena.ints("end", end.length);
    ownEnd.set(end);
    return {
      end: ownEnd,
      ...{ parent, top, missingStart, missing, closeStart },
      entryFrom: this.#entryFrom,
      entryTo: this.#entryTo,
      entries: this.#entries.subarray(0, this.#entryCount),
      entrySets: this.#entrySets.subarray(0, this.#entryCount),
      close: this.#close.subarray(0, this.#closeCount),
    };
  }

  #enterRoot(): Uint8Array {
    const { reference, changes, changeStart } = this.#tree;
    const top = this.#arena.bytes("top", reference.length);
    top.set(reference);
    for (let i = 0; i < changeStart[1]; i++) {
      const site = siteOf(changes[i]);
      const down = ownSet(changes[i]);
      top[site] = (reference[site] & down) || reference[site];
      this.#addEntry(site, down, reference[site], top[site]);
    }
    this.#entryFrom[0] = 0;
    this.#entryTo[0] = this.#entryCount;
    return top;
  }

  /** Returns `closeStart`. */
  #visitAll(earlier: EarlierIndex | undefined): Int32Array {
    const { end } = this.#tree;
    const closeStart = this.#arena.ints("closeStart", end.length + 1);
    for (let node = 0; node < end.length; node++) {
      closeStart[node] = this.#closeCount;
      if (end[node] === node + 1) continue;
      const old = earlier ? earlier.previous[node] : -1;
      if (old >= 0 && this.#hasSameEntries(node, earlier!.index, old)) {
        this.#copyVisit(node, earlier!.index, old);
      } else {
        this.#visit(node);
      }
    }
    closeStart[end.length] = this.#closeCount;
    return closeStart;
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
  #copyVisit(node: number, earlier: TreeIndex, old: number): void {
    const { end } = this.#tree;
    const entryFrom = this.#entryFrom;
    const entryTo = this.#entryTo;
    const first = earlier.entryFrom[old + 1];
    const shift = this.#entryCount - first;
    let last = first;
    for (let child = node + 1, twin = old + 1; child < end[node]; child = end[child]) {
      entryFrom[child] = last + shift;
      last = earlier.entryTo[twin];
      entryTo[child] = last + shift;
      twin = earlier.end[twin];
    }

    this.#reserveEntries(last - first);
    const entries = this.#entries;
    const entrySets = this.#entrySets;
    for (let i = first; i < last; i++) {
      entries[i + shift] = earlier.entries[i];
      entrySets[i + shift] = earlier.entrySets[i];
    }
    this.#entryCount = last + shift;
    for (let i = entryFrom[node], j = earlier.entryFrom[old]; i < entryTo[node]; i++, j++) {
      entrySets[i] = earlier.entrySets[j];
    }
    for (let i = earlier.closeStart[old]; i < earlier.closeStart[old + 1]; i++) {
      this.#addClose(earlier.close[i]);
    }
  }

  /** Works out an inner node's optimal sets, and makes its children's entries. */
  #visit(node: number): void {
    const { end } = this.#tree;
    this.#countNeighbours(node);
    const { data, length } = this.#tally.sites;
    this.#forAll.length = 0;
    for (let i = 0; i < length; i++) {
      const site = siteOf(data[i]);
      const down = parentSet(data[i]);
      const margins = packMargins(this.#tally, site);
      this.#margins[site] = margins;
      if (!hasClearLead(margins)) this.#addClose((site << 8) | margins);
      if (majorWithout(margins, 0) !== down || majorWithout(margins, down) !== down) {
        this.#forAll.push(data[i]);
      }
    }

    for (let i = this.#entryFrom[node]; i < this.#entryTo[node]; i++) {
      const optimal = majorWithout(this.#margins[siteOf(this.#entries[i])], 0);
      this.#entrySets[i] = (this.#entrySets[i] & 0xf0) | optimal;
    }
    for (let child = node + 1; child < end[node]; child = end[child]) this.#enter(child);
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
    this.#entryFrom[child] = this.#entryCount;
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
      this.#addEntry(site, down, majorWithout(margins, down), majorWithout(margins, 0));
    }
    this.#entryTo[child] = this.#entryCount;
  }

  /** The optimal set stored here is a leaf's; `#visit` replaces it for an inner node. */
  #addEntry(site: number, down: number, up: number, above: number): void {
    this.#reserveEntries(1);
    const at = this.#entryCount++;
    this.#entries[at] = makeChange(site, down, above);
    this.#entrySets[at] = (up << 4) | optimalBeside(above, down, 0);
  }

  #reserveEntries(extra: number): void {
    const needed = this.#entryCount + extra;
    if (needed <= this.#entries.length) return;
    this.#entries = this.#arena.ints("entries", Math.ceil(needed * GROWTH));
    this.#entrySets = this.#arena.bytes("entrySets", Math.ceil(needed * GROWTH));
  }

  #addClose(vote: number): void {
    const at = this.#closeCount++;
    if (at === this.#close.length) {
      this.#close = this.#arena.ints("close", Math.ceil(this.#closeCount * GROWTH));
    }
    this.#close[at] = vote;
  }
}
