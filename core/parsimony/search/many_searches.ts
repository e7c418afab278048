import { haveSameLeaves, type NamedShape } from "../model/shapes.ts";
import type { Tree } from "../model/tree.ts";
import type { Optimized, Settings } from "../optimize_options.ts";
import { type Batch, MAX_KEPT_STARTS } from "./batch_resources.ts";
import { concurrencyFor, runConcurrently } from "./concurrency.ts";
import { search, type Searched } from "./driver.ts";
import { runQuickStarts } from "./quick_starts.ts";

export interface Searches {
  /** Per start tree, its best result. */
  readonly results: Optimized[];
  readonly scores: number[];
  /** The other trees that were met at the score of a result, with the same data. */
  ties(best: Optimized): NamedShape[];
}

/** Of many quick searches, the best few get the default search too. */
const FINISHED_STARTS = 4;

/** One search of a batch. With a `shape`, it goes on from where a quick search has ended. */
interface Start {
  readonly tree: number;
  readonly start: number;
  readonly shape?: NamedShape;
}

/** Runs all searches from all trees. */
export async function runSearches(trees: readonly Tree[], batch: Batch): Promise<Searches> {
  const { settings, deadline, checkpoints } = batch;
  const { starts = 1 } = settings;
  const keepsTies = Boolean(settings.maxTrees || settings.consensus);
  const quick = await runQuickStarts(trees, batch);
  const planned: Start[] = quick.length > 0
    ? quick.slice(0, FINISHED_STARTS).map(({ start, shape }) => ({
      tree: 0,
      start,
      shape: shape?.(),
    }))
    : trees.flatMap((_, tree) => Array.from({ length: starts }, (_, start) => ({ tree, start })));

  const concurrency = concurrencyFor(trees[0]);
  const onProgress = withBestScore(settings.onProgress);
  const bests = trees.map(() => new BestSearches());
  const scores: (number | undefined)[] = [];
  for (const { start, score } of quick) scores[start] = score;
  await runConcurrently(planned.length, concurrency, async (i) => {
    const { tree, start, shape } = planned[i];
    // Every tree's first search runs, however late, so that each tree has a result.
    if (planned[i - 1]?.tree === tree && deadline.isOver) {
      deadline.noteCut();
      return;
    }
    // A deep search takes all the time that it gets, so it gets only its share.
    const waves = settings.effort === "deep" ? Math.ceil((planned.length - i) / concurrency) : 1;
    using ownDeadline = deadline.part(1 / waves);
    const own = { ...settings, onProgress, seed: settings.seed + start };
    const searched = await search(trees[tree], own, { ...batch, deadline: ownDeadline }, { shape });
    const { result } = searched;
    bests[tree].add(searched, start, keepsTies);
    scores[tree * starts + start] = result.score;
    if (!shape) batch.onFinished();
    // The result of a lone search is about to be written anyway.
    if (planned.length > 1 || keepsTies) {
      await checkpoints.keep({ score: result.score, tree: () => result.tree });
    }
  });

  return {
    results: bests.map(({ result }) => result),
    scores: scores.filter((score) => score !== undefined),
    ties: ({ score, tree }) =>
      [
        ...bests.filter(({ result }) => result.score === score).flatMap((best) => best.ties()),
        ...quick.flatMap((own) => own.score === score && own.shape ? [own.shape()] : []),
      ].filter((shape) => haveSameLeaves(shape, tree)),
  };
}

/** A listener for all searches, which tells the caller the best score of any. */
function withBestScore(onProgress: Settings["onProgress"]): Settings["onProgress"] {
  let bestScore = Infinity;
  return (progress) => {
    // While samples are placed, the score is that of a part of the tree.
    if (progress.round > 0) bestScore = Math.min(bestScore, progress.score);
    onProgress?.({ ...progress, score: Math.min(bestScore, progress.score) });
  };
}

/** The searches from one tree that have the lowest score. */
class BestSearches {
  /** In the order of their starts, so that the order in which they end does not matter. */
  #searches: { start: number; searched: Searched }[] = [];

  get result(): Optimized {
    return this.#searches[0].searched.result;
  }

  add(searched: Searched, start: number, keepsTies: boolean): void {
    const all = [...this.#searches, { start, searched }].sort((a, b) => a.start - b.start);
    const lowest = Math.min(...all.map(({ searched }) => searched.result.score));
    this.#searches = all.filter(({ searched }) => searched.result.score === lowest)
      .slice(0, keepsTies ? MAX_KEPT_STARTS : 1);
  }

  ties(): NamedShape[] {
    return this.#searches.flatMap(({ searched }) => [searched.result.tree, ...searched.ties]);
  }
}
