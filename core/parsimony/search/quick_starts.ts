import { timePhase } from "../../runtime/phases.ts";
import { patternsOf } from "../dense/columns/patterns.ts";
import { MIN_TAXA_TO_SEARCH, namedShapeOfPorts } from "../dense/moves/ports.ts";
import { countLeaves, type NamedShape } from "../model/shapes.ts";
import { dataOf, isUnbuilt, type Tree } from "../model/tree.ts";
import { charactersOf, hasCharacters } from "../model/tree_characters.ts";
import { isUnrestricted } from "../optimize_options.ts";
import { type Batch, MAX_KEPT_STARTS } from "./batch_resources.ts";
import { chooseEngine } from "./choose_engine.ts";
import { treeInShape } from "./tree_in_shape.ts";

export interface QuickStart {
  readonly start: number;
  readonly score: number;
  /** Only the best ones keep their trees. */
  shape?: () => NamedShape;
}

/**
 * If dense data is to be built from several starts, runs those as quick searches, which a backend
 * can take side by side. Returns them from the best one on, and otherwise none.
 */
export async function runQuickStarts(trees: readonly Tree[], batch: Batch): Promise<QuickStart[]> {
  const { settings, scorer, deadline, checkpoints } = batch;
  const { starts = 1, effort, fullSearches } = settings;
  const [tree] = trees;
  const isPlain = effort !== "deep" && isUnrestricted(settings) && !fullSearches;
  if (trees.length > 1 || starts === 1 || !isPlain || !isUnbuilt(dataOf(tree))) return [];
  if (!canSearchQuickly(tree)) return [];

  using _ = timePhase("searching");
  const characters = charactersOf(tree, "a search");
  const seeds = Array.from({ length: starts }, (_, start) => settings.seed + start);
  const searches = scorer.quickSearches(
    { patterns: patternsOf(characters), seeds },
    deadline.signal,
  );
  const bestFirst = (a: QuickStart, b: QuickStart): number =>
    a.score - b.score || a.start - b.start;
  const all: QuickStart[] = [];
  const kept: QuickStart[] = [];
  for await (const [start, { score, back }] of searches) {
    const shape = (): NamedShape => namedShapeOfPorts(characters, back);
    all.push({ start, score, shape });
    kept.push(all.at(-1)!);
    if (kept.length > MAX_KEPT_STARTS) kept.sort(bestFirst).pop()!.shape = undefined;
    batch.onFinished();
    await checkpoints.keep({
      score,
      tree: () => treeInShape(tree, shape(), settings.fewestReversions),
    });
  }
  if (all.length < starts) deadline.noteCut();
  return all.sort(bestFirst);
}

/** Whether a tree's data is for the dense engine, and has more than one tree. */
export function canSearchQuickly(tree: Tree): boolean {
  return countLeaves(tree) >= MIN_TAXA_TO_SEARCH && hasCharacters(tree) &&
    chooseEngine(tree, { stage: "quick searches" }) === "dense";
}
