/** What `optimize` and `score` say of how an alignment's characters fit a tree. */
import type { Command } from "commander";
import { tsvLine } from "../../core/formats/tsv.ts";
import { contigPrefix, hasCharacters, summaryOf } from "../../core/parsimony/internal.ts";
import { characterFit, type Tree } from "../../optimize.ts";
import { once } from "./options.ts";
import type { SummaryRow } from "./reporter.ts";

/** The indices for a summary. Other inputs than alignments, and very large ones, get none. */
export function fitSummary(start: Tree, tree: Tree): { fields: object; row: SummaryRow } {
  if (!summaryOf(start) || !hasCharacters(tree)) return { fields: {}, row: false };
  const { consistencyIndex, retentionIndex } = characterFit(tree);
  const spell = (index: number): string => Number.isNaN(index) ? "undefined" : index.toFixed(3);
  return {
    fields: { consistencyIndex, retentionIndex },
    row: [
      "fit",
      `consistency index ${spell(consistencyIndex)}, retention index ${spell(retentionIndex)}`,
    ],
  };
}

export function addStepsOption(command: Command): void {
  command.option("--steps <file>", "a table of each character's steps, and their limits", once);
}

export function* stepsTable(tree: Tree): Generator<string> {
  const { weights, steps, minSteps, maxSteps } = characterFit(tree);
  yield tsvLine(["character", "weight", "steps", "min_steps", "max_steps"]);
  for (const [i, position] of tree.positions.entries()) {
    yield tsvLine([
      contigPrefix(tree, i) + position,
      weights[i],
      steps[i],
      minSteps[i],
      maxSteps[i],
    ]);
  }
}
