/** What the sparse engine can work out about a tree that it does not change. */
import type { StateTree } from "../model/state_tree.ts";
import { type MutationData, mutationsOf, type Tree } from "../model/tree.ts";
import { withMajorSets } from "./edit/tree_editor.ts";
import { assignStates } from "./index/assign_states.ts";
import { indexTree } from "./index/indexer.ts";
import { indexForSearch, type SearchIndex } from "./index/range_index.ts";

/** Callers score many batches on one tree, so its index lives as long as it does. */
const INDEXES = new WeakMap<Tree, SearchIndex>();

export function searchIndexOf(tree: Tree): SearchIndex {
  const index = INDEXES.get(tree) ?? indexForSearch(withMajorSets(mutationsOf(tree).states));
  INDEXES.set(tree, index);
  return index;
}

/** A tree that has only been read has no mutations yet, unless it came from a MAT. */
export function assignmentOf(data: MutationData): StateTree {
  return data.assignment ?? assignStates(indexTree(withMajorSets(data.states)), true);
}
