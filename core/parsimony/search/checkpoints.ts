import type { Tree } from "../model/tree.ts";
import type { Settings } from "../optimize_options.ts";

/** A tree that may be saved. It is made only if it is. */
export interface Candidate {
  readonly score: number;
  tree(): Tree;
}

/** One clock for all the searches of a call. It hands the caller the best tree when that is due. */
export class Checkpoints {
  #savedAt = performance.now();
  /** The lowest score that the caller has, from its own input or from a checkpoint. */
  #savedScore = Infinity;
  #bestFinished: Candidate | undefined;
  #latestSave: Promise<void> = Promise.resolve();

  constructor(private readonly settings: Pick<Settings, "onCheckpoint" | "checkpointSeconds">) {}

  /** Notes the score of a tree that the caller gave, and so need not be given back. */
  noteInput(score: number): void {
    this.#savedScore = Math.min(this.#savedScore, score);
  }

  /** Takes the result of a search that has ended. If it is not due now, it waits until it is. */
  keep(finished: Candidate): Promise<void> {
    if (finished.score < (this.#bestFinished?.score ?? Infinity)) this.#bestFinished = finished;
    return this.saveIfDue();
  }

  /** `current` is the tree of a search under way, which can be had only during this call. */
  async saveIfDue(current?: Candidate): Promise<void> {
    const finished = this.#bestFinished;
    const best = finished && finished.score <= (current?.score ?? Infinity) ? finished : current;
    const isDue = performance.now() - this.#savedAt >= this.settings.checkpointSeconds * 1000;
    if (best && best.score < this.#savedScore && isDue) await this.save(best);
  }

  /** Searches run side by side, so each save waits for the one before it. */
  async save(candidate: Candidate): Promise<void> {
    const { onCheckpoint } = this.settings;
    if (!onCheckpoint) return;
    const tree = candidate.tree();
    this.#savedScore = Math.min(this.#savedScore, candidate.score);
    this.#savedAt = performance.now();
    this.#latestSave = this.#latestSave.then(() => onCheckpoint(tree));
    await this.#latestSave;
    this.#savedAt = performance.now();
  }
}
