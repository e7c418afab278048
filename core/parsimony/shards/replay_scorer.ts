import { completeShardSet, staleError } from "../../formats/shards/shard.ts";
import type { Found, Scorer } from "../backend/backend.ts";
import type { StateTree } from "../model/state_tree.ts";
import type { SearchIndex } from "../sparse/index/range_index.ts";
import type { BestMoves, Query } from "../sparse/moves/jobs.ts";
import { unpackProposals } from "../sparse/moves/proposals.ts";
import { encodeRound, type MoveFile, roundDigest } from "./round_files.ts";

/** Ends a search at the first round whose moves were not given. */
export class RoundNeeded extends Error {
  constructor(readonly file: Uint8Array[], readonly roundsDone: number) {
    super("a round has no moves yet");
  }
}

/**
 * Answers each round's search from move files, and leaves all else to another scorer. The search is
 * deterministic, so a run that starts again from the same input meets the same trees in turn.
 */
export class ReplayScorer implements Scorer {
  readonly #unused: Map<string, MoveFile[]>;
  readonly #used = new Map<string, MoveFile[]>();

  constructor(private readonly inner: Scorer, files: readonly MoveFile[]) {
    this.#unused = Map.groupBy(files, ({ job }) => job);
  }

  get name(): Scorer["name"] {
    return this.inner.name;
  }

  get reason(): string {
    return this.inner.reason;
  }

  get parallelSeconds(): number {
    return this.inner.parallelSeconds;
  }

  get gpuUsage(): Scorer["gpuUsage"] {
    return this.inner.gpuUsage;
  }

  /** The other scorer belongs to the caller, so there is nothing to close. */
  close(): void {}

  [Symbol.dispose](): void {}
  siteScores: Scorer["siteScores"] = (trees) => this.inner.siteScores(trees);
  bestEdges: Scorer["bestEdges"] = (...args) => this.inner.bestEdges(...args);
  treeLengths: Scorer["treeLengths"] = (columns, trees) => this.inner.treeLengths(columns, trees);
  minCosts: Scorer["minCosts"] = (table) => this.inner.minCosts(table);
  solve: Scorer["solve"] = (job) => this.inner.solve(job);
  quickSearches: Scorer["quickSearches"] = (...args) => this.inner.quickSearches(...args);

  async *search(
    index: SearchIndex,
    query: Query,
    signal?: AbortSignal,
    tree?: StateTree,
  ): AsyncGenerator<Found> {
    if (!tree || !isWholeRound(query)) return yield* this.inner.search(index, query, signal);
    const round = { tree, radius: query.radius };
    const digest = roundDigest(round);
    const files = this.#unused.get(digest) ?? this.#used.get(digest);
    if (!files) {
      this.checkAllUsed();
      // The chunks view the search's own arrays, so they are copied before it ends.
      const file = Array.from(encodeRound(round), (chunk) => chunk.slice());
      throw new RoundNeeded(file, this.#used.size);
    }
    this.#unused.delete(digest);
    this.#used.set(digest, files);
    yield {
      proposals: completeShardSet(files).flatMap(({ packed }) => unpackProposals(packed)),
      done: 1,
    };
  }

  /**
   * A file that no round has asked for belongs to another tree, or follows a round that is missing.
   */
  checkAllUsed(): void {
    for (const [file] of this.#unused.values()) throw staleError(file);
  }
}

/** Whether a query is a round's first, from every source. The small ones that follow stay here. */
function isWholeRound(query: Query): query is BestMoves {
  return "radius" in query && !query.chosen && query.drift === undefined && query.groups &&
    query.reroots;
}
