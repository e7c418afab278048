import { SharedArena } from "../../../runtime/collections/arena.ts";
import { ALONE, type Team } from "../../../runtime/threads/team.ts";
import { makeChange, ownSet, siteOf } from "../../model/changes.ts";
import type { StateTree } from "../../model/state_tree.ts";
import { passDown, shareTree } from "../../model/tree_parts.ts";
import { type EarlierIndex, firstSets, type IndexColumns, indexNodes } from "./index_nodes.ts";
import { NO_CLOSE_VOTES, type TreeIndex } from "./tree_index.ts";

/** The room for entries and close votes, per change. Pages that stay untouched take no memory. */
const FIRST_ROOM_PER_CHANGE = 4;
const MIN_ROOM = 1 << 13;

export interface IndexOptions {
  /** With it the result is the same, but votes are counted only where they can differ. */
  readonly earlier?: EarlierIndex;
  readonly team?: Team;
}

/** Indexes a tree whose inner nodes hold their major sets, in time linear in its changes. */
export function indexTree(
  given: StateTree,
  arena: SharedArena = new SharedArena(),
  options: IndexOptions = {},
): TreeIndex {
  const { team = ALONE } = options;
  const tree = shareTree(given, arena);
  const earlier = options.earlier &&
    { ...options.earlier, previous: arena.share("previous", options.earlier.previous) };
  const { parent, end, missingStart, missing } = tree;
  // The next index is made from this one, by when the tree's own columns may have been reused.
  const ownEnd = arena.ints("end", end.length);
  ownEnd.set(end);
  let room = Math.max(
    FIRST_ROOM_PER_CHANGE * tree.changes.length,
    earlier?.index.entries.length ?? 0,
  );
  for (room += MIN_ROOM;; room *= 2) {
    const columns = emptyColumns(tree, room, arena);
    enterRoot(tree, columns);
    passDown(team, indexNodes, { tree, columns, earlier }, tree);
    const { entries, entrySets, close, entriesTaken, closeTaken, entryCount, ...others } = columns;
    if (entriesTaken[0] > room || closeTaken[0] > room) continue;
    return {
      ...{ parent, missingStart, missing, ...others },
      end: ownEnd,
      entryCount: entryCount[0],
      entries: entries.subarray(0, entriesTaken[0]),
      entrySets: entrySets.subarray(0, entriesTaken[0]),
      close: close.subarray(0, closeTaken[0]),
    };
  }
}

function emptyColumns(
  { end, reference }: StateTree,
  room: number,
  arena: SharedArena,
): IndexColumns {
  const close = arena.ints("close", room);
  close[NO_CLOSE_VOTES] = 0;
  return {
    top: arena.shareBytes("top", reference),
    entryFrom: arena.ints("entryFrom", end.length),
    entryTo: arena.ints("entryTo", end.length),
    entries: arena.ints("entries", room),
    entrySets: arena.bytes("entrySets", room),
    closeAt: arena.ints("closeAt", end.length),
    close,
    entriesTaken: arena.ints("entriesTaken", 1),
    closeTaken: arena.ints("closeTaken", 1).fill(NO_CLOSE_VOTES + 1),
    entryCount: arena.ints("entryCount", 1),
  };
}

function enterRoot({ reference, changes, changeStart }: StateTree, columns: IndexColumns): void {
  const { top, entries, entrySets } = columns;
  const count = changeStart[1];
  for (let i = 0; i < count; i++) {
    const site = siteOf(changes[i]);
    const down = ownSet(changes[i]);
    top[site] = (reference[site] & down) || reference[site];
    entries[i] = makeChange(site, down, top[site]);
    entrySets[i] = firstSets(down, reference[site], top[site]);
  }
  columns.entryFrom[0] = 0;
  columns.entryTo[0] = count;
  columns.entriesTaken[0] = count;
  columns.entryCount[0] = count;
}
