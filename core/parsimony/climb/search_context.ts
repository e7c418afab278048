import { sharedInts } from "../../runtime/collections/arena.ts";
import { arrayOf, checkOption, wholeNumber } from "../../runtime/options.ts";
import { Random } from "../../runtime/random.ts";
import type { Scorer } from "../backend/backend.ts";
import { fitsColumns } from "../dense/sector.ts";
import type { OptimizeProgress, Settings } from "../optimize_options.ts";
import { UNLIMITED } from "../search/jobs.ts";
import { makeTree, type TreeData } from "../tree/tree.ts";
import { HillClimb } from "./hill_climb.ts";

/** `setTimeout` takes no longer delay: about 24 days. */
const MAX_TIMER_MS = 2 ** 31 - 1;

/** One call of `optimize`: what its stages share. */
export class SearchContext implements Disposable {
  readonly climb: HillClimb;
  readonly random: Random;
  /** Aborted by the caller or by the time limit. */
  readonly signal: AbortSignal;
  /** The same in shared memory, for jobs on other threads: 1 once aborted. */
  readonly abortFlag = sharedInts(1);
  /** The present limit on a move's distance. */
  radius: number;
  rounds = 0;
  iterations = 0;
  readonly #timer: ReturnType<typeof setTimeout> | undefined;
  #saved: { at: number; score: number };
  #leaves: number | undefined;

  constructor(readonly start: TreeData, readonly settings: Settings, readonly scorer: Scorer) {
    const { onMove, frozen = [] } = settings;
    const limit = new AbortController();
    checkOption("frozen", frozen, arrayOf(wholeNumber({ min: 0, max: start.names.length - 1 })));
    const ms = settings.maxSeconds * 1000;
    if (ms === 0) limit.abort();
    else if (ms <= MAX_TIMER_MS) this.#timer = setTimeout(() => limit.abort(), ms);
    this.signal = AbortSignal.any([limit.signal, ...settings.signal ? [settings.signal] : []]);
    this.abortFlag[0] = +this.signal.aborted;
    this.signal.addEventListener("abort", () => Atomics.store(this.abortFlag, 0, 1));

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
    this.#saved = { at: performance.now(), score: this.climb.score };
  }

  get abortReason(): "signal" | "maxSeconds" {
    return this.settings.signal?.aborted ? "signal" : "maxSeconds";
  }

  /** Whether any node may go anywhere. The steps that rebuild many nodes at once need that. */
  get isUnrestricted(): boolean {
    const { radius, frozen, sourceShare } = this.settings;
    return radius >= UNLIMITED && !frozen?.length && sourceShare >= 1;
  }

  /** Whether an edge has about as many changes as a row of columns has 128-bit vectors, or more. */
  get isDense(): boolean {
    const { score } = this.climb;
    return score > 0 && score * 128 >= this.leaves * this.start.positions.length;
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
  async checkpoint(): Promise<void> {
    const { onCheckpoint, checkpointSeconds } = this.settings;
    const { score } = this.climb;
    if (!onCheckpoint || score === this.#saved.score) return;
    if (performance.now() - this.#saved.at < checkpointSeconds * 1000) return;
    await onCheckpoint(makeTree(this.climb.current()));
    this.#saved = { at: performance.now(), score };
  }

  [Symbol.dispose](): void {
    clearTimeout(this.#timer);
  }
}
