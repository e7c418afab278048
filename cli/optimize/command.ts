import type { Command } from "commander";
import { DEFAULT_MAX_TREES } from "../../core/parsimony/internal.ts";
import { formatCount, InputError, UsageError } from "../../core/runtime/errors.ts";
import {
  type BatchOptions,
  optimizeBatch,
  type OptimizedBatch,
  optimizeInRounds,
  type OptimizeOptions,
  type Tree,
  writeTree,
} from "../../optimize.ts";
import { defineCommand } from "../shared/command.ts";
import { elapsedSeconds, Reporter } from "../shared/reporter.ts";
import { handleSignals } from "../shared/signals.ts";
import {
  openTreeJob,
  TREE_FLAG_NAMES,
  type TreeJob,
  type TreeJobFiles,
  treeSourcesOf,
} from "../shared/tree_inputs.ts";
import { Checkpoint } from "./checkpoint.ts";
import { driftPath } from "./drift_files.ts";
import { addOptimizeFlags, type OptimizeFlags } from "./flags.ts";
import { readFrozenNodes, splitNames } from "./node_names.ts";
import { OptimizeOutputs } from "./outputs.ts";
import { summarize } from "./summary.ts";

export function define(command: Command): void {
  command.description("Lower a tree's parsimony score by subtree pruning and regrafting.");
  defineCommand(command, {
    notes: "Ctrl-C, SIGTERM, SIGHUP or a time limit writes the best tree so far.\n" +
      "Without -i or -t, a tree is built.",
    examples: [
      "-t examples/outbreak.nwk -v examples/outbreak.vcf -o out.nwk",
      "-v examples/outbreak.vcf --bootstrap 100 -o out.nwk --report out.html",
      "-i tree.pb.gz --effort deep --time 90s -o out.pb.gz",
      "--alignment examples/beetles.nex --effort deep --bootstrap 1000 --consensus strict.nwk",
    ],
    options: addOptimizeFlags,
    flagNames: {
      ...TREE_FLAG_NAMES,
      frozen: "--black_list_node_file",
      sourceShare: "-z",
      driftRounds: "-d",
    },
    run,
  });
}

async function run(flags: OptimizeFlags): Promise<void> {
  const reporter = new Reporter(flags);
  const outputs = new OptimizeOutputs(flags);
  const files = await outputs.files();
  using job = await openInputs(flags, files, reporter);
  outputs.check(job.trees[0]);
  const options = {
    ...await searchOptions(flags, job),
    ...listeners(flags, job, outputs, reporter),
  };

  const inRounds = Boolean(flags.nextRound ?? flags.moves);
  const stop = new AbortController();
  const finishEarly = (): void => {
    reporter.note("stopping; the best tree so far will be written");
    stop.abort();
  };
  // A step of a divided search that is stopped must fail, or its tree would pass for the last.
  using _signals = handleSignals(inRounds ? undefined : finishEarly);
  const hasCheckpoints = !inRounds && !flags.doNotWriteIntermediateFiles;
  const checkpoint = hasCheckpoints ? await planCheckpoint(flags, job, files, reporter) : undefined;
  const onCheckpoint = checkpoint && ((best: Tree) => checkpoint.save(best, job.backend));

  const batch = inRounds
    ? await runRounds(job, flags, options)
    : await optimizeBatch(job.trees, { ...options, signal: stop.signal, onCheckpoint });
  if (!batch) return;
  await outputs.write(batch, job);
  await checkpoint?.remove();
  await summarize(job, flags, batch, outputs.paths);
}

function listeners(
  flags: OptimizeFlags,
  job: TreeJob,
  outputs: OptimizeOutputs,
  reporter: Reporter,
): BatchOptions {
  const isBatch = job.trees.length * flags.starts > 1;
  return {
    onWarn: job.onWarn,
    onMove: outputs.onMove,
    onProgress({ stage, round, iteration, done, score, moves }): void {
      if (stage !== "placing") outputs.noteScore(score);
      if (isBatch) return;
      const step = {
        "placing": stage,
        "climbing": `round ${round}`,
        "deep search": `iteration ${iteration}`,
      }[stage];
      const text = `${step}, score ${formatCount(score)}, ${formatCount(moves)} moves`;
      // A log gets a line for each round, but in a deep search only for each new score.
      reporter.progress(text, done, stage === "deep search" ? `deep ${score}` : round);
    },
    onSearch({ finished, total }): void {
      if (total > 1) reporter.progress(`${finished} of ${total} searches`, finished / total);
    },
  };
}

