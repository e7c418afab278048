import { type Command, Option } from "commander";
import { encodeTree, formatOfPath, type TreeFormat } from "../core/parsimony/io/write_tree.ts";
import { optimize, type Optimized } from "../core/parsimony/optimize.ts";
import { writeOutputs } from "../core/runtime/output.ts";
import { Checkpoint } from "./checkpoint.ts";
import { addCommonOptions, collect, duration, nonNegative, wholeNumber } from "./options.ts";
import { elapsedSeconds, formatCount, Reporter } from "./reporter.ts";
import { handleSignals } from "./signals.ts";
import { addTreeInputs, backendOption, openTreeJob, type TreeFlags } from "./tree_inputs.ts";
import { UsageError } from "../core/runtime/errors.ts";

interface Flags extends TreeFlags {
  saveMutationAnnotatedTree?: string[];
  output?: string[];
  format?: TreeFormat;
  no_reduce_back_mutations?: boolean;
  minutesBetweenSave: number;
  doNotWriteIntermediateFiles?: boolean;
  radius?: number;
  minImprovement: number;
  maxIterations: number;
  maxHours?: number;
  time?: number;
}

const EXAMPLES = `
Ctrl-C, SIGTERM or a time limit writes the best tree so far.

Examples:
  coppice optimize -t examples/outbreak.nwk -v examples/outbreak.vcf -o out.nwk
  coppice optimize -i tree.pb.gz -o out.pb.gz -o out.nwk --time 90s`;

const STOPPED: Record<Optimized["stopped"], string> = {
  converged: "no move gains",
  minImprovement: "the last round gained too little (-m)",
  maxRounds: "the limit on rounds (-N)",
  maxSeconds: "the time limit",
  signal: "a signal",
};

export function define(command: Command): void {
  command.description("Lower a tree's parsimony score by subtree pruning and regrafting.");
  addTreeInputs(command);
  command.optionsGroup("Output:")
    .option(
      "-o, --save-mutation-annotated-tree <file>",
      'a MAT (.pb) or Newick (.nwk), either with .gz, or "-"; repeatable',
      collect,
    )
    .addOption(new Option("--output <file>").argParser(collect).hideHelp())
    .addOption(
      new Option("--format <name>", "for outputs with no known extension")
        .choices(["mat", "newick"]),
    )
    .option("-c, --no_reduce_back_mutations", "do not choose the states with the fewest reversions")
    .option("-s, --minutes-between-save <x>", "least time between checkpoints", nonNegative, 10)
    .option("-n, --do-not-write-intermediate-files", "write no checkpoints");
  command.optionsGroup("Search:")
    .option(
      "-r, --radius <n>",
      "farthest move, in edges; negative: start there and double; 0: only reassign states " +
        "(default: unlimited)",
      wholeNumber(),
    )
    .option("-m, --min-improvement <x>", "stop when a round gains under this share", nonNegative, 0)
    .option("-N, --max-iterations <n>", "stop after this many rounds", wholeNumber(0), 1000)
    .option("-M, --max-hours <x>", "stop after this many hours (default: 0, no limit)", nonNegative)
    .option("--time <duration>", "stop after a time such as 90s, 10m or 1h30m", duration)
    .addOption(backendOption());
  addCommonOptions(command);
  command.addHelpText("after", EXAMPLES).action(run);
}

async function run(flags: Flags): Promise<void> {
  const paths = [...new Set([...flags.saveMutationAnnotatedTree ?? [], ...flags.output ?? []])];
  if (paths.length === 0) throw new UsageError("give an output (-o), such as out.pb.gz or out.nwk");
  const formats = paths.map((path) => formatOfPath(path, flags.format));
  const reporter = new Reporter(flags), stop = new AbortController();
  using job = await openTreeJob(flags, paths, reporter);
  using _signals = handleSignals(() => {
    reporter.note("stopping; the best tree so far will be written");
    stop.abort();
  });
  const checkpoint = flags.doNotWriteIntermediateFiles
    ? undefined
    : Checkpoint.beside(paths, reporter);
  const limit = Math.min(flags.time ?? Infinity, (flags.maxHours || Infinity) * 3600);

  const { tree, startScore, score, rounds, moves, stopped } = await optimize(job.tree, {
    backend: job.backend,
    radius: flags.radius,
    minImprovement: flags.minImprovement,
    maxRounds: flags.maxIterations,
    maxSeconds: Math.max(0, limit - elapsedSeconds()),
    fewestReversions: !flags.no_reduce_back_mutations,
    seed: flags.seed,
    signal: stop.signal,
    checkpointSeconds: flags.minutesBetweenSave * 60,
    onCheckpoint: checkpoint && ((best) => checkpoint.save(best)),
    onProgress({ round, done, score, moves }): void {
      const text = `round ${round}, score ${formatCount(score)}, ${formatCount(moves)} moves`;
      reporter.progress(text, done, round);
    },
  });

  await writeOutputs(paths.map((path, i) => ({ path, chunks: encodeTree(tree, formats[i]) })));
  await checkpoint?.remove([...paths, flags.loadMutationAnnotatedTree ?? "-"]);
  const search = flags.radius === 0
    ? "none; states were reassigned"
    : `${formatCount(moves)} moves in ${rounds} round(s); stopped by: ${STOPPED[stopped]}`;
  await job.summarize({ startScore, score, rounds, moves, stopped, outputs: paths }, [
    ["score", `${formatCount(startScore)} → ${formatCount(score)}`],
    ["search", search],
    ["wrote", paths.join(", ")],
  ]);
}
