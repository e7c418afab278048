/** The one loop of every search. It owns the stop rules, the progress and the checkpoints. */
import { Random } from "../../runtime/random.ts";
import type { Scorer } from "../backend/backend.ts";
import type { Engine, EngineContext, MoveLog } from "../engine.ts";
import { countCladeChanges } from "../model/sample_clades.ts";
import type { NamedShape } from "../model/shapes.ts";
import { dataOf, isUnbuilt, type Tree } from "../model/tree.ts";
import type { Optimized, Settings } from "../optimize_options.ts";
import { UNLIMITED } from "../sparse/moves/jobs.ts";
import type { Checkpoints } from "./checkpoints.ts";
import type { Deadline } from "./deadline.ts";
import { MatrixWorkspace } from "./matrix_workspace.ts";
import { MutationWorkspace } from "./mutation_workspace.ts";
import { type Division, type SearchState, stageForProgress, stateAtStart } from "./search_state.ts";
import type { Workspace } from "./workspace.ts";

/** What the searches of one call share. */
export interface SearchResources {
  readonly scorer: Scorer;
  readonly deadline: Deadline;
  readonly checkpoints?: Checkpoints;
}

/** A search's result, and the other trees of its score that it has met. */
export interface Searched {
  readonly result: Optimized;
  readonly ties: readonly NamedShape[];
}

export interface SearchExtras {
  /** A shape for the start tree to take first. */
  readonly shape?: NamedShape;
  readonly division?: Division;
}

/** `optimize` without its warnings. Time limits and signals come by way of the deadline. */
export function search(
  start: Tree,
  settings: Settings,
  resources: SearchResources,
  extras: SearchExtras = {},
): Promise<Searched> {
  return new Driver(start, settings, resources, extras).run();
}

class Driver implements EngineContext {
  readonly random: Random;
  readonly signal: AbortSignal;
  readonly abortFlag: Int32Array;
  readonly moveLog: MoveLog;
  readonly #began = performance.now();
  readonly #state: SearchState;
  readonly #workspace: Workspace;
  #engine: Engine | undefined;
  /** Set if the search goes on from another process, until it has run the round that was next. */
  #isResuming = false;

