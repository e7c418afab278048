import type { HillClimb } from "./hill_climb.ts";

/** The share of the moves of equal score that are taken. All of them would undo one another. */
const TAKEN_SHARE = 0.8;

/** Moves across trees of equal score, and takes the gains that this uncovers. */
export class Drift {
  /** The editor's nodes that have had a move. They are few, and tend to have one again. */
  readonly #recentSources = new Set<number>();

  constructor(private readonly climb: HillClimb) {}

  /**
   * One search: from every source, or from those that have moved before and those near the last
   * edits.
   */
  async step(
    sources: "all" | "recent",
    radius: number,
    onProgress: (done: number) => void,
  ): Promise<void> {
    const { climb } = this;
    const { random } = climb.settings;
    const { ids, tree: { parent } } = climb.snapshot();
    const chosen = sources === "all" ? undefined : climb.moveFinder.nearEdits();
    for (const id of chosen ? this.#recentSources : []) {
      const node = climb.nodeOf(id);
      if (node >= 0) chosen![node] = 1;
      else this.#recentSources.delete(id);
    }
    const proposals = await climb.moveFinder.find(chosen, radius, onProgress, random.seed());
    for (const { sources: [node, companion] } of proposals) {
      this.#recentSources.add(ids[companion === undefined ? node : parent[node]]);
    }
    const taken = proposals.filter(({ gain }) => gain > 0 || random.next() < TAKEN_SHARE);
    await climb.applyMoves({ proposals: taken });
  }
}
