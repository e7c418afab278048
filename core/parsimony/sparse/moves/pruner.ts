import { ANY_BASE } from "../../../formats/bases.ts";
import { IntList } from "../../../runtime/collections/int_list.ts";
import { findSite, inRanges, makeChange, ownSet, parentSet, siteOf } from "../../model/changes.ts";
import type { Sample } from "../../model/state_tree.ts";
import {
  boundaryWithout,
  CLEAR_LEAD,
  majorWithout,
  optimalBeside,
  unanimousMargins,
} from "../index/margins.ts";
import { closeFrom, closeTo, optimalSet, type TreeIndex, upSet } from "../index/tree_index.ts";
import type { Source } from "./source.ts";

/**
 * Works out what pruning a source does to the rest of the tree, without editing the index. A
 * node's optimal set depends only on one neighbour's and on the votes of the others. So a change
 * starts at the anchor, and spreads up and down only until a node's set stays as it was.
 */
export class Pruner {
  /** The nodes whose votes have been read for the corrections of the latest subtree or group. */
  readonly consulted = new IntList();
  readonly #index: TreeIndex;
  readonly #source: Source;
  /** Triples: a node whose optimal set changed, the neighbour that caused it, both its sets. */
  readonly #pending = new IntList();
  #wanted = 0;

  constructor(index: TreeIndex, source: Source) {
    this.#index = index;
    this.#source = source;
  }

  /** Describes a single node as the source, apart from its corrections. */
  pruneSubtree(node: number, atNodes: boolean): void {
    const { parent, entries, entrySets, entryFrom, entryTo, missing, missingStart } = this.#index;
    const source = this.#source;
    source.reset(parent[node], atNodes);
    this.consulted.length = 0;
    source.members.push(node);
    source.changes.append(entries, entryFrom[node], entryTo[node]);
    source.missing.append(missing, missingStart[node], missingStart[node + 1]);
    for (let i = entryFrom[node]; i < entryTo[node]; i++) {
      const down = ownSet(entries[i]);
      if ((down & upSet(entrySets[i])) === 0) source.savingSites.push(siteOf(entries[i]));
      if ((down & parentSet(entries[i])) === 0) source.anchorCost++;
    }
    source.saving = source.savingSites.length;
  }

  /** Describes the rest of the tree as the source, pruned from `node`. */
  pruneRestOfTree(node: number): void {
    const { entries, entrySets, entryFrom, entryTo } = this.#index;
    const source = this.#source;
    source.reset(node, false);
    source.members.push(node);
    for (let i = entryFrom[node]; i < entryTo[node]; i++) {
      const site = siteOf(entries[i]);
      const up = upSet(entrySets[i]);
      const optimal = optimalSet(entrySets[i]);
      source.changes.push(makeChange(site, up, optimal));
      if ((up & ownSet(entries[i])) === 0) source.savingSites.push(site);
      if ((up & optimal) === 0) source.anchorCost++;
    }
    source.saving = source.savingSites.length;
  }

  /** Describes a new leaf as the source, as if it had hung from the root at a cost of one more. */
  loadNewSample({ changes, missing }: Sample): void {
    const source = this.#source;
    this.pruneRestOfTree(0);
    const atRoot = source.changes.toArray();
    source.reset(0, false);
    source.members.push(0);
    source.missing.append(missing);
    for (let i = 0, j = 0; i < changes.length || j < atRoot.length;) {
      const isOwnFirst = j === atRoot.length || (i < changes.length && changes[i] < atRoot[j]);
      const site = siteOf(isOwnFirst ? changes[i] : atRoot[j]);
      // No change is 0, which here stands for none.
      const own = i < changes.length && siteOf(changes[i]) === site ? changes[i++] : 0;
      const root = j < atRoot.length && siteOf(atRoot[j]) === site ? atRoot[j++] : 0;
      if (inRanges(missing, 0, missing.length, site)) continue;
      const set = ownSet(own || root);
      const optimal = parentSet(root || own);
      source.changes.push(makeChange(site, set, optimal));
      if ((set & optimal) === 0) source.savingSites.push(site);
    }
    source.anchorCost = source.savingSites.length;
    source.saving = source.anchorCost + 1;
  }

