import type { Command } from "commander";
import { InputError, UsageError } from "../../core/runtime/errors.ts";
import {
  type BatchOptions,
  optimizeBatch,
  type Optimized,
  type OptimizedBatch,
  writeTree,
} from "../../optimize.ts";
import { elapsedSeconds, formatCount, Reporter } from "../shared/reporter.ts";
import { handleSignals } from "../shared/signals.ts";
import { openTreeJob, type TreeJob } from "../shared/tree_inputs.ts";
import { Checkpoint } from "./checkpoint.ts";
import { addOptimizeFlags, type OptimizeFlags } from "./flags.ts";
import { readFrozenNodes, splitNames } from "./node_names.ts";
import { OptimizeOutputs } from "./outputs.ts";

const STOPPED: Record<Optimized["stopped"], string> = {
  converged: "no move gains",
  minImprovement: "the last round gained too little (-m)",
  maxRounds: "the limit on iterations (-N)",
  maxSeconds: "the time limit",
  signal: "a signal",
};

export function define(command: Command): void {
  command.description("Lower a tree's parsimony score by subtree pruning and regrafting.");
  addOptimizeFlags(command);
  command.action(run);
}

async function run(flags: OptimizeFlags): Promise<void> {
  const outputs = new OptimizeOutputs(flags), reporter = new Reporter(flags);
  const stop = new AbortController();
  using job = await openInputs(flags, outputs, reporter);
  const options = await searchOptions(flags, job);
  // A step of a divided search that is stopped must fail, or its tree would pass for the last.
  const inRounds = Boolean(flags.nextRound ?? flags.moves);
  using _signals = handleSignals(
    inRounds ? undefined : () => {
      reporter.note("stopping; the best tree so far will be written");
      stop.abort();
    },
  );
  const checkpoint = flags.doNotWriteIntermediateFiles
    ? undefined
    : Checkpoint.beside(outputs.treePaths, reporter);
  const isBatch = job.trees.length * flags.starts > 1;

  const batchOptions: BatchOptions = {
    ...options,
    signal: stop.signal,
    onCheckpoint: checkpoint && ((best) => checkpoint.save(best)),
    onMove: outputs.onMove,
    onProgress({ round, iteration, done, score, moves }): void {
      if (round > 0) outputs.noteScore(score);
      if (isBatch) return;
      const stage = iteration ? `iteration ${iteration}` : round ? `round ${round}` : "placing";
      const text = `${stage}, score ${formatCount(score)}, ${formatCount(moves)} moves`;
      reporter.progress(text, done, iteration ? `deep ${score}` : round);
    },
    onSearch({ finished, total }): void {
      if (total > 1) reporter.progress(`${finished} of ${total} searches`, finished / total);
    },
  };
  const batch = inRounds
    ? await (await import("./rounds.ts")).replayRounds(job, flags, batchOptions)
    : await optimizeBatch(job.trees, batchOptions);
  if (!batch) return;

  if (batch.best.outgroupIsClade === false) {
    reporter.warn("the outgroup is not a clade; the root is on the edge that fits it best");
  }
  const { placed, rounds, stopped } = batch.best;
  if (placed > 0 && rounds === 0 && (stopped === "signal" || stopped === "maxSeconds")) {
    reporter.warn("stopped before the first round; samples not yet placed hang from the root");
  }
  if (batch.replicates < flags.bootstrap) {
    reporter.warn(`only ${batch.replicates} of ${flags.bootstrap} bootstrap replicates finished`);
  }
  await outputs.write(batch, job.backend);
  await checkpoint?.remove([...outputs.paths, flags.loadMutationAnnotatedTree ?? "-"]);
  await summarize(job, flags, batch, outputs.paths);
}

async function openInputs(
  flags: OptimizeFlags,
  { files }: OptimizeOutputs,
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
    driftRounds: flags.drift_iteration,
    onDrift: stem ? (tree, round) => writeTree(tree, `${stem}${round}.nwk`) : undefined,
    sourceShare: flags.node_proportion,
    sourceSeed: flags.node_sel,
    outgroup: flags.outgroup?.flatMap((text) => splitNames(text, job.trees[0])),
    maxSeconds: Math.max(0, limit - elapsedSeconds()),
    fewestReversions: !flags.no_reduce_back_mutations,
    checkpointSeconds: flags.minutesBetweenSave * 60,
  };
}

function summarize(
  job: TreeJob,
  flags: OptimizeFlags,
  { best, scores, replicates }: OptimizedBatch,
  outputs: readonly string[],
): Promise<void> {
  const { startScore, score, rounds, iterations, moves, placed, stopped, outgroupIsClade } = best;
  const work = `${formatCount(moves)} moves in ${rounds} round(s)` +
    (iterations > 0 ? ` and ${formatCount(iterations)} deep iteration(s)` : "");
  const idle = flags.radius === 0 || flags.epps_on_branch_len;
  const hits = scores.filter((other) => other === score).length;
  const rows: ([string, string] | false)[] = [
    placed > 0 && ["placed", `${formatCount(placed)} samples`],
    ["score", `${formatCount(startScore)} → ${formatCount(score)}`],
    ["search", idle ? "none; states were reassigned" : `${work}; stopped by: ${STOPPED[stopped]}`],
    scores.length > 1 && ["batch", `${hits} of ${scores.length} searches reached that score`],
    replicates > 0 && ["support", `from ${formatCount(replicates)} bootstrap replicates`],
    ["wrote", outputs.join(", ")],
  ];
  const search = { startScore, score, rounds, iterations, moves, placed, stopped };
  return job.summarize(
    { ...search, outgroupIsClade, scores, replicates, outputs },
    rows.filter((row) => row !== false),
  );
}
