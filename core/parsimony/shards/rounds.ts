/** A round's search from all sources, divided among processes through files. */
import { SHARD, type Shard, shardRange } from "../../formats/shards/shard.ts";
import { SharedArena } from "../../runtime/collections/arena.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { InputError } from "../../runtime/errors.ts";
import { checkOutputs } from "../../runtime/io/check_outputs.ts";
import type { Destination } from "../../runtime/io/destination.ts";
import { writeOutputs } from "../../runtime/io/output.ts";
import type { DataSource } from "../../runtime/io/source.ts";
import { checkOption, optionError } from "../../runtime/options.ts";
import { type TaskOptions, warn } from "../../runtime/task.ts";
import { type BackendOptions, leaseScorer } from "../backend/lease.ts";
import { isMatrixTree, plainDnaError } from "../matrix/matrix_tree.ts";
import type { Tree } from "../model/tree.ts";
import { optimize } from "../optimize.ts";
import { type Optimized, type OptimizeOptions, resolveOptions } from "../optimize_options.ts";
import { indexForSearch } from "../sparse/index/range_index.ts";
import { packProposal } from "../sparse/moves/proposals.ts";
import { ReplayScorer, RoundNeeded } from "./replay_scorer.ts";
import { encodeMoves, readMoves, readRound } from "./round_files.ts";

/** Options of {@linkcode optimizeInRounds}. It takes no deep effort and no time limit. */
export interface RoundOptions extends OptimizeOptions {
  /** The files that {@linkcode searchRound} wrote for all the rounds so far. */
  moves?: readonly DataSource[];
  /** Where the next round goes, if another is needed. */
  nextRound: Destination;
}

/** What {@linkcode optimizeInRounds} returns. */
export interface RoundOutcome {
  /** The result of the whole search. Undefined if the next round was written instead. */
  readonly result: Optimized | undefined;
  /** The rounds that have been applied. */
  readonly rounds: number;
}

/** Options of the functions that do one part of a divided job. */
export interface ShardOptions extends BackendOptions, TaskOptions {
  /** Which part. */
  shard: Shard;
}

/**
 * Like `optimize`, with each round's moves taken from files. It applies the rounds whose moves are
 * given. If it needs another, it writes that round for {@linkcode searchRound}, and stops.
 *
 * @example
 * ```ts
 * import { optimizeInRounds, readTree, searchRound } from "@coppice/coppice";
 *
 * const tree = await readTree({ newick: "examples/outbreak.nwk", vcf: "examples/outbreak.vcf" });
 * const folder = await Deno.makeTempDir();
 * const job = { moves: [] as string[], nextRound: `${folder}/round` };
 * while (!(await optimizeInRounds(tree, job)).result) {
 *   job.moves.push(`${folder}/${job.moves.length}.moves`);
 *   await searchRound(job.nextRound, job.moves.at(-1)!, { shard: { index: 1, count: 1 } });
 * }
 * await Deno.remove(folder, { recursive: true });
 * ```
 */
export async function optimizeInRounds(start: Tree, options: RoundOptions): Promise<RoundOutcome> {
  const { moves = [], nextRound } = options;
  const { effort, maxSeconds } = resolveOptions(options);
  // Each call must meet the same trees as the one before, which rules out any use of the clock.
  if (effort === "deep" || maxSeconds < Infinity) {
    throw optionError((name) =>
      `${name("nextRound")} takes one default search, without a time limit`
    );
  }
  await checkOutputs([nextRound], moves);

  using lease = leaseScorer(options);
  const files = await Array.fromAsync(moves, (source) => readMoves(source));
  try {
    return await replay(start, new ReplayScorer(lease.scorer, files), options);
  } catch (error) {
    // The files do not say how the root was treated. Moves that fit only a search with a free root
    // come from one that began so, and it goes on so.
    if (!(error instanceof InputError) || options.moveRoot !== undefined || files.length === 0) {
      throw error;
    }
    const freely = { ...options, moveRoot: true };
    const outcome = await replay(start, new ReplayScorer(lease.scorer, files), freely).catch(
      (other) => {
        throw other instanceof InputError ? error : other;
      },
    );
    warn(
      options,
      "rootFree",
      "these moves come from a search that lets the root move, which goes on so",
    );
    return outcome;
  }
}

async function replay(
  start: Tree,
  backend: ReplayScorer,
  options: RoundOptions,
): Promise<RoundOutcome> {
  if (isMatrixTree(start)) throw optionError((name) => plainDnaError(name("nextRound")).message);
  const { nextRound, signal } = options;
  try {
    const result = await optimize(start, { ...options, backend, onCheckpoint: undefined });
    // A search that was stopped must not pass for one that has ended.
    signal?.throwIfAborted();
    backend.checkAllUsed();
    return { result, rounds: result.rounds };
  } catch (error) {
    if (!(error instanceof RoundNeeded)) throw error;
    await writeOutputs([{ destination: nextRound, chunks: error.file }], signal);
    return { result: undefined, rounds: error.roundsDone };
  }
}

/**
 * Searches from one shard of the sources of a round that {@linkcode optimizeInRounds} wrote. It
 * writes their best moves, and returns how many there are.
 *
 * @example
 * ```ts
 * import { optimizeInRounds, readTree, searchRound } from "@coppice/coppice";
 *
 * const tree = await readTree({ newick: "examples/outbreak.nwk", vcf: "examples/outbreak.vcf" });
 * const folder = await Deno.makeTempDir();
 * await optimizeInRounds(tree, { nextRound: `${folder}/round` });
 * const shard = { index: 1, count: 2 };
 * console.log(await searchRound(`${folder}/round`, `${folder}/1.moves`, { shard }));
 * await Deno.remove(folder, { recursive: true });
 * ```
 */
export async function searchRound(
  source: DataSource,
  destination: Destination,
  options: ShardOptions,
): Promise<{ moves: number }> {
  const { shard, signal, onProgress } = options;
  checkOption("shard", shard, SHARD);
  await checkOutputs([destination], [source]);
  const round = await readRound(source);
  using lease = leaseScorer(options);

  const arena = new SharedArena();
  const nodes = round.tree.parent.length;
  const chosen = arena.bytes("chosen", nodes).fill(1, ...shardRange(shard, nodes));
  const index = indexForSearch(round.tree);
  const query = { radius: round.radius, groups: true, reroots: true, chosen };
  const packed = new IntList();
  let moves = 0;
  for await (const { proposals, done } of lease.scorer.search(index, query, signal)) {
    for (const { gain, destination, sources } of proposals) {
      packProposal(packed, gain, destination, Int32Array.from(sources));
    }
    moves += proposals.length;
    onProgress?.({ stage: "searching", done });
  }
  await writeOutputs([{ destination, chunks: encodeMoves(round, shard, packed.view()) }], signal);
  return { moves };
}
