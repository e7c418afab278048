import type { Team } from "../../../runtime/threads/team.ts";
import type { Sample, StateTree } from "../../model/state_tree.ts";
import type { SearchIndex } from "../index/range_index.ts";
import type { BestEdges } from "./best_edges.ts";
import type { Query } from "./jobs.ts";
import type { Proposal } from "./proposals.ts";

/** The next answers to a query. */
export interface Found {
  readonly proposals: Proposal[];
  /** The share of the query that is answered, from 0 to 1. */
  readonly done: number;
}

/** What the sparse engine asks of a backend. */
export interface SparseScorer {
  /** The CPU's threads, for the passes over a whole tree or file. */
  readonly team: Team;
  /** For each tree, the parsimony score of each site. Only the leaves' sets count. */
  siteScores(trees: readonly StateTree[]): Promise<Uint32Array[]>;
  /** The answers to a query, in the order of their sources. An abort ends them early. */
  search(
    index: SearchIndex,
    query: Query,
    signal?: AbortSignal,
  ): AsyncIterable<Found>;
  /** All the best edges of some new samples, given what `search` found for each. On CPU threads. */
  bestEdges(
    index: SearchIndex,
    samples: readonly Sample[],
    best: readonly Proposal[],
    signal?: AbortSignal,
  ): Promise<BestEdges[]>;
}
