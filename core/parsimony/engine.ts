/** What the driver of a search and the two engines know of one another. */
import type { Random } from "../runtime/random.ts";

/** A move that `optimize` made. Inner nodes have no names, so a leaf stands for each subtree. */
export interface AppliedMove {
  /** A leaf in the subtree that moved. */
  readonly source: string;
  /** A leaf below the edge that it moved to. */
  readonly destination: string;
  /** The round that made it. */
  readonly round: number;
  /** Negative, or 0 for drift. */
  readonly scoreChange: number;
  /** In edges. */
  readonly distance: number;
  /** The leaves that moved. */
  readonly leaves: number;
}

/** Only the driver counts rounds, so it adds that. */
export type LoggedMove = Omit<AppliedMove, "round">;

/** The moves of one search, by whichever engine. */
export interface MoveLog {
  count: number;
  /** Without a listener, no engine takes the time to describe its moves. */
  readonly onMove?: (move: LoggedMove) => void;
}

/** What the driver lends an engine. */
export interface EngineContext {
  /** The source of all of the search's random choices. */
  readonly random: Random;
  /** Once it is aborted, a step ends soon, and leaves a tree with all its samples. */
  readonly signal: AbortSignal;
  /** The same in shared memory, for jobs on other threads: 1 once aborted. */
  readonly abortFlag: Int32Array;
  readonly moveLog: MoveLog;
  /** Takes the share of the present step that is done. */
  report(done: number): void;
  /** To be called within a long step, where the tree is whole and may be saved. */
  checkpoint(): Promise<void>;
}

/**
 * A tree, and the steps that lower its score. No step raises it. An engine knows no stop rule, no
 * clock and no listener: the driver decides which step comes next.
 */
export interface Engine {
  readonly score: number;
  /** Adds the samples that have no place yet, by stepwise addition. */
  build(): Promise<void>;
  /** Readies the tree for its first round. One that `isNew` has no shape to respect. */
  prepare(radius: number, isNew: boolean): Promise<void>;
  /** A round. Returns false if it has changed nothing, and so shown that no move gains. */
  climb(radius: number): Promise<boolean>;
  /** Whether some moves go farther than a radius allows. */
  exceeds(radius: number): boolean;
  /** Takes moves of equal score. */
  drift(radius: number): Promise<void>;
  /** One iteration of the deep search. */
  iterate(radius: number): Promise<void>;
}
