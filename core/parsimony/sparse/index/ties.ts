import { isAmbiguous } from "../../../formats/bases.ts";
import type { SharedArena } from "../../../runtime/collections/arena.ts";
import { IntList } from "../../../runtime/collections/int_list.ts";
import { fillColumn } from "../../../runtime/threads/columns.ts";
import type { Part, Team } from "../../../runtime/threads/team.ts";
import { parentSet, siteOf } from "../../model/changes.ts";
import { ancestorsOf } from "../../model/tree_parts.ts";
import { optimalSet, type TreeIndex } from "./tree_index.ts";

/** The entries that have a choice of bases, numbered from 0. */
export interface Ties {
  readonly count: number;
  /** Per entry, its own number, or -1. */
  readonly own: Int32Array;
  /** Per entry, the entry of the tie that decides its parent's base, or -1. */
  readonly above: Int32Array;
  /** The entries that have either, ascending. */
  readonly involved: Int32Array;
}

export type TieLinks = Pick<Ties, "own" | "above">;

export function findTies(index: TreeIndex, scratch: SharedArena, team: Team): Ties {
  const own = fillColumn(team, scratch.ints("own tie", index.entries.length), -1);
  const above = fillColumn(team, scratch.ints("tie above", index.entries.length), -1);
  team.run(linkTies, { index, own, above }, team.divide(index.end.length));
  return { own, above, ...numberTies(own, above) };
}

function numberTies(own: Int32Array, above: Int32Array): Pick<Ties, "count" | "involved"> {
  const involved = new IntList();
  let count = 0;
  for (let i = 0; i < own.length; i++) {
    if (own[i] < 0 && above[i] < 0) continue;
    if (own[i] === 0) own[i] = count++;
    involved.push(i);
  }
  return { count, involved: involved.view() };
}

/** Fills `above`, and gives each tie the number 0. */
export function linkTies(
  { index, own, above }: { index: TreeIndex } & TieLinks,
  parts: Iterable<Part>,
): void {
  const { parent, end, top, entries, entrySets, entryFrom, entryTo } = index;
  // Per site, the nearest tie above; and triples that restore it: site, tie, the subtree's end.
  const nearest = new Int32Array(top.length).fill(-1);
  const undo = new IntList();
  const leaveUpTo = (node: number): void => {
    while (undo.length > 0 && undo.data[undo.length - 1] <= node) {
      undo.length -= 3;
      nearest[undo.data[undo.length]] = undo.data[undo.length + 1];
    }
  };
  const enter = (node: number): void => {
    for (let i = entryFrom[node], to = entryTo[node]; i < to; i++) {
      const site = siteOf(entries[i]);
      if (isAmbiguous(parentSet(entries[i]))) above[i] = nearest[site];
      if (!isAmbiguous(optimalSet(entrySets[i]))) continue;
      own[i] = 0;
      if (end[node] === node + 1) continue;
      undo.push(site);
      undo.push(nearest[site]);
      undo.push(end[node]);
      nearest[site] = i;
    }
  };

  for (const { from, to } of parts) {
    leaveUpTo(end.length);
    // Another part writes the same values for these nodes.
    for (const node of ancestorsOf(parent, from)) enter(node);
    for (let node = from; node < to; node++) {
      leaveUpTo(node);
      enter(node);
    }
  }
}
