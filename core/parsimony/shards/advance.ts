/** One step of a divided search: from the last one to the next round whose moves are not given. */
import { staleError } from "../../formats/shards/shard.ts";
import { quoteSome } from "../../runtime/errors.ts";
import { type TaskOptions, warn } from "../../runtime/task.ts";
import type { AppliedMove } from "../engine.ts";
import type { Tree } from "../model/tree.ts";
import type { Optimized, Settings } from "../optimize_options.ts";
import { search, type SearchResources } from "../search/driver.ts";
import { type MoveFiles, RoundNeeded } from "./move_files.ts";
import type { MoveFile, SavedStep } from "./round_files.ts";

/** How far one process has taken a search. */
export interface Advance extends Pick<SavedStep, "log" | "isRootFree"> {
  readonly reached: Optimized | RoundNeeded;
  /** Whether any round was left to other processes, or will be. */
  readonly isDivided: boolean;
  readonly unused: readonly MoveFile[];
}

export async function advance(
  start: Tree,
  settings: Settings,
  resources: SearchResources,
  given: MoveFiles,
): Promise<Advance> {
  const { lastStep } = given;
  const advanceWith = async (isRootFree: boolean): Promise<Advance> => {
    const log = [...lastStep?.log ?? []];
    const division = given.divide();
    const moveRoot = isRootFree || settings.moveRoot;
    const own = { ...settings, moveRoot, onMove: (move: AppliedMove) => log.push(move) };
    const reached = await search(start, own, resources, { division }).then(
      ({ result }) => result,
      (error) => error instanceof RoundNeeded ? error : Promise.reject(error),
    );
    return { reached, log, isRootFree, unused: division.unused(), isDivided: division.wasAsked() };
  };

  const step = await advanceWith(lastStep?.isRootFree ?? false);
  if (lastStep || step.unused.length === 0 || settings.moveRoot !== undefined) return step;
  // Files of version 1 do not say how the root was treated. Moves that fit only a search with a
  // free root come from one that began so, and it goes on so.
  const free = await advanceWith(true);
  return free.unused.length < step.unused.length ? free : step;
}

export function warnAboutStep(
  step: Advance,
  given: MoveFiles,
  options: Pick<TaskOptions, "onWarn">,
): void {
  const { unused, reached } = step;
  // Other stop rules have ended the search before the round that these files were made for.
  const stale = unused.find(({ carried }) => carried);
  if (stale) throw staleError(stale);
  if (step.isRootFree && !given.lastStep) {
    const message = "these moves come from a search that lets the root move, which goes on so";
    warn(options, "rootFree", message);
  }
  if (unused.length > 0) {
    const names = quoteSome(unused.map(({ name }) => name));
    const remedy = reached instanceof RoundNeeded
      ? "is to be searched again"
      : "was searched again";
    warn(
      options,
      "movesUnused",
      `${names}: these moves of an earlier release are for a tree that this search does not reach, ` +
        `so their round ${remedy}`,
    );
  }
  if (!step.isDivided && (reached instanceof RoundNeeded || reached.rounds > 0)) {
    const message = "this search runs whole in its last step: only the rounds of sparse data, " +
      "from all sources, can be divided";
    warn(options, "roundsNotDivided", message);
  }
}
