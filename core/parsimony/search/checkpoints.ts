import type { Tree } from "../model/tree.ts";
import type { Settings } from "../optimize_options.ts";

/** Hands a search's best tree to its caller, if that has improved and it is due. */
export class Checkpoints {
  #saved: { at: number; score: number };

  constructor(private readonly settings: Settings, startScore: number) {
    this.#saved = { at: performance.now(), score: startScore };
  }

  async offer(score: number, tree: () => Tree): Promise<void> {
    const { onCheckpoint, checkpointSeconds } = this.settings;
    if (!onCheckpoint || score === this.#saved.score) return;
    if (performance.now() - this.#saved.at < checkpointSeconds * 1000) return;
    await onCheckpoint(tree());
    this.#saved = { at: performance.now(), score };
  }
}
