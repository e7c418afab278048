import type { Optimized, OptimizeProgress, Settings } from "../optimize_options.ts";
import type { SavedClimb } from "../sparse/climb/hill_climb.ts";
import { UNLIMITED } from "../sparse/moves/jobs.ts";
import type { Proposal } from "../sparse/moves/proposals.ts";

/** How far a search has come. It is plain data, so that another process can go on from it. */
export interface SearchState {
  stage: "placing" | "climbing" | "drifting" | "deep search" | "settling";
  startScore: number;
  placed: number;
  rounds: number;
  /** The rounds of drift that have ended. */
  driftRounds: number;
  iterations: number;
  /** The present limit on a move's distance. */
  radius: number;
  stopped: Optimized["stopped"];
}

/** A search of a tree of mutations, as it stands before a round. */
export interface SavedSearch {
  readonly state: Readonly<SearchState>;
  readonly moves: number;
  readonly random: number;
  readonly climb: SavedClimb;
}

/** Hands the first search of each of the sparse engine's rounds to other processes. */
export interface Division {
  /** Where an earlier process left off. */
  readonly saved?: SavedSearch;
  /** The moves of all the sources. If they are not known yet, it throws, which ends the search. */
  movesOf(search: SavedSearch): Proposal[];
  /** Is told before each round that this process has to search alone. */
  noteUndivided(): void;
}

export function stateAtStart({ radius }: Settings): SearchState {
  return {
    stage: "placing",
    startScore: 0,
    placed: 0,
    rounds: 0,
    driftRounds: 0,
    iterations: 0,
    radius: Math.min(Math.abs(radius), UNLIMITED),
    stopped: "converged",
  };
}

export function stageForProgress({ iterations, rounds }: SearchState): OptimizeProgress["stage"] {
  if (iterations > 0) return "deep search";
  return rounds > 0 ? "climbing" : "placing";
}
