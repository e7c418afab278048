/** A round's search from all sources, divided among processes through files. */
import { readColumnFile, writeColumnFile } from "../../formats/shards/column_file.ts";
import {
  completeShardSet,
  digestOf,
  type Shard,
  type ShardLabel,
  shardRange,
  staleError,
} from "../../formats/shards/shard.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import type { DataSource } from "../../runtime/io/input.ts";
import { SharedArena } from "../../runtime/threads/shared_arena.ts";
import type { Found, Scorer } from "../backend/backend.ts";
import type { Query } from "../search/jobs.ts";
import { packProposal, unpackProposals } from "../search/proposals.ts";
import { indexForSearch, type SearchIndex } from "../search/range_index.ts";
import { type StateTree, subtreeEnds } from "../tree/state_tree.ts";

const ROUND = "coppice-round", MOVES = "coppice-moves";

/** A tree as a round finds it, which is all that its search needs. */
export interface Round {
  readonly tree: StateTree;
  readonly radius: number;
  /** Names the tree and the radius. */
  readonly digest: string;
}

/** The moves that one shard of a round's sources has. */
export interface MoveFile extends ShardLabel {
  readonly packed: Int32Array;
}

/** Ends a run at the first round whose moves were not given. */
export class RoundNeeded extends Error {
  constructor(readonly file: Uint8Array[], readonly roundsDone: number) {
    super("a round has no moves yet");
  }
}

export async function readRound(source: DataSource): Promise<Round> {
  const { fields: { radius }, columns } = await readColumnFile<{ radius: number }>(source, ROUND);
  const [parent, reference, changeStart, changes, missingStart, missing] = columns;
  const tree = {
    parent,
    end: subtreeEnds(parent),
    reference: Uint8Array.from(reference),
    changeStart,
    changes,
    missingStart,
    missing,
  };
  return { tree, radius, digest: digestOf(`${radius}`, ...columns) };
}

/** Searches from a shard of the sources. Returns the move file, and the number of its moves. */
export async function searchShard(
  { tree, radius, digest }: Round,
  shard: Shard,
  scorer: Scorer,
  onProgress: (done: number) => void,
): Promise<{ file: Iterable<Uint8Array>; moves: number }> {
  const arena = new SharedArena(), nodes = tree.parent.length, packed = new IntList();
  const chosen = arena.bytes("chosen", nodes).fill(1, ...shardRange(shard, nodes));
  let moves = 0;
  for await (
    const { proposals, done } of scorer.search(indexForSearch(tree, arena), {
      radius,
      groups: true,
      reroots: true,
      chosen,
    })
  ) {
    for (const { gain, destination, sources } of proposals) {
      packProposal(packed, gain, destination, Int32Array.from(sources));
    }
    moves += proposals.length;
    onProgress(done);
  }
  return {
    file: writeColumnFile(MOVES, { job: digest, index: shard.index, count: shard.count }, [
      packed.view(),
    ]),
    moves,
  };
}

export async function readMoves(source: DataSource): Promise<MoveFile> {
  const { name, fields, columns: [packed] } = await readColumnFile<Omit<ShardLabel, "name">>(
    source,
    MOVES,
  );
  return { ...fields, name, packed };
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

  close(): void {}
  siteScores: Scorer["siteScores"] = (trees) => this.inner.siteScores(trees);
  treeLengths: Scorer["treeLengths"] = (columns, trees) => this.inner.treeLengths(columns, trees);
  minCosts: Scorer["minCosts"] = (table) => this.inner.minCosts(table);
  solve: Scorer["solve"] = (job) => this.inner.solve(job);

  async *search(
    index: SearchIndex,
    query: Query,
    signal?: AbortSignal,
    tree?: StateTree,
  ): AsyncGenerator<Found> {
    if (
      !tree || !("radius" in query) || query.chosen || query.drift !== undefined || !query.groups ||
      !query.reroots
    ) return yield* this.inner.search(index, query, signal);
    const { parent, reference, changeStart, changes, missingStart, missing } = tree,
      { radius } = query;
    const columns = [
      parent,
      Int32Array.from(reference),
      changeStart,
      changes,
      missingStart,
      missing,
    ];
    const digest = digestOf(`${radius}`, ...columns),
      files = this.#unused.get(digest) ?? this.#used.get(digest);
    if (!files) {
      this.checkAllUsed();
      throw new RoundNeeded(
        Array.from(writeColumnFile(ROUND, { radius }, columns), (chunk) => chunk.slice()),
        this.#used.size,
      );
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
