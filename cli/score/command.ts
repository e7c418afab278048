import type { Command } from "commander";
import { UsageError } from "../../core/runtime/errors.ts";
import { encodeText, writeOutputs } from "../../core/runtime/io/output.ts";
import { score, scoreTrees } from "../../optimize.ts";
import { addCommonOptions, once } from "../shared/options.ts";
import { tablePath } from "../shared/output_paths.ts";
import { formatCount, Reporter } from "../shared/reporter.ts";
import { handleSignals } from "../shared/signals.ts";
import {
  addTreeInputs,
  backendOption,
  openTreeJob,
  type TreeFlags,
  type TreeJob,
} from "../shared/tree_inputs.ts";

interface Flags extends TreeFlags {
  output?: string;
  perSite?: boolean;
}

const EXAMPLES = `
Examples:
  coppice score -t examples/outbreak.nwk -v examples/outbreak.vcf
  coppice score -i tree.pb.gz --per-site -o sites.tsv`;

export function define(command: Command): void {
  command.description(
    "Report a tree's parsimony score, in total or per site; or those of many trees.",
  );
  addTreeInputs(command);
  command.optionsGroup("Output:")
    .option("-o, --output <file>", "where the score goes (default: standard output)", once)
    .option("--per-site", "give a table of position and score in place of the total")
    .addOption(backendOption().helpGroup("General:"));
  addCommonOptions(command);
  command.addHelpText("after", EXAMPLES).action(run);
}

async function run(flags: Flags): Promise<void> {
  const path = tablePath(flags), reporter = new Reporter(flags);
  if (!(flags.loadMutationAnnotatedTree ?? flags.tree)) {
    throw new UsageError("give a tree to score: a MAT (-i) or Newick (-t)");
  }
  using job = await openTreeJob(flags, { others: [path] }, reporter);
  const { lines, fields, row } = await (job.trees.length > 1 ? scoreMany : scoreOne)(
    job,
    flags,
    reporter,
  );
  if (path) {
    using _signals = handleSignals();
    await writeOutputs([{ path, chunks: encodeText(lines) }]);
  }
  await job.summarize(fields, [["score", row]]);
}

interface Scored {
  lines: string[];
  fields: object;
  row: string;
}

async function scoreOne({ trees: [tree], backend }: TreeJob, flags: Flags): Promise<Scored> {
  const { score: total, perSite } = await score(tree, { backend });
  const sites = flags.perSite
    ? Array.from(tree.positions, (position, site) => ({ position, score: perSite[site] }))
    : undefined;
  const lines = sites
    ? ["position\tscore\n", ...sites.map(({ position, score }) => `${position}\t${score}\n`)]
    : [`${total}\n`];
  return { lines, fields: { score: total, perSite: sites }, row: formatCount(total) };
}

async function scoreMany(
  { trees, backend }: TreeJob,
  flags: Flags,
  reporter: Reporter,
): Promise<Scored> {
  if (flags.perSite) {
    throw new UsageError(`--per-site takes one tree, and there are ${trees.length}`);
  }
  const scores = await scoreTrees(trees, {
    backend,
    onProgress: ({ done }) => reporter.progress("scoring", done),
  });
  const least = scores.reduce((a, b) => Math.min(a, b));
  return {
    lines: scores.map((total) => `${total}\n`),
    fields: { score: least, scores },
    row: `${formatCount(least)}, the lowest of ${formatCount(trees.length)} trees`,
  };
}