  constructor(
    private readonly start: Tree,
    private readonly settings: Settings,
    private readonly resources: SearchResources,
    private readonly extras: SearchExtras,
  ) {
    const { scorer, deadline } = resources;
    const { onMove } = settings;
    const saved = extras.division?.saved;
    this.signal = deadline.signal;
    this.abortFlag = deadline.abortFlag;
    this.random = saved ? Random.resume(saved.random) : new Random(settings.seed);
    this.moveLog = {
      count: saved?.moves ?? 0,
      onMove: onMove && ((move) => onMove({ ...move, round: Math.max(1, this.#state.rounds) })),
    };
    this.#state = { ...saved?.state ?? stateAtStart(settings) };
    if (start.kind === "matrix") {
      this.#workspace = new MatrixWorkspace(start, settings, scorer, this);
      return;
    }
    const workspace = new MutationWorkspace(start, settings, scorer, this, saved?.climb);
    this.#workspace = workspace;
    if (!saved) return;
    this.#engine = workspace.sparseEngine();
    this.#isResuming = true;
  }

  /** Each stage names the next one, so a search that is resumed enters at its own. */
  async run(): Promise<Searched> {
    const state = this.#state;
    if (state.stage === "placing") await this.#place();
    if (state.stage === "climbing") await this.#descend();
    if (state.stage === "drifting") await this.#drift();
    if (state.stage === "deep search") await this.#searchDeeply();
    await this.#settle();
    if (this.signal.aborted) state.stopped = this.resources.deadline.noteCut();

    const finished = await this.#workspace.finish();
    const { startScore, placed, rounds, iterations, stopped } = state;
    const result = {
      ...finished,
      ...{ startScore, placed, rounds, iterations, stopped },
      moves: this.moveLog.count,
      cladeChanges: countCladeChanges(this.start, finished.tree),
      seconds: (performance.now() - this.#began) / 1000,
      backend: this.resources.scorer.name,
    };
    return { result, ties: this.#workspace.ties() };
  }

  readonly report = (done: number): void => {
    const { rounds: round, iterations: iteration } = this.#state;
    const { score } = this.#workspace;
    const stage = stageForProgress(this.#state);
    this.settings.onProgress?.({ stage, round, iteration, done, score, moves: this.moveLog.count });
  };

  readonly checkpoint = async (): Promise<void> => {
    const workspace = this.#workspace;
    const current = { score: workspace.score, tree: (): Tree => workspace.snapshot() };
    await this.resources.checkpoints?.saveIfDue(current);
  };

  async #place(): Promise<void> {
    const state = this.#state;
    const workspace = this.#workspace;
    state.placed = await workspace.start(this.extras.shape);
    state.startScore = workspace.score;
    if (state.placed === 0 && !this.extras.shape) {
      this.resources.checkpoints?.noteInput(workspace.score);
    }
    state.stage = state.radius === 0 || !workspace.canSearch ? "settling" : "climbing";
  }

  /** The default search. */
  async #descend(): Promise<void> {
    const state = this.#state;
    if (!this.#isResuming) {
      const searches = !this.signal.aborted && this.settings.maxRounds > 0;
      const isNew = isUnbuilt(dataOf(this.start));
      if (searches && !isNew) await this.#workspace.rebuildIfPoor?.();
      this.#engine = this.#workspace.engineFor("climbing");
      if (searches) await this.#engine.prepare(state.radius, isNew);
    }
    state.stopped = await this.#climbUntilStopped();
    if (state.stopped !== "converged" && state.rounds > 0 && !this.signal.aborted) {
      this.#workspace.dropEmptyEdges();
    }
    // A deep search goes on from the very tree that the default one gives, and so is never worse.
    if (this.settings.effort === "deep") await this.#settle();
    state.stage = "drifting";
  }

  /** Runs rounds, and returns the rule that has ended them. An abort overrules that in `run`. */
  async #climbUntilStopped(): Promise<Optimized["stopped"]> {
    const { settings } = this;
    const state = this.#state;
    while (!this.signal.aborted && state.rounds < settings.maxRounds) {
      const before = this.#workspace.score;
      const widens = settings.radius < 0 && this.#engine!.exceeds(state.radius);
      if (!await this.#climb() && !widens) return "converged";
      const gain = before - this.#workspace.score;
      if (gain < settings.minImprovement * before) return "minImprovement";

      // As in matOptimize, a negative radius doubles with each round.
      if (settings.radius < 0) state.radius = Math.min(state.radius * 2, UNLIMITED);
    }
    return "maxRounds";
  }

  /** One round. */
  #climb(): Promise<boolean> {
    const state = this.#state;
    const workspace = this.#workspace;
    const { division } = this.extras;
    const climb = workspace instanceof MutationWorkspace ? workspace.climb : undefined;
    // A share of the sources is drawn anew for each search, which no other process could follow.
    if (division && climb && this.settings.sourceShare >= 1) {
      const moves = this.moveLog.count;
      const saved = { state: { ...state }, moves, random: this.random.state, climb: climb.save() };
      climb.moveFinder.answerNextSearch(division.movesOf(saved));
    } else {
      division?.noteUndivided();
    }
    this.#isResuming = false;
    state.rounds++;
    return this.#engine!.climb(state.radius);
  }

  /** The rounds that first take moves of equal score. */
  async #drift(): Promise<void> {
    const state = this.#state;
    const { driftRounds, onDrift, effort, maxRounds } = this.settings;
    while (state.driftRounds < driftRounds && !this.signal.aborted) {
      if (!this.#isResuming) await this.#engine!.drift(state.radius);
      await this.#climb();
      state.driftRounds++;
      await onDrift?.(this.#workspace.snapshot(), state.driftRounds);
    }
    // The last of those rounds may have left a far move, which only a further one finds.
    const checksAgain = driftRounds > 0 && effort !== "deep" && state.stopped === "converged";
    if (checksAgain && state.rounds < maxRounds) state.stopped = await this.#climbUntilStopped();
    state.stage = effort === "deep" && !this.signal.aborted ? "deep search" : "settling";
  }

  /** Goes on past a local optimum. The tree never gets worse, so it is always the best seen. */
  async #searchDeeply(): Promise<void> {
    const { settings, signal } = this;
    const state = this.#state;
    const engine = this.#workspace.engineFor("deep search");
    this.#engine = engine;
    while (state.iterations < settings.iterations && !signal.aborted) {
      state.iterations++;
      await engine.iterate(state.radius);
      this.report(1);
      await this.checkpoint();
    }

    // The tree that is written must be a local optimum. A random share of sources can never show
    // that.
    while (!signal.aborted) {
      if (!await this.#climb() || settings.sourceShare < 1) break;
    }
    if (signal.aborted) this.#workspace.dropEmptyEdges();
    state.stopped = "maxRounds";
    state.stage = "settling";
  }

  /** A search that has run to its end also checks the tree that settling leaves. */
  async #settle(): Promise<void> {
    const state = this.#state;
    if (this.#isResuming) await this.#climbUntilStopped();
    const goesOn = state.stopped === "converged" || this.settings.effort === "deep";
    while (state.rounds > 0 && this.#workspace.settle()) {
      if (!goesOn || this.signal.aborted) continue;
      this.#engine = this.#workspace.engineFor("climbing");
      await this.#climbUntilStopped();
    }
  }
}
