/** The two steps of a divided bootstrap. */
import { textFormatOfPath } from "../../core/parsimony/internal.ts";
import { formatCount, UsageError } from "../../core/runtime/errors.ts";
import { bootstrapShard, joinSupport, writeTree } from "../../optimize.ts";
import type { SubcommandDefinition } from "../shared/command.ts";
import { integer } from "../shared/options.ts";
import { Reporter } from "../shared/reporter.ts";
import {
  addTreeInputs,
  openTreeJob,
  TREE_FLAG_NAMES,
  type TreeFlags,
  type TreeJob,
} from "../shared/tree_inputs.ts";
import { addOutput, addShard, type ShardFlags } from "./flags.ts";

export const BOOTSTRAP: SubcommandDefinition = {
  name: "bootstrap",
  summary: "run some of a tree's bootstrap replicates",
  examples: ["-i tree.pb --replicates 10 --shard 1/2 -o 1.support"],
  options(command): void {
    addTreeInputs(command);
    addShard(command, "replicates");
    command.requiredOption("--replicates <n>", "of all shards together", integer(1))
      .option("--jackknife", "drop 37% of the characters from each, in place of the bootstrap")
      .option("--full-searches", "give each replicate of dense DNA the default search");
    addOutput(command, "the counts");
  },
  flagNames: TREE_FLAG_NAMES,
  run: bootstrap,
};

export const SUPPORT: SubcommandDefinition = {
  name: "support",
  summary: "put the replicates' support values on the tree",
  examples: ["-i tree.pb 1.support 2.support -o tree.nwk"],
  options(command): void {
    command.argument("<counts...>", 'all files of "shards bootstrap"');
    addTreeInputs(command);
    addOutput(command, "the tree, as Newick or NEXUS (.nex)");
  },
  flagNames: TREE_FLAG_NAMES,
  run: support,
};

async function bootstrap(flags: ShardFlags & TreeFlags & { replicates: number }): Promise<void> {
  const reporter = new Reporter(flags);
  using job = await openOneTree(flags, [], reporter);
  const options = { ...flags, backend: job.backend, onProgress: reporter.onProgress };
  const { replicates } = await bootstrapShard(job.trees[0], flags.output, options);
  await job.summarize({ replicates }, [["replicates", formatCount(replicates)]]);
}

async function support(paths: string[], flags: ShardFlags & TreeFlags): Promise<void> {
  using job = await openOneTree({ ...flags, backend: "cpu" }, paths, new Reporter(flags));
  const { tree, replicates } = await joinSupport(job.trees[0], paths);
  await writeTree(tree, flags.output, { format: textFormatOfPath(flags.output) });
  await job.summarize({ replicates }, [[
    "support",
    `from ${formatCount(replicates)} replicates`,
  ]]);
}

async function openOneTree(
  flags: ShardFlags & TreeFlags,
  inputs: string[],
  reporter: Reporter,
): Promise<TreeJob> {
  const tree = flags.loadMutationAnnotatedTree ?? flags.tree;
  if (!tree) throw new UsageError("give the tree: a MAT (-i) or Newick (-t)");
  const job = await openTreeJob(flags, { others: [flags.output], inputs }, reporter);
  if (job.trees.length === 1) return job;
  job[Symbol.dispose]();
  throw new UsageError(`give one tree; ${tree} has ${job.trees.length}`);
}
