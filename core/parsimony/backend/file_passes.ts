import { MAT_PASSES } from "../../formats/mat/passes.ts";
import type { Pass } from "../../runtime/threads/team.ts";
import { listAmbiguousLeaves } from "../model/ambiguous_calls.ts";
import { moveRows } from "../model/move_to_sites.ts";
import { replayNodes } from "../model/replay_mutations.ts";

/** The passes from a file to a tree and back. Loading them would double a worker's start. */
export const FILE_PASSES: readonly Pass<never>[] = [
  ...MAT_PASSES,
  ...[replayNodes, moveRows, listAmbiguousLeaves],
];
