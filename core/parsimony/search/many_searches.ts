import { timePhase } from "../../runtime/phases.ts";
import type { Scorer } from "../backend/backend.ts";
import type { BatchOptions } from "../batch.ts";
import { charactersOf, isUnbuilt, suitsColumns } from "../matrix/any_tree.ts";
import { patternsOf, shapeOfPorts } from "../model/characters.ts";
import { haveSameLeaves, namedShapeOf } from "../model/shapes.ts";
import type { NamedShape, Tree } from "../model/tree.ts";
import { search } from "../optimize.ts";
import {
  isUnrestricted,
  type Optimized,
  type OptimizeOptions,
  resolveOptions,
  type Searched,
} from "../optimize_options.ts";
import { concurrencyFor, runConcurrently } from "./concurrency.ts";
import { Deadline } from "./deadline.ts";
import type { ReplicateOptions } from "./replicates.ts";

/**
 * Returns a function that makes one search's listeners. The caller is told the best score of all
 * searches, and gets a checkpoint only if it beats the last one.
 */
function shareListeners({ onProgress, onCheckpoint }: BatchOptions): () => OptimizeOptions {
  let bestScore = Infinity;
  let savedScore = Infinity;
  return () => {
    let score = Infinity;
    const saveIfBest = async (tree: Tree): Promise<void> => {
      if (score >= savedScore) return;
      savedScore = score;
      await onCheckpoint!(tree);
    };
    return {
      onProgress(progress): void {
        score = progress.score;
        // While samples are placed, the score is that of a part of the tree.
        if (progress.round > 0) bestScore = Math.min(bestScore, score);
        onProgress?.({ ...progress, score: Math.min(bestScore, score) });
      },
      onCheckpoint: onCheckpoint && saveIfBest,
      // Only the best result's warnings matter, and the batch gives those.
      onWarn: undefined,
    };
  };
}

/** What the parts of a batch share. */
export type SharedByBatch =
  & Pick<ReplicateOptions, "backend" | "seed" | "signal">
  & Required<Pick<ReplicateOptions, "secondsLeft" | "onFinished">>;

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

/** Runs all searches from all trees, in a `share` of the time that is left. */
export async function runSearches(
  trees: readonly Tree[],
  batch: SharedByBatch,
  share: number,
  options: BatchOptions,
): Promise<Searches> {
  const { starts = 1 } = options;
  const { backend, seed, signal, onFinished } = batch;
  const end = performance.now() + batch.secondsLeft() * share * 1000;
  const secondsLeft = (): number => Math.max(0, end - performance.now()) / 1000;
  const quick = await runQuickStarts(trees, { ...batch, secondsLeft }, options);
  const planned: Start[] = quick.length > 0
    ? quick.slice(0, FINISHED_STARTS).map(({ start, shape }) => ({
      tree: 0,
      start,
      shape: shape?.(),
    }))
    : trees.flatMap((_, tree) => Array.from({ length: starts }, (_, start) => ({ tree, start })));

  const concurrency = concurrencyFor(trees[0]);
  const listenersOfSearch = shareListeners(options);
  const bests = trees.map(() => new BestSearches());
  const scores: (number | undefined)[] = [];
  for (const { start, score } of quick) scores[start] = score;
  await runConcurrently(planned.length, concurrency, async (i) => {
    const { tree, start, shape } = planned[i];
    // Every tree's first search runs, however late, so that each tree has a result.
    if (planned[i - 1]?.tree === tree && (signal?.aborted || secondsLeft() === 0)) return;
    // A deep search takes all the time that it gets, so it gets only its share.
    const waves = options.effort === "deep" ? Math.ceil((planned.length - i) / concurrency) : 1;
    const own = {
      ...listenersOfSearch(),
      backend,
      seed: seed + start,
      maxSeconds: secondsLeft() / waves,
    };
    const searched = await search(trees[tree], { ...options, ...own }, shape);
    bests[tree].add(searched, start, Boolean(options.maxTrees || options.consensus));
    scores[tree * starts + start] = searched.result.score;
    if (!shape) onFinished();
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
    return this.#searches.flatMap(({ searched }) => [searched.result.tree, ...searched.ties()]);
  }
}

/** The searches whose trees are kept, which bounds the memory of a batch. */
const MAX_KEPT_STARTS = 100;

interface QuickStart {
  readonly start: number;
  readonly score: number;
  /** Only the best ones keep their trees. */
  shape?: () => NamedShape;
}

/**
 * If dense data is to be built from several starts, runs those as quick searches, which a backend
 * can take side by side. Returns them from the best one on, and otherwise none.
 */
async function runQuickStarts(
  trees: readonly Tree[],
  { backend, seed, signal, secondsLeft, onFinished }: SharedByBatch,
  options: BatchOptions,
): Promise<QuickStart[]> {
  const { starts = 1, effort, fullSearches } = options;
  const [tree] = trees;
  const isPlain = effort !== "deep" && isUnrestricted(resolveOptions(options));
  if (trees.length > 1 || starts === 1 || !isPlain || !isUnbuilt(tree)) return [];
  if (fullSearches || !suitsColumns(tree)) return [];

  using _ = timePhase("searching");
  using deadline = new Deadline(secondsLeft(), signal);
  const characters = charactersOf(tree, "a search");
  const seeds = Array.from({ length: starts }, (_, start) => seed + start);
  const searches = (backend as Scorer).quickSearches(
    { patterns: patternsOf(characters), seeds },
    deadline.signal,
  );
  const bestFirst = (a: QuickStart, b: QuickStart): number =>
    a.score - b.score || a.start - b.start;
  const all: QuickStart[] = [];
  const kept: QuickStart[] = [];
  for await (const [start, { score, back }] of searches) {
    const shape = (): NamedShape => namedShapeOf(characters.taxa, shapeOfPorts(characters, back));
    all.push({ start, score, shape });
    kept.push(all.at(-1)!);
    if (kept.length > MAX_KEPT_STARTS) kept.sort(bestFirst).pop()!.shape = undefined;
    onFinished();
  }
  return all.sort(bestFirst);
}
