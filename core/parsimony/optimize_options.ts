import { anyNumber, checkOptions, oneOf, wholeNumber } from "../runtime/options.ts";
import { DEFAULT_SEED } from "../runtime/random.ts";
import type { Progress, TaskOptions } from "../runtime/task.ts";
import type { BackendOptions } from "./backend/lease.ts";
import type { AppliedMove } from "./engine.ts";
import type { Tree } from "./model/tree.ts";
import { UNLIMITED } from "./sparse/moves/jobs.ts";

/** Options of `optimize`. */
export interface OptimizeOptions extends BackendOptions, TaskOptions<OptimizeProgress> {
  /** `"deep"` goes on past the first tree that no move improves. By default `"default"`. */
  effort?: "default" | "deep";
  /** The deep search's iterations. By default no limit with `maxSeconds`, and 20 without. */
  iterations?: number;
  /** Rounds that also take moves of equal score, after the search has stalled. By default 0. */
  driftRounds?: number;
  /** Given the tree after each of those rounds, numbered from 1. */
  onDrift?: (tree: Tree, round: number) => void | Promise<void>;
  /** The share of the nodes, drawn anew for each search, that may move. By default 1. */
  sourceShare?: number;
  /** The seed of that draw. By default `seed`. */
  sourceSeed?: number;
  /** Nodes of the start tree that are never moved themselves. */
  frozen?: readonly number[];
  /**
   * Lets the root move towards the reference where that saves mutations, and subtrees be re-rooted
   * within labelled clades. By default the root of a tree that has a reference stays.
   */
  moveRoot?: boolean;
  /** Samples to root the result on. With a reference, rooting can change the score. */
  outgroup?: readonly string[];
  /** Told of each SPR or TBR move of the rounds and of drift. Annealing and fusing make none. */
  onMove?: (move: AppliedMove) => void;
  /**
   * The maximum number of edges from a source's parent to its destination. A negative radius starts
   * at its size and doubles each round, and 0 only reassigns states. By default there is no limit.
   */
  radius?: number;
  /** Stop after a round that gains less than this share of the score. By default 0. */
  minImprovement?: number;
  /** Stop after this many rounds. By default 1000. */
  maxRounds?: number;
  /** Stop searching after this many seconds. By default there is no limit. */
  maxSeconds?: number;
  /** Among equally parsimonious states, take those with the fewest reversions. By default, yes. */
  fewestReversions?: boolean;
  /** The seed of all random choices. By default 1. */
  seed?: number;
  /** Ends the search early. The call still returns, with the best tree so far. */
  signal?: AbortSignal;
  /** Told how the search is going, many times in a long round. */
  onProgress?: (progress: OptimizeProgress) => void;
  /** Given the best tree so far, when it has improved and `checkpointSeconds` have passed. */
  onCheckpoint?: (tree: Tree) => void | Promise<void>;
  /** The minimum time between checkpoints. By default 600. */
  checkpointSeconds?: number;
}

/** How far `optimize` has come. */
export interface OptimizeProgress extends Progress {
  /** What is being done. */
  readonly stage: "placing" | "climbing" | "deep search";
  /** From 1; 0 while samples are placed. */
  readonly round: number;
  /** The deep search's iteration, from 1; 0 before it. */
  readonly iteration: number;
  /** The share of this round, iteration or placement that is done, from 0 to 1. */
  readonly done: number;
  /** The score now. */
  readonly score: number;
  /** The moves applied so far. */
  readonly moves: number;
}

/** The result of `optimize`. */
export interface Optimized {
  /** The best tree found. */
  readonly tree: Tree;
  /** The parsimony score of the start tree, which can be less than the mutations in its file. */
  readonly startScore: number;
  /** The parsimony score of `tree`. */
  readonly score: number;
  /** The rounds begun. A round searches from every source, then follows up on its own moves. */
  readonly rounds: number;
  /** The iterations of the deep search. */
  readonly iterations: number;
  /** The samples placed by stepwise addition. `startScore` includes them. */
  readonly placed: number;
  /** With an outgroup: whether it is a clade. If not, the root is where it comes closest to one. */
  readonly outgroupIsClade?: boolean;
  /** With `moveRoot`: whether the root has lost any of its mutations. Otherwise false. */
  readonly rootMoved: boolean;
  /** The start tree's samples that now have another clade in any annotation column. */
  readonly cladeChanges: number;
  /** The moves applied. */
  readonly moves: number;
  /** The time that the call took. */
  readonly seconds: number;
  /**
   * Why the search ended: no move within the radius gains, or a limit. `iterations` counts as
   * `maxRounds`. The best result of a batch has `signal` or `maxSeconds` if any part was cut short.
   */
  readonly stopped: "converged" | "minImprovement" | "maxRounds" | "maxSeconds" | "signal";
  /** What did the scoring, at the end. */
  readonly backend: "cpu" | "gpu";
}

/** The deep iterations of a search that has no time limit. */
export const DEFAULT_ITERATIONS = 20;

const DEFAULTS = {
  driftRounds: 0,
  sourceShare: 1,
  radius: Infinity,
  minImprovement: 0,
  maxRounds: 1000,
  maxSeconds: Infinity,
  seed: DEFAULT_SEED,
  checkpointSeconds: 600,
  fewestReversions: true,
};

/** The options, with a value for each one that has a default. */
export type Settings = OptimizeOptions & typeof DEFAULTS & { iterations: number };

export function resolveOptions(options: OptimizeOptions): Settings {
  const given: OptimizeOptions = Object.fromEntries(
    Object.entries(options).filter(([, value]) => value !== undefined && value !== null),
  );
  const count = wholeNumber({ min: 0, orInfinity: true });
  const amount = anyNumber({ min: 0, orInfinity: true });
  checkOptions(given, {
    effort: oneOf(["default", "deep"]),
    iterations: count,
    driftRounds: count,
    sourceShare: amount,
    sourceSeed: count,
    radius: wholeNumber({ orInfinity: true }),
    minImprovement: amount,
    maxRounds: count,
    maxSeconds: amount,
    seed: count,
    checkpointSeconds: amount,
  });

  const settings = { ...DEFAULTS, ...given };
  const iterations = settings.maxSeconds < Infinity ? Infinity : DEFAULT_ITERATIONS;
  return { iterations, ...settings };
}

/** Whether any node may go anywhere. */
export function isUnrestricted({ radius, frozen, sourceShare }: Settings): boolean {
  return radius >= UNLIMITED && !frozen?.length && sourceShare >= 1;
}
