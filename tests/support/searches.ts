// Batches of quick searches, and their results in order.
import { patternsOf } from "../../core/parsimony/dense/columns/patterns.ts";
import { readTree } from "../../core/parsimony/io/read_tree.ts";
import { charactersOf } from "../../core/parsimony/model/tree_characters.ts";
import { nexusOf } from "./matrices.ts";
import { range } from "./properties.ts";

export async function searchesOf(matrix, count, resampling = "bootstrap") {
  const patterns = patternsOf(
    charactersOf(await readTree({ alignment: nexusOf(matrix) }), "a test"),
  );
  return { patterns, resampling, seeds: range(count) };
}

export const inOrder = (results) => results.toSorted(([a], [b]) => a - b);

export const resultsOf = async (scorer, searches, signal) =>
  inOrder(await Array.fromAsync(scorer.quickSearches(searches, signal)));
