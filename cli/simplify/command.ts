import { Argument, type Command, Option } from "commander";
import { expectFormat } from "../../core/formats/detect.ts";
import { allTables, type Tables } from "../../core/formats/tables/tables.ts";
import { InputError } from "../../core/runtime/errors.ts";
import { withInput } from "../../core/runtime/io/input.ts";
import { decodeText, forEachLine } from "../../core/runtime/io/lines.ts";
import { writeOutputs } from "../../core/runtime/io/output.ts";
import { checkPosition } from "../../core/treeseq/export/newick.ts";
import { readTables, simplify } from "../../core/treeseq/mod.ts";
import { flaggedSamples, type Switches } from "../../core/treeseq/options.ts";
import { nodesOfIndividuals, parseIds, samplesOfPopulations } from "../../core/treeseq/samples.ts";
import {
  addCommonOptions,
  collect,
  type CommonFlags,
  nonNegative,
  once,
  wholeNumber,
} from "../shared/options.ts";
import { elapsedSeconds, formatCount, formatSeconds, Reporter } from "../shared/reporter.ts";
import { handleSignals } from "../shared/signals.ts";
import { type OutputFlags, planOutputs } from "./outputs.ts";

interface Flags extends CommonFlags, OutputFlags, Partial<Switches> {
  samples?: string[];
  samplesFile?: string;
  population?: string[];
  individual?: string[];
  sequenceLength?: number;
  recordProvenance: boolean;
}

const EXAMPLES = `
Examples:
  coppice simplify examples/population.trees --samples 4,8,15 -o out.trees
  coppice simplify examples/population.trees --individual 0-4 --vcf out.vcf --newick 500 -o out.nwk`;

export function define(command: Command): void {
  command.description("Reduce a tree sequence to the history of some of its nodes, as tskit does.")
    .addArgument(new Argument("<input...>", "a .trees or .tsz file, or a text file per table"));
  command.optionsGroup("Samples (default: the nodes flagged as samples):")
    .option("-s, --samples <ids>", "node IDs and ranges, such as 4,8,15-20", collect)
    .option("--samples-file <file>", "node IDs, one or more per line", once)
    .option("--population <ids|names>", "the flagged samples of these populations", collect)
    .option("--individual <ids>", "all nodes of these individuals", collect);
  command.optionsGroup("What to keep:")
    .option("--keep-unary", "every ancestor, even where it has one child")
    .addOption(
      new Option("--keep-unary-in-individuals", "the same, for nodes that have an individual")
        .conflicts("keepUnary"),
    )
    .option("--keep-unary-if-coalescent", "the same, for nodes that coalesce somewhere")
    .option("--keep-input-roots", "the roots of the input's trees")
    .option("--reduce-to-site-topology", "only the trees at sites")
    .option("--no-filter-nodes", "all nodes, under their input IDs")
    .option("--no-filter-sites", "sites without mutations")
    .option("--no-filter-individuals", "individuals without nodes")
    .option("--no-filter-populations", "populations that nothing refers to")
    .option("--no-update-sample-flags", "the input's sample flags")
    .option("--fold-root-mutations", "a mutation that all samples have, as the ancestral state");
  command.optionsGroup("Input and output:")
    .option(
      "-o, --output <file>",
      ".trees, .tsz, .txt (text tables) or .nwk; may be repeated",
      collect,
    )
    .option("--map-nodes <file>", "a table of each input node's output ID", once)
    .option("--vcf <file>", "the samples' phased genotypes", once)
    .option("--contig <name>", "the contig's name in the VCF", "1")
    .option("--ploidy <n>", "samples per VCF column (default: by individual)", wholeNumber(1))
    .option(
      "--newick <position>",
      "the tree there, to a .nwk output or standard output",
      nonNegative,
    )
    .option("--sequence-length <n>", "of text tables (default: the last edge's end)", nonNegative)
    .option("--no-record-provenance", "add no provenance record");
  addCommonOptions(command);
  command.addHelpText("after", EXAMPLES).action(run);
}

async function run(inputs: string[], flags: Flags): Promise<void> {
  using _signals = handleSignals();
  const reporter = new Reporter(flags), makeOutputs = await planOutputs(inputs, flags, reporter);
  const input = await readTables(inputs, { ...flags, onWarning: (text) => reporter.warn(text) });
  const samples = await chooseSamples(input, flags);
  if (flags.newick !== undefined) checkPosition(input, flags.newick);
  const began = performance.now();
  const result = await simplify(input, {
    ...flags,
    samples,
    onProgress: ({ done }) => reporter.progress("simplifying", done),
  });
  const simplifySeconds = Math.round(performance.now() - began) / 1000;
  const { tables, nodeMap, wasSorted, mergedSites } = result;
  if (mergedSites > 0) {
    reporter.warn(
      `${formatCount(mergedSites)} sites share a position with another, and were merged into it`,
    );
  }
  await writeOutputs(makeOutputs(result, Int32Array.from(samples, (node) => nodeMap[node])));

  const after = allTables(tables), seconds = elapsedSeconds();
  const counts = allTables(input)
    .map(({ name, length }, i) => [name, { before: length, after: after[i].length }] as const);
  await reporter.summary(
    {
      samples: samples.length,
      ...Object.fromEntries(counts),
      wasSorted,
      mergedSites,
      simplifySeconds,
      seconds,
    },
    [
      ["samples", formatCount(samples.length)],
      ...counts.map(([name, { before, after }]) =>
        [name, `${formatCount(before)} → ${formatCount(after)}`] as const
      ),
      ["time", `${formatSeconds(seconds)}${wasSorted ? "" : ", sorting included"}`],
    ],
  );
}

/** The list, then the file, then populations, then individuals. */
async function chooseSamples(tables: Tables, flags: Flags): Promise<number[]> {
  const { samples, samplesFile, population, individual } = flags, nodes = tables.nodes.length;
  const isChosen = samples || samplesFile || population || individual;
  const lists = [
    isChosen
      ? parseIds(samples?.join() ?? "", nodes, "nodes", "--samples")
      : flaggedSamples(tables),
  ];
  if (samplesFile) {
    await withInput(samplesFile, "the samples", (input) => {
      expectFormat(input, "a list of node IDs", "phylip");
      return forEachLine(input, (bytes, from, to, line) => {
        const place = `${input.name} line ${line}`,
          text = decodeText(bytes.subarray(from, to), place);
        lists.push(parseIds(text.replace(/#.*/, ""), nodes, "nodes", place));
      });
    });
  }
  if (population) lists.push(samplesOfPopulations(tables, population.join().split(",")));
  if (individual) {
    const ids = parseIds(
      individual.join(),
      tables.individuals.length,
      "individuals",
      "--individual",
    );
    lists.push(nodesOfIndividuals(tables, ids));
  }
  const chosen = lists.flat();
  if (chosen.length > 0) return chosen;
  throw new InputError(
    isChosen ? "the list of samples is empty." : "no node is flagged as a sample. Give --samples.",
  );
}
