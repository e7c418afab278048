import { type Command, Option } from "commander";
import { DEFAULT_ITERATIONS, DEFAULT_MAX_TREES } from "../../core/parsimony/internal.ts";
import { addStepsOption } from "../shared/character_fit.ts";
import { collect, duration, integer, nonNegative, once } from "../shared/options.ts";
import { addTreeInputs, backendOption, type TreeFlags } from "../shared/tree_inputs.ts";
import { addTreeOutputs, type TreeOutputFlags } from "../shared/tree_outputs.ts";

/** The flags of `optimize`, under the names that commander gives them. Many are matOptimize's. */
export interface OptimizeFlags extends TreeFlags, TreeOutputFlags {
  ambiProtobuf?: string;
  transposedVcfPath?: string;
  moveRoot?: boolean;
  outgroup?: string[];
  report?: string;
  profitableSrcLog?: string;
  epps_on_branch_len?: string;
  drift_nwk_file?: string;
  no_reduce_back_mutations?: boolean;
  minutesBetweenSave: number;
  doNotWriteIntermediateFiles?: boolean;
  effort: "default" | "deep";
  starts: number;
  bootstrap: number;
  jackknife?: number;
  fullSearches?: boolean;
  allTrees?: string;
  maxTrees?: number;
  consensus?: string;
  consensusRule?: "strict" | "majority";
  steps?: string;
  radius?: number;
  drift_iteration: number;
  node_proportion: number;
  node_sel?: number;
  black_list_node_file?: string;
  minImprovement: number;
  maxIterations?: number;
  maxHours?: number;
  time?: number;
  nextRound?: string;
  moves?: string[];
}

export function addOptimizeFlags(command: Command): void {
  addTreeInputs(command);
  command
    .option("--place", "add the samples that the tree lacks; the file may have only those")
    .option("-a, --ambi-protobuf <file>", "a checkpoint to resume from; the same as -i", once)
    .addOption(new Option("-V, --transposed-vcf-path <file>").hideHelp());
  addOutputFlags(command);
  addResultFlags(command);
  addSearchFlags(command);
  addLimitFlags(command);
  addClusterFlags(command);
}

function addOutputFlags(command: Command): void {
  addTreeOutputs(command);
  command.option(
    "--outgroup <names>",
    "root on these samples, separated by commas; repeatable",
    collect,
  )
    .option("--report <file>", "an HTML page about the search and the tree", once)
    .option("-S, --profitable-src-log <file>", "a table of the moves made", once)
    .option("-E, --epps_on_branch_len <file>", "no search; Newick of equally good placements", once)
    .option("-b, --drift_nwk_file <stem>", "write the tree after each round of -d", once)
    .option("-c, --no_reduce_back_mutations", "do not choose the states with the fewest reversions")
    .option("-s, --minutes-between-save <x>", "minimum time between checkpoints", nonNegative, 10)
    .option("-n, --do-not-write-intermediate-files", "write no checkpoints");
}

function addResultFlags(command: Command): void {
  command.optionsGroup("Equally short trees and support:")
    .option("--all-trees <file>", "the distinct trees of the best score, collapsed", once)
    .option(
      "--max-trees <n>",
      `how many of them to keep (default: ${DEFAULT_MAX_TREES})`,
      integer(1),
    )
    .option("--consensus <file>", "their consensus, as Newick or NEXUS (.nex)", once)
    .addOption(
      new Option("--consensus-rule <rule>", "(default: strict)").choices(["strict", "majority"]),
    )
    .option("--bootstrap <n>", "replicates for support values", integer(0), 0)
    .option(
      "--jackknife <n>",
      "the same, with 37% of the characters dropped from each",
      integer(0),
    );
  addStepsOption(command);
}

function addSearchFlags(command: Command): void {
  command.optionsGroup("Search:")
    .addOption(
      new Option("--effort <level>", "deep goes on past a local optimum")
        .choices(["default", "deep"]).default("default"),
    )
    .option("--move-root", "let the root move towards the reference, where that saves mutations")
    .option("--starts <n>", "independent searches from each tree", integer(1), 1)
    .option("--full-searches", "give each start and replicate of dense DNA the default search")
    .option(
      "-r, --radius <n>",
      "farthest move, in edges; negative: start there and double; 0: only reassign states " +
        "(default: unlimited)",
      integer(),
    )
    .option(
      "-d, --drift_iteration <n>",
      "further rounds with moves of equal score",
      integer(0),
      0,
    )
    .option("-z, --node_proportion <x>", "the random share of the nodes to move", nonNegative, 1)
    .option("-y, --node_sel <n>", "the seed of that share (default: --seed)", integer(0))
    .option("--black_list_node_file <file>", "names of nodes never to move, one per line", once)
    .addOption(backendOption());
}

function addLimitFlags(command: Command): void {
  command.optionsGroup("Limits:")
    .option("-m, --min-improvement <x>", "stop when a round gains under this share", nonNegative, 0)
    .option(
      "-N, --max-iterations <n>",
      "rounds (default: 1000), or deep iterations " +
        `(default: ${DEFAULT_ITERATIONS}, or no limit with a time limit)`,
      integer(0),
    )
    .option("-M, --max-hours <x>", "stop after this many hours (default: 0, no limit)", nonNegative)
    .option("--time <duration>", "stop after a time such as 90s, 10m or 1h30m", duration);
}

function addClusterFlags(command: Command): void {
  command.optionsGroup('On a cluster, with "shards search":')
    .option(
      "--next-round <file>",
      "stop at a round whose moves are not given, and write it here",
      once,
    )
    .option("--moves <files...>", "the move files of the latest round, or of all so far");
}
