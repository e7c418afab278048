import { SIDEWAYS_ROUNDS } from "../moves/quick_search.ts";
import type { Solved } from "../moves/solver.ts";
import { BUILD, byScore, type ColumnSolver, DRIFT, fuseWith } from "./breeding.ts";

/**
 * A large tree has so many independent parts that the luck of one start evens out. So the starts
 * share this many taxa between them, which also keeps their time in proportion to the taxa.
 */
const TAXA_OF_ALL_STARTS = 1000;
const MAX_STARTS = 16;

/**
 * Improves a tree that was just built. One climb ends on whichever island of trees its order of
 * addition leads to, and on rugged data those differ by several steps in a thousand. So further
 * trees are built, and the best of them takes from the others each part that they have solved
 * better.
 */
export async function fuseStarts(solver: ColumnSolver, first: Int32Array): Promise<Solved> {
  const count = Math.min(MAX_STARTS, Math.round(TAXA_OF_ALL_STARTS / solver.columns.taxa));
  if (count <= 1) return await solver.solve(first, [{ kind: "drift", rounds: SIDEWAYS_ROUNDS }]);

  const trees = await Promise.all([
    solver.solve(first, [DRIFT]),
    ...Array.from({ length: count - 1 }, () => solver.solve(undefined, [BUILD, DRIFT])),
  ]);
  return await solver.solve(byScore(trees)[0].back, [fuseWith(trees), DRIFT]);
}
