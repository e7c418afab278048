import { type TaskOptions, warn } from "../../runtime/task.ts";
import { warnOfOutgroup } from "../model/rooting.ts";
import { dataOf } from "../model/tree.ts";
import type { Optimized } from "../optimize_options.ts";

export function warnAboutResult(result: Optimized, options: Pick<TaskOptions, "onWarn">): void {
  const { outgroupIsClade, placed, rounds, stopped } = result;
  if (result.rootMoved) warn(options, "rootMoved", "the root moved towards the reference");
  warnOfExtraMutations(result, options);
  if (outgroupIsClade === false) warnOfOutgroup(options);
  if (placed > 0 && rounds === 0 && (stopped === "signal" || stopped === "maxSeconds")) {
    warnOfStoppedPlacement(options);
  }
}

export function warnOfStoppedPlacement(options: Pick<TaskOptions, "onWarn">): void {
  const message = "stopped before the first round; samples not yet placed hang from the root";
  warn(options, "placementStopped", message);
}

/** See `annotate` for why a tree may have more mutations than its score. */
export function warnOfExtraMutations(
  { tree, score }: Pick<Optimized, "tree" | "score">,
  options: Pick<TaskOptions, "onWarn">,
): void {
  const data = dataOf(tree);
  if (data.kind === "matrix" || !data.assignment) return;
  const extra = data.assignment.changes.length - score;
  if (extra === 0) return;
  warn(
    options,
    "extraMutations",
    `the tree has ${extra} mutation(s) more than its score, so that the root and the clades that ` +
      "revert its mutations keep their own",
  );
}
