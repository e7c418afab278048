import { type Command, Option } from "commander";
import { formatCount } from "../../core/runtime/errors.ts";
import { writeOutputs } from "../../core/runtime/io/output.ts";
import { consensus } from "../../optimize.ts";
import { type CommonFlags, defineCommand } from "../shared/command.ts";
import { collect, numeric, once } from "../shared/options.ts";
import { checkCommandOutputs, tablePath } from "../shared/output_paths.ts";
import { elapsedSeconds, Reporter } from "../shared/reporter.ts";
import { handleSignals } from "../shared/signals.ts";
import { treeText } from "../shared/tree_outputs.ts";

interface Flags extends CommonFlags {
  output?: string;
  rule?: "strict" | "majority";
  minFrequency?: number;
  rooted?: boolean;
  unrooted?: boolean;
  outgroup?: string[];
}

export function define(command: Command): void {
  command.description("Make the strict or majority-rule consensus of some trees.");
  defineCommand(command, {
    examples: ["trees.nwk -o strict.nwk", "run1.nex run2.nex --rule majority -o majority.nex"],
    options: addOptions,
    run,
  });
}

function addOptions(command: Command): void {
  command.argument("<trees...>", "files of trees in Newick, NEXUS or TNT's format")
    .option("-o, --output <file>", "Newick, or NEXUS (.nex) (default: standard output)", once)
    .addOption(
      new Option("--rule <rule>", "the clades of all trees, or of over half (default: strict)")
        .choices(["strict", "majority"]),
    )
    .option("--min-frequency <x>", "for the majority, a share from 0.5 to 1", numeric)
    .option("--rooted", "the trees' roots count (default: if all are marked [&R])")
    .addOption(new Option("--unrooted", "only their splits count").conflicts("rooted"))
    .option(
      "--outgroup <names>",
      "root on these samples, separated by commas; repeatable",
      collect,
    );
}

async function run(paths: string[], flags: Flags): Promise<void> {
  using _signals = handleSignals();
  const reporter = new Reporter(flags);
  const path = tablePath(flags);
  await checkCommandOutputs(flags, [path], paths);
  const { tree, trees, rule, rooted, clades } = await consensus(paths, {
    rule: flags.rule,
    minFrequency: flags.minFrequency,
    rooted: flags.unrooted ? false : flags.rooted,
    outgroup: flags.outgroup?.flatMap((text) => text.split(",").map((name) => name.trim())),
    ...reporter.whileReading("reading"),
  });
  if (path) await writeOutputs([treeText(path, [tree])]);
  const samples = tree.sampleCount;
  await reporter.summary({ trees, samples, rule, rooted, clades, seconds: elapsedSeconds() }, [
    [
      "trees",
      `${formatCount(trees)} of ${formatCount(samples)} samples, ${rooted ? "rooted" : "unrooted"}`,
    ],
    ["consensus", `${rule}, ${formatCount(clades)} clades`],
  ]);
}
