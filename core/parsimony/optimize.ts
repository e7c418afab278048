import { BackendError, UsageError } from "../runtime/errors.ts";
import { DEFAULT_SEED, Random } from "../runtime/random.ts";
import { type BackendOptions, leaseScorer } from "./backend_options.ts";
import { HillClimb } from "./hill_climb.ts";
import { score } from "./score.ts";
import { UNLIMITED } from "./search/jobs.ts";
import { dataOf, makeTree, type Tree } from "./tree.ts";

/** Options of `optimize`. */
export interface OptimizeOptions extends BackendOptions {
  /**
   * The most edges from a source's parent to its destination. A negative radius starts at its
   * size and doubles each round, and 0 only reassigns states. By default there is no limit.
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
  /** Orders the moves that gain equally. By default 1. */
  seed?: number;
  /** Ends the search early. The call still returns, with the best tree so far. */
  signal?: AbortSignal;
  /** Told how the search is going, many times in a long round. */
  onProgress?: (progress: OptimizeProgress) => void;
  /** Given the best tree so far, when it has improved and `checkpointSeconds` have passed. */
  onCheckpoint?: (tree: Tree) => void | Promise<void>;
  /** The least time between checkpoints. By default 600. */
  checkpointSeconds?: number;
}

/** How far `optimize` has come. */
export interface OptimizeProgress {
  /** From 1. */
  readonly round: number;
  /** The share of this round's sources that has been searched, from 0 to 1. */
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
  /** The moves applied. */
  readonly moves: number;
  /** The time that the call took. */
  readonly seconds: number;
  /** Why the search ended: no move within the radius gains, or the option of that name. */
  readonly stopped: "converged" | "minImprovement" | "maxRounds" | "maxSeconds" | "signal";
  /** What did the scoring, at the end. */
  readonly backend: "cpu" | "gpu";
}

/** `setTimeout` takes no longer delay: about 24 days. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/**
 * Lowers a tree's parsimony score by subtree moves, until no move helps. The start tree is left
 * as it is.
 *
 * ```ts
 * import { optimize, readTree } from "@coppice/coppice";
 *
 * const tree = await readTree({ newick: "examples/outbreak.nwk", vcf: "examples/outbreak.vcf" });
 * const { startScore, score } = await optimize(tree, { maxSeconds: 60 });
 * console.log(`${startScore} → ${score}`);
 * ```
 */
export async function optimize(start: Tree, options: OptimizeOptions = {}): Promise<Optimized> {
  const began = performance.now(), settings = withDefaults(options);
  using lease = leaseScorer(options);
  using limit = timeLimit(settings.maxSeconds);
  const { scorer } = lease, { fewestReversions } = settings;
  const signal = AbortSignal.any([limit.signal, ...options.signal ? [options.signal] : []]);
  const random = new Random(settings.seed);
  const climb = new HillClimb(dataOf(start), { scorer, random, fewestReversions, signal });
  const startScore = climb.score, checkpoint = checkpointer(climb, settings);

  let rounds = 0, radius = Math.min(Math.abs(settings.radius), UNLIMITED);
  const report = (done: number): void =>
    options.onProgress?.({ round: rounds, done, score: climb.score, moves: climb.moves });

  /** Returns whether the tree changed. */
  async function runRound(): Promise<boolean> {
    let changed = false, proposals = await climb.findMoves("all", radius, report);
    while (await climb.applyMoves(proposals) || (!signal.aborted && climb.contractEmptyEdges())) {
      changed = true;
      report(1);
      if (signal.aborted) break;
      await checkpoint();
      proposals = await climb.findMoves("near edits", radius, () => report(1));
    }
    return changed;
  }

  async function runRounds(): Promise<Optimized["stopped"]> {
    if (radius === 0) return "converged";
    if (!signal.aborted && settings.maxRounds > 0) await climb.prepare(radius);
    while (!signal.aborted) {
      if (rounds >= settings.maxRounds) return "maxRounds";
      const before = climb.score, widens = settings.radius < 0 && radius <= 2 * climb.height;
      rounds++;
      const changed = await runRound();
      if (signal.aborted) break;
      if (!changed && !widens) return "converged";
      if (before - climb.score < settings.minImprovement * before) return "minImprovement";
      if (settings.radius < 0) radius = Math.min(radius * 2, UNLIMITED);
    }
    return options.signal?.aborted ? "signal" : "maxSeconds";
  }

  const stopped = await runRounds(), tree = makeTree(climb.current());
  const rescored = signal.aborted ? climb.score : (await score(tree, { backend: scorer })).score;
  if (rescored !== climb.score) {
    throw new BackendError(
      `the search ended at ${climb.score}, but the ${scorer.name} scores its tree at ${rescored}. ` +
        "This is a fault in coppice or in the device's driver.",
    );
  }
  const seconds = (performance.now() - began) / 1000, { moves } = climb;
  return {
    tree,
    startScore,
    score: rescored,
    rounds,
    moves,
    seconds,
    stopped,
    backend: scorer.name,
  };
}

type Numbers =
  | "radius"
  | "minImprovement"
  | "maxRounds"
  | "maxSeconds"
  | "seed"
  | "checkpointSeconds";
type Settings = OptimizeOptions & Required<Pick<OptimizeOptions, Numbers | "fewestReversions">>;

function withDefaults(options: OptimizeOptions): Settings {
  const number = (name: Numbers, fallback: number, whole: boolean): number => {
    const value = options[name] ?? fallback, least = name === "radius" ? -Infinity : 0;
    if (value >= least && (!whole || Math.floor(value) === value)) return value;
    const needed = `${whole ? "a whole" : "a"} number${least === 0 ? " from 0 up" : ""}`;
    throw new UsageError(`${name} is ${value}; give ${needed}`);
  };
  return {
    ...options,
    radius: number("radius", Infinity, true),
    minImprovement: number("minImprovement", 0, false),
    maxRounds: number("maxRounds", 1000, true),
    maxSeconds: number("maxSeconds", Infinity, false),
    seed: number("seed", DEFAULT_SEED, true),
    checkpointSeconds: number("checkpointSeconds", 600, false),
    fewestReversions: options.fewestReversions ?? true,
  };
}

function timeLimit(seconds: number): { signal: AbortSignal } & Disposable {
  const controller = new AbortController(), ms = seconds * 1000;
  const timer = ms <= LONGEST_TIMER_MS ? setTimeout(() => controller.abort(), ms) : undefined;
  if (ms === 0) controller.abort();
  return { signal: controller.signal, [Symbol.dispose]: (): void => clearTimeout(timer) };
}

function checkpointer(climb: HillClimb, settings: Settings): () => Promise<void> {
  const { onCheckpoint, checkpointSeconds } = settings;
  let savedAt = performance.now(), savedScore = climb.score;
  return async () => {
    if (!onCheckpoint || climb.score === savedScore) return;
    if (performance.now() - savedAt < checkpointSeconds * 1000) return;
    await onCheckpoint(makeTree(climb.current()));
    savedAt = performance.now();
    savedScore = climb.score;
  };
}
