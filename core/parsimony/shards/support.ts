/** Bootstrap replicates, divided among processes through files. */
import { readColumnFile, writeColumnFile } from "../../formats/shards/column_file.ts";
import {
  completeShardSet,
  digestOf,
  type Shard,
  type ShardLabel,
  shardRange,
} from "../../formats/shards/shard.ts";
import type { DataSource } from "../../runtime/io/input.ts";
import { type ReplicateOptions, runReplicates } from "../batch.ts";
import { SupportCounter } from "../bootstrap/resample.ts";
import { dataOf, makeTree, type Tree } from "../tree/tree.ts";

const SUPPORT = "coppice-support";

interface Fields extends Omit<ShardLabel, "name"> {
  readonly tree: string;
  readonly replicates: number;
}

/**
 * Runs a shard of `total` replicates, and returns a file of how many have each of the tree's edges.
 */
export async function bootstrapShard(
  tree: Tree,
  total: number,
  shard: Shard,
  options: ReplicateOptions,
): Promise<{ file: Iterable<Uint8Array>; replicates: number }> {
  const counter = await runReplicates(tree, ...shardRange(shard, total), options),
    { replicates } = counter,
    name = treeDigest(tree);
  const fields: Fields = {
    job: digestOf(name, `${total} ${options.seed}`),
    index: shard.index,
    count: shard.count,
    tree: name,
    replicates,
  };
  return { file: writeColumnFile(SUPPORT, fields, [counter.counts()]), replicates };
}

/** The tree with the support values of a whole set of such files. */
export async function joinSupport(
  tree: Tree,
  sources: readonly DataSource[],
): Promise<{ tree: Tree; replicates: number }> {
  const files = [], counter = new SupportCounter(tree), name = treeDigest(tree);
  for (const source of sources) {
    const { fields, columns: [counts], name } = await readColumnFile<Fields>(source, SUPPORT);
    files.push({ ...fields, name, counts });
  }
  const job = files.every((file) => file.tree === name)
    ? undefined
    : files.find((file) => file.tree === name)?.job ?? "";
  for (const { counts, replicates } of completeShardSet(files, job)) {
    counter.addCounts(counts, replicates);
  }
  return {
    tree: makeTree({ ...dataOf(tree), support: counter.percentages() }),
    replicates: counter.replicates,
  };
}

function treeDigest(tree: Tree): string {
  const { parent, reference, changeStart, changes, missingStart, missing } = dataOf(tree).states;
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
