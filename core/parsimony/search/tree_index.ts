import { IntList } from "../../runtime/collections/int_list.ts";
import { SharedArena } from "../../runtime/threads/shared_arena.ts";
import { inRanges, makeChange, ownSet, parentSet, siteOf } from "../tree/changes.ts";
import { VoteTally } from "../tree/hartigan.ts";
import type { StateTree } from "../tree/state_tree.ts";
import { CLEAR_LEAD, optimalBeside, packMargins } from "./margins.ts";

/**
 * What a search reads about a tree, in shared memory. At each site a node has three sets:
 *
 * - *down*: the major set of its children, which is its vote at its parent;
 * - *up*: the major set of its parent's other neighbours, which is its parent's vote at it;
 * - *optimal*: the bases that it takes in some most parsimonious assignment.
 *
 * A node has an *entry* for a site unless it is missing there or all three equal its parent's
 * optimal set. The middle of an edge takes the bases that are optimal at either end.
 */
export interface TreeIndex {
  readonly parent: Int32Array;
  readonly end: Int32Array;
  readonly depth: Int32Array;
  /** Per site, the optimal set above the root: the reference, narrowed where it is ambiguous. */
  readonly top: Uint8Array;
  /** Per node, its part of `entries` and `entrySets`. Siblings' parts lie side by side. */
  readonly entryFrom: Int32Array;
  readonly entryTo: Int32Array;
  /** Changes, with the node's down set as its own and the parent's optimal set as the parent's. */
  readonly entries: Int32Array;
  /** Per entry, the node's up set (see `upSet`) and its optimal set (see `optimalSet`). */
  readonly entrySets: Uint8Array;
  readonly missingStart: Int32Array;
  readonly missing: Int32Array;
  /** Per node, the sites where neighbours disagree and no base has a clear lead, with margins. */
  readonly closeStart: Int32Array;
  readonly close: Int32Array;
  /**
   * Per node, the maximum number of sites that gain an optimal base along any one path down from
   * it.
   */
  readonly reach: Int32Array;
}

export function upSet(entrySets: number): number {
  return entrySets >> 4;
}

export function optimalSet(entrySets: number): number {
  return entrySets & 15;
}

/** Indexes a tree whose inner nodes hold their major sets, in time linear in its changes. */
export function indexTree(tree: StateTree, arena: SharedArena = new SharedArena()): TreeIndex {
  return new Indexer(tree, arena).build();
}

class Indexer {
  readonly #tree: StateTree;
  readonly #arena: SharedArena;
  readonly #tally: VoteTally;
  readonly #entryFrom: Int32Array;
  readonly #entryTo: Int32Array;
  #entries: Int32Array;
  #entrySets: Uint8Array;
  #entryCount = 0;
  readonly #close: IntList;
  /** The sites where even the children that have no change need an entry, with the baseline. */
  readonly #forAll = new IntList();

  constructor(tree: StateTree, arena: SharedArena) {
    this.#tree = tree;
    this.#arena = arena;
    this.#tally = new VoteTally(tree.reference.length);
    this.#entryFrom = arena.ints("entryFrom", tree.parent.length);
    this.#entryTo = arena.ints("entryTo", tree.parent.length);
    this.#entries = arena.ints("entries", tree.changes.length * 2);
    this.#entrySets = arena.bytes("entrySets", tree.changes.length * 2);
    this.#close = new IntList(tree.changes.length * 2);
  }

  build(): TreeIndex {
    const tree = this.#tree;
    const arena = this.#arena;
    const count = tree.parent.length;
    const depth = arena.ints("depth", count);
    const closeStart = arena.ints("closeStart", count + 1);
    const top = this.#enterRoot();
    for (let node = 0; node < count; node++) {
      depth[node] = node === 0 ? 0 : depth[tree.parent[node]] + 1;
      closeStart[node] = this.#close.length;
      if (tree.end[node] > node + 1) this.#visit(node);
    }
    closeStart[count] = this.#close.length;
    return {
      parent: arena.copy("parent", tree.parent),
      end: arena.copy("end", tree.end),
      depth,
      top,
      entryFrom: this.#entryFrom,
      entryTo: this.#entryTo,
      entries: this.#entries.subarray(0, this.#entryCount),
      entrySets: this.#entrySets.subarray(0, this.#entryCount),
      missingStart: arena.copy("missingStart", tree.missingStart),
      missing: arena.copy("missing", tree.missing),
      closeStart,
      close: arena.copy("close", this.#close.view()),
      reach: this.#measureReach(),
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

  /** Works out an inner node's optimal sets, and makes its children's entries. */
  #visit(node: number): void {
    const tally = this.#tally;
    const { end } = this.#tree;
    this.#countNeighbours(node);
    for (let i = this.#entryFrom[node]; i < this.#entryTo[node]; i++) {
      this.#entrySets[i] = (this.#entrySets[i] & 0xf0) | tally.major(siteOf(this.#entries[i]));
    }
    this.#forAll.length = 0;
    for (let i = 0; i < tally.sites.length; i++) {
      const listed = tally.sites.data[i];
      const site = siteOf(listed);
      const down = parentSet(listed);
      if (tally.margin(site) < CLEAR_LEAD) this.#close.push((site << 8) | packMargins(tally, site));
      if (tally.major(site) !== down || tally.major(site, down) !== down) this.#forAll.push(listed);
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
    const tally = this.#tally;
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
      this.#addEntry(site, down, tally.major(site, down), tally.major(site));
    }
    this.#entryTo[child] = this.#entryCount;
  }

  /** The optimal set stored here is a leaf's; `#visit` replaces it for an inner node. */
  #addEntry(site: number, down: number, up: number, above: number): void {
    const at = this.#entryCount++;
    if (at === this.#entries.length) {
      this.#entries = this.#arena.ints("entries", at * 2 + 16);
      this.#entrySets = this.#arena.bytes("entrySets", at * 2 + 16);
    }
    this.#entries[at] = makeChange(site, down, above);
    this.#entrySets[at] = (up << 4) | optimalBeside(above, down, 0);
  }

  #measureReach(): Int32Array {
    const { parent } = this.#tree;
    const entries = this.#entries;
    const entrySets = this.#entrySets;
    const reach = this.#arena.ints("reach", parent.length).fill(0);
    for (let node = parent.length - 1; node > 0; node--) {
      let gains = reach[node];
      for (let i = this.#entryFrom[node]; i < this.#entryTo[node]; i++) {
        if ((optimalSet(entrySets[i]) & ~parentSet(entries[i])) !== 0) gains++;
      }
      if (gains > reach[parent[node]]) reach[parent[node]] = gains;
    }
    return reach;
  }
}
