/** Turns a MAT's mutations into changes. */
import type { Mat } from "../../formats/mat/mat.ts";
import { sharedInts } from "../../runtime/collections/arena.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { RowJoiner } from "../../formats/slices.ts";
import { readyInts } from "../../runtime/threads/columns.ts";
import { producer, Production } from "../../runtime/threads/produce.ts";
import type { Part, Team } from "../../runtime/threads/team.ts";
import { makeChange, ownSet, parentSet, siteOf } from "./changes.ts";
import { type StateTree, subtreeEnds } from "./state_tree.ts";
import { ancestorsOf, partsOfRows } from "./tree_parts.ts";

interface Replay extends Pick<Mat, "parent" | "mutationStart" | "bases"> {
  /** Per mutation. */
  readonly sites: Int32Array;
  readonly reference: Uint8Array;
}

/** The old base of a mutation is taken from the tree, since files do not always keep it right. */
export function replayMutations(
  { parent, mutationStart, bases }: Mat,
  sites: Int32Array,
  reference: Uint8Array,
  team: Team,
): StateTree {
  const replay = { parent, mutationStart, bases, sites, reference };
  const rows = new RowJoiner(readyInts(team, parent.length + 1), readyInts(team, sites.length));
  for (const part of new Production(team).run(replayNodes, replay, partsOfRows(parent.length))) {
    rows.append(...part);
  }
  return {
    parent,
    end: subtreeEnds(parent, readyInts(team, parent.length)),
    reference,
    changeStart: rows.start.view(),
    changes: rows.values.view(),
    missingStart: sharedInts(parent.length + 1),
    missing: sharedInts(0),
  };
}

export const replayNodes = producer((replay: Replay, { from, to }: Part, scratch) => {
  const { parent, mutationStart } = replay;
  const state = replay.reference.slice();
  const changes = new IntList(scratch.ints("values", mutationStart[to] - mutationStart[from]));
  const ends = scratch.ints("ends", to - from);
  // The changes of the nodes above, and pairs of such a node and where its own start.
  const applied = new IntList();
  const open = new IntList();
  const enter = (node: number): number => {
    for (; open.length > 0 && open.data[open.length - 2] !== parent[node]; open.length -= 2) {
      while (applied.length > open.data[open.length - 1]) {
        const change = applied.pop();
        state[siteOf(change)] = parentSet(change);
      }
    }
    const first = applied.length;
    open.push(node);
    open.push(first);
    applyMutations(replay, node, state, applied);
    return first;
  };

  for (const node of ancestorsOf(parent, from)) enter(node);
  for (let node = from; node < to; node++) {
    const first = enter(node);
    changes.append(applied.data, first, applied.length);
    ends[node - from] = changes.length;
  }
  return [ends, changes.view()];
});

/** Takes `state` from a node's parent to the node, and appends the changes. */
function applyMutations(replay: Replay, node: number, state: Uint8Array, changes: IntList): void {
  const { mutationStart, sites, bases } = replay;
  const first = changes.length;
  // Backwards, so that the last of a node's mutations at one site counts. A state of 0 marks the
  // sites that are done.
  for (let i = mutationStart[node + 1] - 1; i >= mutationStart[node]; i--) {
    const site = sites[i];
    const above = state[site];
    if (above === 0) continue;
    changes.push(makeChange(site, ownSet(bases[i]), above));
    state[site] = 0;
  }
  changes.sort(first);

  // A mutation to the base that is already there is dropped.
  let out = first;
  for (let i = first; i < changes.length; i++) {
    const change = changes.data[i];
    state[siteOf(change)] = ownSet(change);
    if (ownSet(change) !== parentSet(change)) changes.data[out++] = change;
  }
  changes.length = out;
}
