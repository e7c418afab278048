/** Bootstrap replicates, divided among processes through files. */
import { readColumnFile, writeColumnFile } from "../../formats/shards/column_file.ts";
import {
  completeShardSet,
  digestOf,
  SHARD,
  type ShardLabel,
  shardRange,
} from "../../formats/shards/shard.ts";
import { UsageError } from "../../runtime/errors.ts";
import { checkOutputs } from "../../runtime/io/check_outputs.ts";
import type { Destination } from "../../runtime/io/destination.ts";
import { writeOutputs } from "../../runtime/io/output.ts";
import type { DataSource } from "../../runtime/io/source.ts";
import { checkOption, wholeNumber } from "../../runtime/options.ts";
import { DEFAULT_SEED } from "../../runtime/random.ts";
import { SupportCounter } from "../analysis/support/support_counter.ts";
import { leaseScorer } from "../backend/lease.ts";
import { leafNames } from "../model/shapes.ts";
import { dataOf, type Tree, withSupport } from "../model/tree.ts";
import { charactersOf } from "../model/tree_characters.ts";
import { Deadline } from "../search/deadline.ts";
import { areReplicatesQuick, runReplicates } from "../search/replicates.ts";
import type { ShardOptions } from "./rounds.ts";

const SUPPORT_FORMAT = "coppice-support";

interface Fields extends Omit<ShardLabel, "name"> {
  readonly tree: string;
  readonly replicates: number;
}

/** Options of {@linkcode bootstrapShard}. */
export interface BootstrapShardOptions extends ShardOptions {
  /** The replicates of all shards together. */
  replicates: number;
  /** Whether they are jackknife replicates, and not the bootstrap's. */
  jackknife?: boolean;
  /** As for `optimizeBatch`. */
  fullSearches?: boolean;
  /** The same for all shards. By default 1. */
  seed?: number;
}

/**
 * Runs one shard of a tree's bootstrap replicates, and writes how many have each of its splits.
 * Returns how many it ran.
 *
 * @example
 * ```ts
 * import { bootstrapShard, readTree } from "@coppice/coppice";
 *
 * const tree = await readTree({ newick: "examples/outbreak.nwk", vcf: "examples/outbreak.vcf" });
 * const path = await Deno.makeTempFile();
 * console.log(await bootstrapShard(tree, path, { replicates: 4, shard: { index: 1, count: 2 } }));
 * await Deno.remove(path);
 * ```
 */
export async function bootstrapShard(
  tree: Tree,
  destination: Destination,
  options: BootstrapShardOptions,
): Promise<{ replicates: number }> {
  const { replicates: total, shard, seed = DEFAULT_SEED, signal, onProgress } = options;
  checkOption("replicates", total, wholeNumber({ min: 1 }));
  checkOption("shard", shard, SHARD);
  checkOption("seed", seed, wholeNumber({ min: 0 }));
  await checkOutputs([destination], []);
  using lease = leaseScorer(options);
  using deadline = Deadline.after(Infinity, signal);

  const [from, to] = shardRange(shard, total);
  let finished = 0;
  const onFinished = (): void => {
    finished++;
    onProgress?.({ stage: "bootstrapping", done: finished / (to - from) });
  };
  const { jackknife, fullSearches } = options;
  const resampling = jackknife ? "jackknife" : "bootstrap";
  const counter = await runReplicates([tree], from, to, {
    scorer: lease.scorer,
    deadline,
    resampling,
    fullSearches,
    seed,
    onFinished,
  });

  signal?.throwIfAborted();

  const { replicates } = counter;
  const digest = treeDigest(tree);
  // Shards that searched in different ways are not of one job.
  const isQuick = areReplicatesQuick(tree, fullSearches);
  const method = `${jackknife ? " jackknife" : ""}${isQuick ? " quick" : ""}`;
  const job = digestOf(digest, `${total} ${seed}${method}`);
  const fields: Fields = { job, index: shard.index, count: shard.count, tree: digest, replicates };
  await writeOutputs([{
    destination,
    chunks: writeColumnFile(SUPPORT_FORMAT, fields, [counter.counts(tree)]),
  }], signal);
  return { replicates };
}

/**
 * The tree with the support values of all the files that {@linkcode bootstrapShard} wrote for it.
 * Its Newick has them as labels.
 *
 * @example
 * ```ts
 * import { bootstrapShard, joinSupport, readTree, writeTree } from "@coppice/coppice";
 *
 * const tree = await readTree({ newick: "examples/outbreak.nwk", vcf: "examples/outbreak.vcf" });
 * const path = await Deno.makeTempFile();
 * await bootstrapShard(tree, path, { replicates: 2, shard: { index: 1, count: 1 } });
 * await writeTree((await joinSupport(tree, [path])).tree, "-");
 * await Deno.remove(path);
 * ```
 */
export async function joinSupport(
  tree: Tree,
  sources: readonly DataSource[],
): Promise<{ tree: Tree; replicates: number }> {
  if (sources.length === 0) throw new UsageError("give at least one file of support counts");
  const files = [];
  const counter = new SupportCounter(leafNames(tree), [tree]);
  const digest = treeDigest(tree);
  for (const source of sources) {
    const { fields, columns: [counts], name } = await readColumnFile<Fields>(
      source,
      SUPPORT_FORMAT,
    );
    files.push({ ...fields, name, counts });
  }
  // If some files are of another tree, those are the stale ones, however many they are.
  const own = files.filter((file) => file.tree === digest);
  const job = own.length === files.length ? undefined : own[0]?.job ?? "";
  for (const { counts, replicates } of completeShardSet(files, job)) {
    counter.addCounts(tree, counts, replicates);
  }
  return {
    tree: withSupport(tree, counter.percentages(tree)),
    replicates: counter.replicates,
  };
}

function treeDigest(tree: Tree): string {
  const data = dataOf(tree);
  if (data.kind === "matrix") {
    const { cells, weights, isOrdered } = charactersOf(tree, "resampling");
    return digestOf(tree.names.join("\n"), tree.parent, cells, weights, isOrdered);
  }
  const { parent, reference, changeStart, changes, missingStart, missing } = data.states;
  return digestOf(
    tree.names.join("\n"),
    tree.positions,
    parent,
    reference,
    changeStart,
    changes,
    missingStart,
    missing,
  );
}
