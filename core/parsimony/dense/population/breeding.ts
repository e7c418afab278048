/** The steps by which whole trees are bred. */
import type { Columns } from "../columns/columns.ts";
import type { Solved, Step } from "../moves/solver.ts";

/** Some columns, and a backend that runs steps on them, each time with a new seed. */
export interface ColumnSolver {
  readonly columns: Columns;
  solve(back: Int32Array | undefined, steps: readonly Step[]): Promise<Solved>;
}

export const BUILD: Step = { kind: "build" };

export const DRIFT: Step = { kind: "drift", rounds: 1 };

export function fuseWith(donors: readonly Solved[]): Step {
  return { kind: "fuse", donors: donors.map(({ back }) => back) };
}

export function byScore(members: Solved[]): Solved[] {
  return members.sort((a, b) => a.score - b.score);
}
