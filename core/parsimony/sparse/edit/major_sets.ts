import { isAmbiguous } from "../../../formats/bases.ts";
import { IntList } from "../../../runtime/collections/int_list.ts";
import {
  inRanges,
  intersectRanges,
  makeChange,
  ownSet,
  parentSet,
  siteOf,
} from "../../model/changes.ts";
import { VoteTally } from "../sets/hartigan.ts";
import {
  CHANGES_FROM,
  CHANGES_TO,
  DEGREE,
  FIRST_CHILD,
  LEAD,
  type LinkedTree,
  MISSING_FROM,
  MISSING_TO,
  NEXT,
  PARENT,
} from "./linked_tree.ts";

/** One vote that changes takes at most 1 from the best base and gives 1 to another. */
const LEAD_PER_VOTE = 2;

/** Keeps each inner node of a `LinkedTree` at its major sets, by Hartigan's rule. */
export class MajorSetUpdater {
  readonly #tree: LinkedTree;
  readonly #tally: VoteTally;
  /** Changes from a node's old sets (as the parent's) to its new ones (as its own). */
  readonly #shifts = new IntList();
  readonly #common = new IntList();

  constructor(tree: LinkedTree) {
    this.#tree = tree;
    this.#tally = new VoteTally(tree.reference.length);
  }

  /** Resolves every node, given them in preorder. */
  resolveAll(nodes: Int32Array): void {
    for (let i = nodes.length - 1; i >= 0; i--) {
      if (this.#tree.get(nodes[i], DEGREE) > 0) this.resolve(nodes[i]);
    }
  }

  /**
   * Repairs `node`, one of whose children went, or came or changed (`child`), and then its
   * ancestors for as long as their sets change. A polytomy with a clear majority is passed without
   * a recount.
   */
  repair(node: number, visit: (changed: number) => void, child: number = -1): void {
    const tree = this.#tree;
    for (; node >= 0; child = node, node = tree.get(node, PARENT)) {
      const lead = tree.get(node, LEAD) - LEAD_PER_VOTE;
      if (lead > 0 && (child < 0 || !this.#votesOnTie(child))) {
        tree.set(node, LEAD, lead);
        return;
      }
      if (!this.resolve(node)) return;
      visit(node);
    }
  }

  /** Recounts one node's children, and says whether the node's vote at its parent changed. */
  resolve(node: number): boolean {
    const tree = this.#tree;
    const tally = this.#tally;
    const shifts = this.#shifts;
    const complete = this.#count(node);
    let lead = complete;
    shifts.length = 0;
    for (let i = 0; i < tally.sites.length; i++) {
      const site = siteOf(tally.sites.data[i]);
      const old = parentSet(tally.sites.data[i]);
      const major = tally.major(site);
      if (major !== old) shifts.push(makeChange(site, major, old));
      if (lead > 0) lead = Math.min(lead, tally.margin(site));
    }
    tree.set(node, LEAD, lead);
    const missingChanged = this.#updateMissing(node, complete > 0);
    if (shifts.length === 0 && !missingChanged) return false;
    if (shifts.length > 0) {
      for (let child = tree.get(node, FIRST_CHILD); child >= 0; child = tree.get(child, NEXT)) {
        this.#applyShifts(child, false);
      }
    }
    this.#applyShifts(node, true);
    return true;
  }

  /** Tallies a node's children, and returns how many of them have no missing site. */
  #count(node: number): number {
    const tree = this.#tree;
    const tally = this.#tally;
    const first = tree.get(node, FIRST_CHILD);
    const degree = tree.get(node, DEGREE);
    let complete = 0;
    tally.clear();
    for (let child = first; child >= 0; child = tree.get(child, NEXT)) {
      const from = tree.get(child, CHANGES_FROM);
      const to = tree.get(child, CHANGES_TO);
      tally.addChanges(tree.changes.data, from, to);
      if (tree.get(child, MISSING_FROM) === tree.get(child, MISSING_TO)) complete++;
    }
    tally.sort();
    for (let child = first; child >= 0 && complete < degree; child = tree.get(child, NEXT)) {
      const from = tree.get(child, MISSING_FROM);
      const to = tree.get(child, MISSING_TO);
      tally.addMissing(tree.missing.data, from, to);
    }
    tally.finish(degree);
    return complete;
  }

  /** `LEAD` does not see the sites where all children held the same ambiguous set. */
  #votesOnTie(child: number): boolean {
    const tree = this.#tree;
    const to = tree.get(child, CHANGES_TO);
    for (let i = tree.get(child, CHANGES_FROM); i < to; i++) {
      if (isAmbiguous(parentSet(tree.changes.data[i]))) return true;
    }
    return false;
  }

  /** A node is missing where all its children are. Says whether that changed. */
  #updateMissing(node: number, none: boolean): boolean {
    const tree = this.#tree;
    const common = this.#common;
    const pool = tree.missing;
    common.length = 0;
    if (!none) {
      let child = tree.get(node, FIRST_CHILD);
      common.append(pool.data, tree.get(child, MISSING_FROM), tree.get(child, MISSING_TO));
      for (
        child = tree.get(child, NEXT);
        child >= 0 && common.length > 0;
        child = tree.get(child, NEXT)
      ) {
        const from = tree.get(child, MISSING_FROM);
        const to = tree.get(child, MISSING_TO);
        intersectRanges(common, pool.data, from, to);
      }
    }
    const from = tree.get(node, MISSING_FROM);
    let same = tree.get(node, MISSING_TO) - from === common.length;
    for (let i = 0; same && i < common.length; i++) same = pool.data[from + i] === common.data[i];
    if (same) return false;
    pool.append(common.data, 0, common.length);
    tree.setMissing(node, pool.length - common.length, pool.length);
    return true;
  }

  /** Rewrites a node's changes after `#shifts` happened to itself (`own`) or to its parent. */
  #applyShifts(node: number, own: boolean): void {
    const tree = this.#tree;
    const pool = tree.changes;
    const shifts = this.#shifts.data;
    const shiftCount = this.#shifts.length;
    const missing = tree.missing.data;
    const missingFrom = tree.get(node, MISSING_FROM);
    const missingTo = tree.get(node, MISSING_TO);
    const to = tree.get(node, CHANGES_TO);
    const start = pool.length;
    let i = tree.get(node, CHANGES_FROM);
    let j = 0;
    let out = start;
    const changes = pool.reserve(to - i + shiftCount);

    // Both lists are sorted by site, and are merged at the end of the pool.
    while (i < to || j < shiftCount) {
      let change: number;
      if (j === shiftCount || (i < to && siteOf(changes[i]) < siteOf(shifts[j]))) {
        change = changes[i++];
      } else {
        const shift = shifts[j++];
        const site = siteOf(shift);
        const old = parentSet(shift);
        const before = i < to && siteOf(changes[i]) === site ? changes[i++] : (old << 4) | old;
        change = own
          ? makeChange(site, ownSet(shift), parentSet(before))
          : makeChange(site, ownSet(before), ownSet(shift));
      }
      if (ownSet(change) === parentSet(change)) continue;
      if (!inRanges(missing, missingFrom, missingTo, siteOf(change))) changes[out++] = change;
    }
    pool.length = out;
    tree.setChanges(node, start, out);
  }
}
