import type { SearchContext } from "../../search/search_context.ts";

/** The share of the moves of equal score that are taken. All of them would undo one another. */
const TAKEN_SHARE = 0.8;
/** The searches in one iteration. Only the first is from every source. */
const SEARCHES_PER_ITERATION = 8;

/** Moves across trees of equal score, and takes the gains that this uncovers. */
export class Drift {
  /** The editor's nodes that have had a move. They are few, and tend to have one again. */
  readonly #recentSources = new Set<number>();

  constructor(private readonly context: SearchContext) {}

  /**
   * One search: from every source, or from those that have moved before and those near the last
   * edits.
   */
  async step(sources: "all" | "recent", onProgress: (done: number) => void): Promise<void> {
    const { climb, random, radius } = this.context;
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
    await climb.applyMoves(proposals.filter(({ gain }) => gain > 0 || random.next() < TAKEN_SHARE));
  }
}

/** Returns one iteration of the deep search on an outbreak tree. */
export function driftSearch(context: SearchContext): () => Promise<void> {
  const drift = new Drift(context);
  return async () => {
    for (let i = 0; i < SEARCHES_PER_ITERATION && !context.signal.aborted; i++) {
      await drift.step(
        i === 0 ? "all" : "recent",
        (done) => context.report((i + done) / SEARCHES_PER_ITERATION),
      );
    }
  };
}
