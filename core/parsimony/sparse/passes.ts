import type { Pass } from "../../runtime/threads/team.ts";
import { loadRows } from "./edit/linked_tree.ts";
import { resolveSubtrees } from "./edit/resolve_start.ts";
import { compactPools, renumber } from "./edit/snapshot.ts";
import { listMutations } from "./index/assign_states.ts";
import { indexNodes } from "./index/index_nodes.ts";
import { countBounds, writeBounds } from "./index/range_index.ts";
import { fillDepths, sumDownwards, sumUpwards } from "./index/subtree_bounds.ts";
import { linkTies } from "./index/ties.ts";
import { hashParts } from "./moves/node_hashes.ts";
import { compareHashes, filterRanges, orderById } from "./moves/settled.ts";
import { checkVotes } from "./sets/site_scores.ts";

/** All the passes over a whole tree that the sparse engine shares among threads. */
export const SPARSE_PASSES: readonly Pass<never>[] = [
  ...[loadRows, checkVotes, resolveSubtrees, renumber, compactPools],
  ...[indexNodes, countBounds, writeBounds, sumUpwards, sumDownwards, fillDepths],
  ...[linkTies, listMutations],
  ...[hashParts, orderById, compareHashes, filterRanges],
];
