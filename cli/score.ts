import type { Command } from "commander";
import { score } from "../core/parsimony/score.ts";
import { UsageError } from "../core/runtime/errors.ts";
import { encodeText, sameFile, writeOutputs } from "../core/runtime/output.ts";
import { addCommonOptions, once } from "./options.ts";
import { formatCount, Reporter } from "./reporter.ts";
import { handleSignals } from "./signals.ts";
import { addTreeInputs, backendOption, openTreeJob, type TreeFlags } from "./tree_inputs.ts";

interface Flags extends TreeFlags {
  output?: string;
  perSite?: boolean;
}

const EXAMPLES = `
Examples:
  coppice score -t examples/outbreak.nwk -v examples/outbreak.vcf
  coppice score -i tree.pb.gz --per-site -o sites.tsv`;

export function define(command: Command): void {
  command.description("Report a tree's parsimony score, in total or per site.");
  addTreeInputs(command);
  command.optionsGroup("Output:")
    .option("-o, --output <file>", "where the score goes (default: standard output)", once)
    .option("--per-site", "give a table of position and score in place of the total")
    .addOption(backendOption().helpGroup("General:"));
  addCommonOptions(command);
  command.addHelpText("after", EXAMPLES).action(run);
}

async function run(flags: Flags): Promise<void> {
  const path = flags.output ?? (flags.json ? undefined : "-"), reporter = new Reporter(flags);
  const treePath = flags.loadMutationAnnotatedTree ?? flags.tree;
  if (path && treePath && await sameFile(path, treePath)) {
    throw new UsageError(`the output ${path} would replace the tree with its score`);
  }
  using job = await openTreeJob(flags, path ? [path] : [], reporter);
  const { score: total, perSite } = await score(job.tree, { backend: job.backend });
  const sites = flags.perSite
    ? Array.from(job.tree.positions, (position, site) => ({ position, score: perSite[site] }))
    : undefined;
  if (path) {
    using _signals = handleSignals();
    const lines = sites
      ? ["position\tscore\n", ...sites.map(({ position, score }) => `${position}\t${score}\n`)]
      : [`${total}\n`];
    await writeOutputs([{ path, chunks: encodeText(lines) }]);
  }
  await job.summarize({ score: total, perSite: sites }, [["score", formatCount(total)]]);
}
