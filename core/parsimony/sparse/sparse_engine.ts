import type { Engine, EngineContext } from "../engine.ts";
import { Drift } from "./climb/drift.ts";
import type { HillClimb } from "./climb/hill_climb.ts";
import type { FoundMoves } from "./climb/move_finder.ts";
import { prepareStart } from "./climb/prepare.ts";
import { addUnplaced } from "./climb/stepwise_addition.ts";

// The shares of a round's remaining progress that its first search takes, and each later one.
const FIRST_SEARCH_SHARE = 0.4;
const FOLLOW_UP_SHARE = 0.2;

/** The searches in one deep iteration. Only the first is from every source. */
const SEARCHES_PER_ITERATION = 8;

/** The engine for a tree of mutations. It searches by an index of where each base can be. */
export class SparseEngine implements Engine {
  readonly #deepDrift: Drift;

  constructor(
    protected readonly tree: HillClimb,
    private readonly unplaced: readonly number[],
    protected readonly context: EngineContext,
  ) {
    this.#deepDrift = new Drift(tree);
  }

  get score(): number {
    return this.tree.score;
  }

  build(): Promise<void> {
    return addUnplaced(this.tree, this.unplaced, this.context.report);
  }

  prepare(radius: number): Promise<void> {
    return prepareStart(this.tree, radius);
  }

  /**
   * Searches from every source, then near its own edits until nothing gains, and then contracts
   * the edges without a mutation.
   */
  async climb(radius: number): Promise<boolean> {
    const { tree, context } = this;
    const { signal } = context;
    // How many searches will follow is not known, so each takes a share of the progress that is
    // left.
    let left = 1;
    const progressOf = (share: number): (done: number) => void => {
      const from = 1 - left;
      const span = left * share;
      left -= span;
      return (done) => context.report(from + done * span);
    };

    let changed = false;
    let found: FoundMoves = {
      proposals: await tree.moveFinder.find(undefined, radius, progressOf(FIRST_SEARCH_SHARE)),
    };
    while (await tree.applyMoves(found)) {
      changed = true;
      context.report(1 - left);
      if (signal.aborted) break;
      await context.checkpoint();
      found = await tree.moveFinder.followUp(radius, progressOf(FOLLOW_UP_SHARE));
    }
    if (!signal.aborted && tree.contractEmptyEdges()) changed = true;
    context.report(1);
    return changed;
  }

  exceeds(radius: number): boolean {
    return radius <= 2 * this.tree.snapshot().height;
  }

  drift(radius: number): Promise<void> {
    return new Drift(this.tree).step("all", radius, this.context.report);
  }

  async iterate(radius: number): Promise<void> {
    const { signal, report } = this.context;
    for (let i = 0; i < SEARCHES_PER_ITERATION && !signal.aborted; i++) {
      const onProgress = (done: number): void => report((i + done) / SEARCHES_PER_ITERATION);
      await this.#deepDrift.step(i === 0 ? "all" : "recent", radius, onProgress);
    }
  }
}