function planCheckpoint(
  flags: OptimizeFlags,
  job: TreeJob,
  files: TreeJobFiles,
  reporter: Reporter,
): Promise<Checkpoint | undefined> {
  const isNewick = job.trees[0].kind === "matrix";
  const { [isNewick ? "newick" : "mat"]: start, ...otherSources } = treeSourcesOf(flags);
  const others = [...Object.values(otherSources), ...files.inputs ?? [], ...files.others];
  return Checkpoint.plan({ treeOutputs: files.trees ?? [], start, others, isNewick }, reporter);
}

/** Applies the rounds whose moves are given. Undefined if another round was written instead. */
async function runRounds(
  job: TreeJob,
  flags: OptimizeFlags,
  options: OptimizeOptions,
): Promise<OptimizedBatch | undefined> {
  const { nextRound, moves } = flags;
  if (!nextRound) {
    throw new UsageError("--moves needs --next-round, in case another round is needed");
  }
  const { bootstrap, jackknife, allTrees, consensus, maxTrees } = flags;
  if (
    job.trees.length * flags.starts > 1 || bootstrap || jackknife || allTrees || consensus ||
    maxTrees
  ) {
    throw new UsageError(
      "--next-round takes one default search, without a bootstrap or a consensus",
    );
  }
  const { result, rounds } = await optimizeInRounds(job.trees[0], { ...options, nextRound, moves });
  if (result) return { results: [result], best: result, scores: [result.score], replicates: 0 };
  await job.summarize({ nextRound, rounds }, [[
    "next",
    `round ${rounds + 1} is to be searched: ${nextRound}`,
  ]]);
}

async function openInputs(
  flags: OptimizeFlags,
  files: TreeJobFiles,
  reporter: Reporter,
): Promise<TreeJob> {
  if (flags.transposedVcfPath) {
    throw new UsageError(
      "-V is UShER's private format. Turn it into a VCF with transposed_vcf_to_vcf, and use -v.",
    );
  }
  if (!flags.ambiProtobuf) return await openTreeJob(flags, files, reporter);
  // As in matOptimize, the checkpoint takes the place of any other tree.
  Object.assign(flags, { loadMutationAnnotatedTree: flags.ambiProtobuf, tree: undefined });
  try {
    return await openTreeJob(flags, files, reporter);
  } catch (error) {
    if (!(error instanceof InputError && error.message.startsWith(`${flags.ambiProtobuf}:`))) {
      throw error;
    }
    throw new InputError(
      `${error.message} If it is one of matOptimize's own checkpoints, which are not MATs, ` +
        "convert it with UShER's output_final_protobuf, and use -i.",
    );
  }
}

async function searchOptions(flags: OptimizeFlags, job: TreeJob): Promise<BatchOptions> {
  const { effort, starts, bootstrap, seed, minImprovement, drift_nwk_file: stem } = flags;
  const { black_list_node_file: frozenList, maxIterations } = flags;
  if (job.trees.length > 1 && (frozenList || flags.epps_on_branch_len)) {
    throw new UsageError("-E and --black_list_node_file take one tree, and the file has several");
  }
  if (stem && job.trees.length * starts > 1) throw new UsageError("-b takes a single search");
  const frozen = frozenList ? await readFrozenNodes(frozenList, job.trees[0]) : undefined;
  const limit = Math.min(flags.time ?? Infinity, (flags.maxHours || Infinity) * 3600);
  return {
    ...{ backend: job.backend, effort, starts, bootstrap, seed, minImprovement, frozen },
    ...effort === "deep" ? { iterations: maxIterations } : { maxRounds: maxIterations },
    radius: flags.epps_on_branch_len ? 0 : flags.radius,
    jackknife: flags.jackknife,
    fullSearches: flags.fullSearches,
    maxTrees: flags.maxTrees ?? (flags.allTrees ? DEFAULT_MAX_TREES : undefined),
    consensus: flags.consensus ? flags.consensusRule ?? "strict" : undefined,
    moveRoot: flags.moveRoot,
    driftRounds: flags.drift_iteration,
    onDrift: stem
      ? (tree, round) => writeTree(tree, driftPath(stem, round), { backend: job.backend })
      : undefined,
    sourceShare: flags.node_proportion,
    sourceSeed: flags.node_sel,
    outgroup: flags.outgroup?.flatMap((text) => splitNames(text, job.trees[0])),
    maxSeconds: Math.max(0, limit - elapsedSeconds()),
    fewestReversions: !flags.no_reduce_back_mutations,
    checkpointSeconds: flags.minutesBetweenSave * 60,
  };
}
