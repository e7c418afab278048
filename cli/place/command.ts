import type { Command } from "commander";
import { labelPath } from "../../core/formats/shards/label.ts";
import type { Shard } from "../../core/formats/shards/shard.ts";
import { hasCladeLabels, placementLines } from "../../core/parsimony/internal.ts";
import { formatCount, UsageError } from "../../core/runtime/errors.ts";
import { encodeText } from "../../core/runtime/io/chunks.ts";
import { writeOutputs } from "../../core/runtime/io/output.ts";
import { timePhase } from "../../core/runtime/phases.ts";
import { place, type Placed, writePlacements } from "../../optimize.ts";
import { defineCommand } from "../shared/command.ts";
import { integer, once, shard } from "../shared/options.ts";
import { tablePath } from "../shared/output_paths.ts";
import { Reporter } from "../shared/reporter.ts";
import { handleSignals } from "../shared/signals.ts";
import {
  addSequenceInputs,
  backendOption,
  openTreeJob,
  TREE_FLAG_NAMES,
  type TreeFlags,
  type TreeJob,
  treeSourcesOf,
} from "../shared/tree_inputs.ts";
import { addTreeOutputs, type TreeOutputFlags, TreeOutputs } from "../shared/tree_outputs.ts";

interface Flags extends TreeFlags, TreeOutputFlags {
  table?: string;
  add: boolean;
  maxScore?: number;
  maxPlacements?: number;
  shard?: Shard;
}

export function define(command: Command): void {
  command.description("Add new samples to a mutation-annotated tree, each where it fits best.");
  defineCommand(command, {
    examples: [
      "-i tree.pb.gz -v examples/outbreak.new.vcf -o placed.pb.gz --table placements.tsv",
      "-i tree.pb.gz -v examples/outbreak.new.vcf --no-add",
    ],
    options: addOptions,
    flagNames: { ...TREE_FLAG_NAMES, add: "--no-add" },
    run,
  });
}

function addOptions(command: Command): void {
  command.optionsGroup('Input (plain or compressed; "-" is standard input):')
    .requiredOption("-i, --load-mutation-annotated-tree <file>", "UShER's MAT", once)
    .option("-v, --vcf <file>", "genotypes as VCF", once);
  addSequenceInputs(command);
  addTreeOutputs(command);
  command.option(
    "--table <file>",
    "a row per sample (default with --no-add: standard output)",
    once,
  );
  command.optionsGroup("Placement:")
    .option("--no-add", "only report where each sample would go")
    .option("--max-score <n>", "leave out samples that add more mutations", integer(0))
    .option("--max-placements <n>", "leave out samples with more equally good places", integer(1))
    .option("--shard <i/n>", "with --no-add, only part i of n of the samples", shard)
    .addOption(backendOption());
}

async function run(flags: Flags): Promise<void> {
  const { add, maxScore, maxPlacements, shard } = flags;
  const reporter = new Reporter(flags);
  const trees = new TreeOutputs(flags);
  const table = add ? flags.table : tablePath({ output: flags.table, json: flags.json });
  if (add && trees.paths.length === 0) {
    throw new UsageError("give an output (-o), or only report (--no-add)");
  }
  if (!add && trees.paths.length > 0) {
    throw new UsageError("--no-add writes no tree. Leave out -o, or --no-add.");
  }

  using _signals = handleSignals();
  const { mat, newick: _, ...sources } = treeSourcesOf(flags);
  const label = shard && table ? await labelPath(table) : undefined;
  const files = { trees: trees.paths, others: [table, label], inputs: Object.values(sources) };
  const { backend, threads, seed, json } = flags;
  using job = await openTreeJob(
    { loadMutationAnnotatedTree: mat, backend, threads, seed, json },
    files,
    reporter,
  );

  const placed = await place(job.trees[0], sources, {
    ...{ add, maxScore, maxPlacements, shard },
    backend: job.backend,
    onProgress: reporter.onProgress,
    onWarn: job.onWarn,
  });
  using _writing = timePhase("writing");
  if (add) {
    // The tree may take its input's place, so it is written only if the table can be too.
    const outputs = trees.contents(placed.tree, [placed.tree], job);
    if (table) outputs.push({ destination: table, chunks: encodeText(placementLines(placed)) });
    await writeOutputs(outputs);
  } else if (table) {
    await writePlacements(placed, table);
  }
  await summarize(job, placed, [...trees.paths, ...table ? [table] : []], table === undefined);
}

function summarize(
  job: TreeJob,
  result: Placed,
  outputs: string[],
  listsSamples: boolean,
): Promise<void> {
  const { tree, placements, startScore, score, cladeChanges } = result;
  const placed = placements.filter(({ status }) => status === "added").length;
  const unique = placements.filter((row) => row.placements === 1).length;
  const counts = { newSamples: placements.length, placed, unique, startScore, score, cladeChanges };
  return job.summarize({ ...counts, outputs, placements: listsSamples ? placements : undefined }, [
    [
      "new",
      `${formatCount(placements.length)} samples, ${formatCount(unique)} with a single best place`,
    ],
    ["added", `${formatCount(placed)} samples`],
    ["score", `${formatCount(startScore)} → ${formatCount(score)}`],
    hasCladeLabels(tree) && ["clades", `${formatCount(cladeChanges)} samples changed clade`],
    ["wrote", outputs.join(", ")],
  ], tree);
}