  /** Adds the corrections for the source that was pruned last. Only a close vote can turn. */
  addCorrections(): void {
    const { close } = this.#index;
    const { anchor, changes, missing } = this.#source;
    const to = closeTo(this.#index, anchor);
    for (let i = closeFrom(this.#index, anchor), j = 0; i < to; i++) {
      const site = siteOf(close[i]);
      const margins = close[i] & 0xff;
      const before = majorWithout(margins, 0);
      while (j < changes.length && siteOf(changes.data[j]) < site) j++;
      const differs = j < changes.length && siteOf(changes.data[j]) === site;
      const vote = differs ? ownSet(changes.data[j]) : before;
      const after = majorWithout(margins, vote);
      if (after !== before && !inRanges(missing.data, 0, missing.length, site)) {
        this.propagateChange(site, vote, before, after);
      }
    }
  }

  /** Adds the corrections at one site, where the source holds `wanted` and the anchor changes. */
  propagateChange(site: number, wanted: number, before: number, after: number): void {
    const { end } = this.#index;
    const source = this.#source;
    const pending = this.#pending;
    this.#wanted = wanted;
    this.consulted.push(source.anchor);
    this.#queue(source.anchor, -1, before, after);
    while (pending.length > 0) {
      const sets = pending.pop();
      const cause = pending.pop();
      const node = pending.pop();
      const old = sets >> 4;
      const now = sets & 15;
      let member = node === source.anchor ? 0 : source.members.length;
      for (let child = node + 1; child < end[node]; child = end[child]) {
        if (member < source.members.length && child === source.members.data[member]) member++;
        else if (child !== cause) this.#stepDown(child, site, old, now);
      }
      if (cause < 0 ? !source.isAbove : cause > node) this.#stepUp(node, site, old, now);
    }
  }

  /** Passes a change of a node's optimal set, from `old` to `now`, on to one of its children. */
  #stepDown(child: number, site: number, old: number, now: number): void {
    const { end, entries, entrySets, entryFrom, entryTo } = this.#index;
    this.consulted.push(child);
    const entry = findSite(entries, entryFrom[child], entryTo[child], site);
    const before = entry < 0 ? old : optimalSet(entrySets[entry]);
    let after: number;
    if (end[child] > child + 1) {
      after = this.#optimalSetAfter(
        child,
        site,
        before,
        entry < 0 ? old : upSet(entrySets[entry]),
        now,
      );
    } else if (entry >= 0) {
      after = optimalBeside(now, ownSet(entries[entry]), 0);
    } else {
      after = optimalBeside(now, this.#isMissing(child, site) ? ANY_BASE : old, 0);
    }
    if (!this.#source.atNodes) this.#recordCorrection(child, old | before, now | after);
    if (after !== before) this.#queue(child, this.#index.parent[child], before, after);
  }

  /** The same, on to the node's parent. */
  #stepUp(node: number, site: number, old: number, now: number): void {
    const { parent, entries, entrySets, entryFrom, entryTo } = this.#index;
    this.consulted.push(Math.max(0, parent[node]));
    const entry = findSite(entries, entryFrom[node], entryTo[node], site);
    const before = entry < 0 ? old : parentSet(entries[entry]);
    const after = node === 0
      ? optimalBeside(now, entry < 0 ? old : upSet(entrySets[entry]), 0)
      : this.#optimalSetAfter(
        parent[node],
        site,
        before,
        entry < 0 ? old : ownSet(entries[entry]),
        now,
      );
    if (!this.#source.atNodes) this.#recordCorrection(node, old | before, now | after);
    if (after !== before && node > 0) this.#queue(parent[node], node, before, after);
  }

  /** An inner node's optimal set, once the neighbour that cast `vote` has the set `neighbour`. */
  #optimalSetAfter(
    node: number,
    site: number,
    before: number,
    vote: number,
    neighbour: number,
  ): number {
    const { end, close } = this.#index;
    const at = findSite(close, closeFrom(this.#index, node), closeTo(this.#index, node), site);
    let margins: number;
    if (at >= 0) {
      margins = close[at] & 0xff;
    } else {
      // The vote is unanimous or has a clear lead, so only the number of voters matters.
      let voters = 1;
      for (let child = node + 1; child < end[node] && voters < CLEAR_LEAD; child = end[child]) {
        if (!this.#isMissing(child, site)) voters++;
      }
      margins = unanimousMargins(before, voters);
    }
    return optimalBeside(neighbour, majorWithout(margins, vote), boundaryWithout(margins, vote));
  }

  #isMissing(node: number, site: number): boolean {
    const { missing, missingStart } = this.#index;
    return inRanges(missing, missingStart[node], missingStart[node + 1], site);
  }

  #queue(node: number, cause: number, before: number, after: number): void {
    if (this.#source.atNodes) this.#recordCorrection(node, before, after);
    this.#pending.push(node);
    this.#pending.push(cause);
    this.#pending.push((before << 4) | after);
  }

  #recordCorrection(point: number, before: number, after: number): void {
    const missed = (before & this.#wanted) === 0;
    const misses = (after & this.#wanted) === 0;
    if (missed !== misses) this.#source.corrections.push(point * 2 + (misses ? 1 : 0));
  }
}
