import { type Command, Option } from "commander";
import { TABLE_NAMES } from "../../core/formats/tables/tables.ts";
import { formatCount } from "../../core/runtime/errors.ts";
import { checkPosition, positionRule } from "../../core/treeseq/internal.ts";
import {
  type IntervalOptions,
  readTables,
  simplify,
  type SimplifyOptions,
} from "../../core/treeseq/mod.ts";
import { type CommonFlags, defineCommand } from "../shared/command.ts";
import { collect, integer, nonNegative, once } from "../shared/options.ts";
import { elapsedSeconds, formatSeconds, Reporter, type SummaryRow } from "../shared/reporter.ts";
import { handleSignals } from "../shared/signals.ts";
import { addIntervalOptions, type IntervalFlags, intervalOptions } from "./intervals.ts";
import { type OutputFlags, SimplifyOutputs } from "./outputs.ts";
import { chooseSamples, type SampleFlags } from "./samples.ts";

interface Flags
  extends
    CommonFlags,
    OutputFlags,
    SampleFlags,
    IntervalFlags,
    Omit<SimplifyOptions, "samples" | keyof IntervalOptions> {
  sequenceLength?: number;
}

export function define(command: Command): void {
  command.description("Reduce a tree sequence to the history of some of its nodes, as tskit does.");
  defineCommand(command, {
    examples: [
      "examples/population.trees --samples 4,8,15 -o out.trees",
      "examples/population.trees --individual 0-4 --vcf out.vcf --newick 500 -o out.nwk",
    ],
    options: addOptions,
    flagNames: {
      position: "--newick",
      positions: "--vcf-positions",
      names: "--sample-names",
      nameKey: "--name-key",
    },
    run,
  });
}

function addOptions(command: Command): void {
  command.argument("<input...>", "a .trees or .tsz file, or a text file per table");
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
    .option("--fold-root-mutations", "a mutation that all samples have, as the ancestral state")
    .option("--drop-edge-metadata", "no metadata on edges, which tskit cannot simplify");
  addIntervalOptions(command);
  command.optionsGroup("Input and output:")
    .option(
      "-o, --output <file>",
      ".trees, .tsz, .txt (text tables) or .nwk; may be repeated",
      collect,
    )
    .option("--map-nodes <file>", "a table of each input node's output ID", once)
    .option("--vcf <file>", "the samples' phased genotypes; .gz is BGZF, with an index", once)
    .addOption(
      new Option("--vcf-positions <rule>", "shifted adds 1 (default: unless the data is inferred)")
        .choices(["shifted", "unshifted"]),
    )
    .option("--sample-names <file>", "a name per VCF column, one per line", once)
    .option("--name-key <key>", "the names' key in the JSON metadata of individuals or nodes", once)
    .option("--contig <name>", "the contig's name in the VCF", "1")
    .option("--ploidy <n>", "samples per VCF column (default: by individual)", integer(1))
    .option(
      "--newick <position>",
      "the tree there, to a .nwk output or standard output",
      nonNegative,
    )
    .option("--sequence-length <n>", "of text tables (default: the last edge's end)", nonNegative)
    .option("--no-record-provenance", "add no provenance record");
}

async function run(inputs: string[], flags: Flags): Promise<void> {
  using _signals = handleSignals();
  const reporter = new Reporter(flags);
  const { onProgress, onWarn } = reporter;
  const outputs = new SimplifyOutputs(flags);
  await outputs.check(inputs, [flags.samplesFile, flags.keepBed, flags.deleteBed]);

  const input = await readTables(inputs, { sequenceLength: flags.sequenceLength, onWarn });
  const samples = await chooseSamples(input, flags);
  if (flags.newick !== undefined) checkPosition(input, flags.newick);

  const intervals = await intervalOptions(input, flags, reporter);

  const began = performance.now();
  const result = await simplify(input, {
    ...flags,
    ...intervals,
    trim: intervals.trim,
    samples,
    onWarn,
    onProgress,
  });
  const simplifySeconds = Math.round(performance.now() - began) / 1000;
  await outputs.write(result, Int32Array.from(samples, (node) => result.nodeMap[node]), reporter);

  const rule = flags.vcf ? positionRule(result.tables, flags.vcfPositions) : undefined;
  const { wasSorted, mergedSites } = result;
  const seconds = elapsedSeconds();
  const sizes = TABLE_NAMES.map((name) =>
    [name, { before: input[name].length, after: result.tables[name].length }] as const
  );
  const fields = { samples: samples.length, ...Object.fromEntries(sizes), wasSorted, mergedSites };
  await reporter.summary({ ...fields, vcfPositions: rule?.positions, simplifySeconds, seconds }, [
    ["samples", formatCount(samples.length)],
    ...sizes.map((
      [name, { before, after }],
    ): SummaryRow => [name, `${formatCount(before)} → ${formatCount(after)}`]),
    ...rule
      ? [
        [
          "positions",
          `${rule.positions} in the VCF (${rule.reason ?? "by default"})`,
        ] as SummaryRow,
      ]
      : [],
    ["time", `${formatSeconds(seconds)}${wasSorted ? "" : ", sorting included"}`],
  ]);
}
