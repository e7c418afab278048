import type { Command } from "commander";
import { tsvLine } from "../../core/formats/tsv.ts";
import { contigOfSite } from "../../core/parsimony/internal.ts";
import { formatCount, UsageError } from "../../core/runtime/errors.ts";
import { encodeText } from "../../core/runtime/io/chunks.ts";
import { type Output, writeOutputs } from "../../core/runtime/io/output.ts";
import { score, scoreTrees } from "../../optimize.ts";
import { addStepsOption, fitSummary, stepsTable } from "../shared/character_fit.ts";
import { defineCommand } from "../shared/command.ts";
import { once } from "../shared/options.ts";
import { tablePath } from "../shared/output_paths.ts";
import { Reporter } from "../shared/reporter.ts";
import { handleSignals } from "../shared/signals.ts";
import {
  addTreeInputs,
  backendOption,
  openTreeJob,
  TREE_FLAG_NAMES,
  type TreeFlags,
  type TreeJob,
} from "../shared/tree_inputs.ts";

interface Flags extends TreeFlags {
  output?: string;
  perSite?: boolean;
  steps?: string;
}

export function define(command: Command): void {
  command.description(
    "Report a tree's parsimony score, in total or per site; or those of many trees.",
  );
  defineCommand(command, {
    examples: [
      "-t examples/outbreak.nwk -v examples/outbreak.vcf",
      "-i tree.pb.gz --per-site -o sites.tsv",
    ],
    options: addOptions,
    flagNames: TREE_FLAG_NAMES,
    run,
  });
}

function addOptions(command: Command): void {
  addTreeInputs(command);
  command.optionsGroup("Output:")
    .option("-o, --output <file>", "where the score goes (default: standard output)", once)
    .option("--per-site", "give a table of position and score in place of the total");
  addStepsOption(command);
  command.addOption(backendOption().helpGroup("General:"));
}

async function run(flags: Flags): Promise<void> {
  const path = tablePath(flags);
  const reporter = new Reporter(flags);
  if (!(flags.loadMutationAnnotatedTree ?? flags.tree)) {
    throw new UsageError("give a tree to score: a MAT (-i) or Newick (-t)");
  }
  using job = await openTreeJob(flags, { others: [path, flags.steps] }, reporter);
  const [tree] = job.trees;
  const isMany = job.trees.length > 1;
  if (isMany && (flags.perSite || flags.steps)) {
    const flag = flags.perSite ? "--per-site" : "--steps";
    throw new UsageError(`${flag} takes one tree, and there are ${job.trees.length}`);
  }
  const { lines, fields, row } = isMany
    ? await scoreMany(job, reporter)
    : await scoreOne(job, flags);
  const outputs: Output[] = [];
  if (path) outputs.push({ destination: path, chunks: encodeText(lines) });
  if (flags.steps) outputs.push({ destination: flags.steps, chunks: encodeText(stepsTable(tree)) });
  {
    using _signals = handleSignals();
    await writeOutputs(outputs);
  }
  const fit = isMany ? undefined : fitSummary(tree, tree);
  await job.summarize({ ...fields, ...fit?.fields }, [["score", row], fit?.row ?? false]);
}

interface Scored {
  lines: string[];
  fields: object;
  row: string;
}

async function scoreOne({ trees: [tree], backend }: TreeJob, flags: Flags): Promise<Scored> {
  const { score: total, perSite } = await score(tree, { backend });
  // Positions alone name the sites, unless there are several contigs.
  const contigOf = (site: number): { contig?: string } =>
    tree.contigs.length > 1 ? { contig: contigOfSite(tree, site).name } : {};
  const sites = flags.perSite
    ? Array.from(
      tree.positions,
      (position, site) => ({ ...contigOf(site), position, score: perSite[site] }),
    )
    : undefined;
  const header = [...tree.contigs.length > 1 ? ["contig"] : [], "position", "score"];
  const lines = sites ? [header, ...sites.map(Object.values)].map(tsvLine) : [`${total}\n`];
  return { lines, fields: { score: total, perSite: sites }, row: formatCount(total) };
}

async function scoreMany(
  { trees, backend }: TreeJob,
  reporter: Reporter,
): Promise<Scored> {
  const scores = await scoreTrees(trees, {
    backend,
    onProgress: ({ done }) => reporter.progress("scoring", done),
  });
  const lowest = scores.reduce((a, b) => Math.min(a, b));
  return {
    lines: scores.map((total) => `${total}\n`),
    fields: { score: lowest, scores },
    row: `${formatCount(lowest)}, the lowest of ${formatCount(trees.length)} trees`,
  };
}
