import { arrayOf, checkOption, wholeNumber } from "../../runtime/options.ts";
import { Random } from "../../runtime/random.ts";
import type { Scorer } from "../backend/backend.ts";
import { makeTree, type NamedShape, type TreeData } from "../model/tree.ts";
import { isUnrestricted, type OptimizeProgress, type Settings } from "../optimize_options.ts";
import { HillClimb } from "../sparse/climb/hill_climb.ts";
import { UNLIMITED } from "../sparse/moves/jobs.ts";
import { Checkpoints } from "./checkpoints.ts";
import { fitsColumns, isDense } from "./cut_sector.ts";
import { Deadline } from "./deadline.ts";

/** One call of `optimize`: what its stages share. */
export class SearchContext implements Disposable {
  readonly climb: HillClimb;
  readonly random: Random;
  /** Aborted by the caller or by the time limit. */
  readonly signal: AbortSignal;
  /** The same in shared memory, for jobs on other threads: 1 once aborted. */
  readonly abortFlag: Int32Array;
  /** The present limit on a move's distance. */
  radius: number;
  rounds = 0;
  iterations = 0;
  /** Some other trees of the best score that the search has met. */
  ties: () => NamedShape[] = () => [];
  readonly #deadline: Deadline;
  readonly #checkpoints: Checkpoints;
  #leaves: number | undefined;

  constructor(readonly start: TreeData, readonly settings: Settings, readonly scorer: Scorer) {
    const { onMove, frozen = [] } = settings;

    checkOption("frozen", frozen, arrayOf(wholeNumber({ min: 0, max: start.names.length - 1 })));
    this.#deadline = new Deadline(settings.maxSeconds, settings.signal);
    this.signal = this.#deadline.signal;
    this.abortFlag = this.#deadline.abortFlag;

    this.random = new Random(settings.seed);
    this.radius = Math.min(Math.abs(settings.radius), UNLIMITED);
    this.climb = new HillClimb(start, {
      scorer,
      random: this.random,
      signal: this.signal,
      fewestReversions: settings.fewestReversions,
      keepsRoot: !settings.moveRoot,
      frozen: new Set(frozen),
      sourceShare: settings.sourceShare,
      sourceRandom: new Random(settings.sourceSeed),
      onMove: onMove && ((move) => onMove({ ...move, round: Math.max(1, this.rounds) })),
    });
    this.#checkpoints = new Checkpoints(settings, this.climb.score);
  }

  get abortReason(): "signal" | "maxSeconds" {
    return this.#deadline.reason;
  }

  /** Whether any node may go anywhere. The steps that rebuild many nodes at once need that. */
  get isUnrestricted(): boolean {
    return isUnrestricted(this.settings);
  }

  get isDense(): boolean {
    return isDense(this.climb.score, this.leaves, this.start.positions.length);
  }

  /** Whether the whole tree can be solved as columns. Labelled nodes would not survive that. */
  get fitsColumns(): boolean {
    const { positions, annotations } = this.start;
    return annotations.size === 0 && fitsColumns(this.leaves, positions.length);
  }

  /** Whether all samples but one came unplaced, so that there is no tree to respect. */
  get buildsTree(): boolean {
    return this.start.unplaced?.length === this.leaves - 1;
  }

  get leaves(): number {
    this.#leaves ??= this.start.names.reduce((count, name) => name ? count + 1 : count, 0);
    return this.#leaves;
  }

  get #stage(): OptimizeProgress["stage"] {
    if (this.iterations > 0) return "deep search";
    return this.rounds > 0 ? "climbing" : "placing";
  }

  /** Tells the caller the share of the current round, iteration or placement that is done. */
  readonly report = (done: number): void => {
    const { score, moves } = this.climb;
    const { iterations: iteration } = this;
    this.settings.onProgress?.({
      stage: this.#stage,
      round: this.rounds,
      iteration,
      done,
      score,
      moves,
    });
  };

  /** Hands the tree to the caller, if it has improved and that is due. */
  checkpoint(): Promise<void> {
    return this.#checkpoints.offer(this.climb.score, () => makeTree(this.climb.current()));
  }

  [Symbol.dispose](): void {
    this.#deadline[Symbol.dispose]();
  }
}
