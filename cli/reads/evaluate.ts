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
import { mapqBands, percentCorrect, renderEvaluations, type ScoredFile } from "./report.ts";

interface Flags extends CommonFlags {
  output?: string;
  tolerance?: number;
  count?: number;
  ignoreMissing?: boolean;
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
  summary: "score aligners against the truth in the reads' names",
  examples: ["truth.bam --report report.html"],
  options: addOptions,
  run: evaluate,
};

function addOptions(command: Command): void {
  command.argument("<alignments...>", "BAM, SAM or PAF files, each scored by itself");
  command.optionsGroup("Scoring:")
    .option(
      "--tolerance <bases>",
      "how far off a correct read may be (default: 0, or a tenth of a long read)",
      integer(0),
    )
    .option("-n, --count <n>", "the pairs or single reads that were simulated", integer(1))
    .option("--ignore-missing", "do not count the reads that a file lacks as unmapped")
    .option("--long-names <file>", "the whole names, for exact CIGARs", once);
  command.optionsGroup("Output:")
    .option("-o, --output <file>", "the tables (default: standard output)", once)
    .option("--report <html>", "a page with plots", once);
}

async function evaluate(inputs: string[], flags: Flags): Promise<void> {
  const reporter = new Reporter(flags);
  const path = tablePath(flags);
  await checkCommandOutputs(flags, [path, flags.report], [...inputs, flags.longNames]);
  const results: ScoredFile[] = [];
  for (const input of inputs) {
    const result = await evaluateAlignments(input, {
      ...flags,
      ...reporter.whileReading("scoring"),
    });
    results.push({ file: nameOf(input, ""), ...result });
  }

  const isOne = results.length === 1;
  const outputs: Output[] = [];
  if (path) {
    const lines = results.flatMap((result, i) =>
      isOne ? tables(result) : [`${i > 0 ? "\n" : ""}${result.file}\n`, ...tables(result)]
    );
    outputs.push({ destination: path, chunks: encodeText(lines) });
  }
  if (flags.report) {
    const page = renderEvaluations(results, flags.tolerance);
    outputs.push({ destination: flags.report, chunks: encodeText([page]) });
  }
  await writeOutputs(outputs);

  const rows = results.flatMap((
    result,
  ): SummaryRow[] => [!isOne && ["file", result.file], ...summaryRows(result)]);
  await reporter.summary(isOne ? results[0] : { files: results }, rows);
}

function summaryRows(result: Evaluation): SummaryRow[] {
  const { reads, missing, skipped } = result;
  return [
    ["correct", `${percentCorrect(result)} of ${formatCount(reads)} reads`],
    missing > 0 && ["missing", `${formatCount(missing)}; --ignore-missing leaves them out`],
    ...Object.entries(SKIPPED_AS).map(([reason, text]): SummaryRow => {
      const count = skipped[reason as keyof typeof SKIPPED_AS];
      return count > 0 && ["not scored", `${formatCount(count)} ${text}`];
    }),
  ];
}

function tables(result: Evaluation): string[] {
  const heading = (label: string): string[] => [label, "reads", "wrong", "unmapped", "correct"];
  const { missing } = result;
  const gap = ["", "", "", "", ""];
  return alignColumns([
    heading("MAPQ"),
    ...mapqBands(result).map((band) => tableRow(band.label, band)),
    gap,
    heading("largest variant"),
    ...result.byVariant.map((group) => tableRow(group.variant, group)),
    gap,
    ...missing > 0 ? [tableRow("missing", { reads: missing, correct: 0, unmapped: missing })] : [],
    tableRow("all", result),
  ]);
}

function tableRow(label: string, outcomes: Outcomes): string[] {
  const { reads, correct, unmapped } = outcomes;
  const counts = [reads, reads - correct - unmapped, unmapped];
  return [label, ...counts.map(formatCount), percentCorrect(outcomes)];
}
