/** A round's search from all sources, divided among processes through files. */
import { digestOf, SHARD, type Shard, shardRange } from "../../formats/shards/shard.ts";
import { SharedArena } from "../../runtime/collections/arena.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { checkOutputs } from "../../runtime/io/check_outputs.ts";
import type { Destination } from "../../runtime/io/destination.ts";
import { writeOutputs } from "../../runtime/io/output.ts";
import type { DataSource } from "../../runtime/io/source.ts";
import { checkOption, optionError } from "../../runtime/options.ts";
import { timePhase } from "../../runtime/phases.ts";
import type { TaskOptions } from "../../runtime/task.ts";
import { type BackendOptions, leaseScorer } from "../backend/lease.ts";
import { dataOf, type MutationData, plainDnaError, type Tree } from "../model/tree.ts";
import {
  type Optimized,
  type OptimizeOptions,
  resolveOptions,
  type Settings,
} from "../optimize_options.ts";
import { Deadline } from "../search/deadline.ts";
import { warnAboutResult } from "../search/warnings.ts";
import { indexForSearch } from "../sparse/index/range_index.ts";
import { packProposal } from "../sparse/moves/proposals.ts";
import { advance, warnAboutStep } from "./advance.ts";
import { MoveFiles, RoundNeeded } from "./move_files.ts";
import {
  columnsOf,
  encodeEmptyRound,
  encodeRound,
  type MoveFile,
  readMoves,
  readRound,
} from "./round_files.ts";

/** Options of {@linkcode optimizeInRounds}. It takes no deep effort and no time limit. */
export interface RoundOptions extends OptimizeOptions {
  /**
   * The files that {@linkcode searchRound} wrote for the latest round, which carry the state of the
   * search. Those of the earlier rounds may be given too.
   */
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
 * Like `optimize`, with each round's moves taken from files. It goes on from the latest round whose
 * moves are given. If it needs another, it writes that round for {@linkcode searchRound},
 * and stops.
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
  const { moves = [], nextRound, signal, onMove } = options;
  const settings = resolveOptions(options);
  // A divided search gives the bytes of a single one, which rules out any use of the clock.
  if (settings.effort === "deep" || settings.maxSeconds < Infinity) {
    throw optionError((name) =>
      `${name("nextRound")} takes one default search, without a time limit`
    );
  }
  await checkOutputs([nextRound], moves);
  const data = dataOf(start);
  if (data.kind === "matrix") throw optionError((name) => plainDnaError(name("nextRound")).message);

  using lease = leaseScorer(options);
  using deadline = Deadline.after(Infinity, signal);
  const job = jobDigestOf(data, settings);
  const given = new MoveFiles(await readAllMoves(moves), job);
  const step = await advance(start, settings, { scorer: lease.scorer, deadline }, given);
  // A search that was stopped must not pass for one that has ended.
  signal?.throwIfAborted();
  warnAboutStep(step, given, options);
  const { reached, log, isRootFree } = step;
  for (const move of log) onMove?.(move);

  if (!(reached instanceof RoundNeeded)) {
    warnAboutResult(reached, options);
    return { result: reached, rounds: reached.rounds };
  }
  using _ = timePhase("writing");
  const { search } = reached;
  const chunks = search
    ? encodeRound({ job, search, log, isRootFree, earlierRounds: given.rounds })
    : encodeEmptyRound();
  await writeOutputs([{ destination: nextRound, chunks }], signal);
  return { result: undefined, rounds: search?.state.rounds ?? 0 };
}

async function readAllMoves(sources: readonly DataSource[]): Promise<MoveFile[]> {
  using _ = timePhase("reading");
  return await Array.fromAsync(sources, (source) => readMoves(source));
}

/** A digest of what the state of a search rests on. The stop rules may change between its steps. */
function jobDigestOf(data: MutationData, settings: Settings): string {
  using _ = timePhase("reading");
  const { seed, radius, moveRoot, fewestReversions, frozen = [], sourceShare } = settings;
  const options = [seed, `${radius}`, Boolean(moveRoot), fewestReversions, frozen, sourceShare];
  const marks = [data.unplaced.length, [...data.annotations.keys()]];
  return digestOf(JSON.stringify([options, marks]), data.positions, ...columnsOf(data.states));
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
  const index = indexForSearch(round.tree, lease.scorer.team);
  const { radius, defersGroups } = round;
  const query = { radius, groups: true, defersGroups, reroots: true, chosen };
  const packed = new IntList();
  let moves = 0;
  for await (const { proposals, done } of lease.scorer.search(index, query, signal)) {
    for (const { gain, destination, sources } of proposals) {
      packProposal(packed, gain, destination, Int32Array.from(sources));
    }
    moves += proposals.length;
    onProgress?.({ stage: "searching", done });
  }
  await writeOutputs([{ destination, chunks: round.encodeMoves(shard, packed.view()) }], signal);
  return { moves };
}
