import type { Command } from "commander";
import { evaluateAlignments, type Evaluation, type Outcomes } from "../../core/reads/mod.ts";
import { formatCount } from "../../core/runtime/errors.ts";
import { encodeText } from "../../core/runtime/io/chunks.ts";
import { type Output, writeOutputs } from "../../core/runtime/io/output.ts";
import { nameOf } from "../../core/runtime/io/source.ts";
import type { CommonFlags, SubcommandDefinition } from "../shared/command.ts";
import { integer, once } from "../shared/options.ts";
import { checkCommandOutputs, tablePath } from "../shared/output_paths.ts";
import { alignColumns, Reporter, type SummaryRow } from "../shared/reporter.ts";
import { mapqBands, percentCorrect, renderEvaluation } from "./report.ts";

interface Flags extends CommonFlags {
  output?: string;
  tolerance: number;
  longNames?: string;
  report?: string;
}

const SKIPPED_AS: Record<keyof Evaluation["skipped"], string> = {
  secondary: "secondary or supplementary",
  inInsertion: "within insertions",
  nameCut: "with cut names (give --long-names)",
  noTruth: "without a truth in their name",
};

export const EVALUATE: SubcommandDefinition = {
  name: "evaluate",
  summary: "score an aligner against the truth in the reads' names",
  examples: ["truth.bam --report report.html"],
  options: addOptions,
  run: evaluate,
};

function addOptions(command: Command): void {
  command.argument("<alignments>", "a BAM or SAM file");
  command.optionsGroup("Scoring:")
    .option("--tolerance <bases>", "how far off a correct read may be", integer(0), 0)
    .option("--long-names <file>", "the names that the simulation cut", once);
  command.optionsGroup("Output:")
    .option("-o, --output <file>", "the tables (default: standard output)", once)
    .option("--report <html>", "a page with plots", once);
}

async function evaluate(input: string, flags: Flags): Promise<void> {
  const reporter = new Reporter(flags);
  const path = tablePath(flags);
  await checkCommandOutputs(flags, [path, flags.report], [input, flags.longNames]);
  const result = await evaluateAlignments(input, { ...flags, ...reporter.whileReading("scoring") });

  const outputs: Output[] = [];
  if (path) outputs.push({ destination: path, chunks: encodeText(tables(result)) });
  if (flags.report) {
    const page = renderEvaluation(result, nameOf(input, ""), flags.tolerance);
    outputs.push({ destination: flags.report, chunks: encodeText([page]) });
  }
  await writeOutputs(outputs);

  const rows: SummaryRow[] = [[
    "correct",
    `${percentCorrect(result)} of ${formatCount(result.reads)} reads`,
  ]];
  for (const [reason, text] of Object.entries(SKIPPED_AS)) {
    const count = result.skipped[reason as keyof typeof SKIPPED_AS];
    if (count > 0) rows.push(["not scored", `${formatCount(count)} ${text}`]);
  }
  await reporter.summary(result, rows);
}

function tables(result: Evaluation): string[] {
  const heading = (label: string): string[] => [label, "reads", "wrong", "unmapped", "correct"];
  const gap = ["", "", "", "", ""];
  return alignColumns([
    heading("MAPQ"),
    ...mapqBands(result).map((band) => tableRow(band.label, band)),
    gap,
    heading("largest variant"),
    ...result.byVariant.map((group) => tableRow(group.variant, group)),
    gap,
    tableRow("all", result),
  ]);
}

function tableRow(label: string, outcomes: Outcomes): string[] {
  const { reads, correct, unmapped } = outcomes;
  const counts = [reads, reads - correct - unmapped, unmapped];
  return [label, ...counts.map(formatCount), percentCorrect(outcomes)];
}
