import {
  evaluateAlignments,
  type Evaluation,
  type Histogram,
  learnReadModel,
  type Outcomes,
} from "../../core/reads/mod.ts";
import { nameOf } from "../../core/runtime/io/input.ts";
import { encodeText, type Output, writeOutputs } from "../../core/runtime/io/output.ts";
import type { CommonFlags } from "../shared/options.ts";
import { checkOutputs, tablePath } from "../shared/output_paths.ts";
import { alignColumns, formatCount, Reporter } from "../shared/reporter.ts";
import { mapqBands, percentCorrect, renderEvaluation } from "./report.ts";

interface Flags extends CommonFlags {
  output?: string;
}

const SKIPPED_AS = {
  secondary: "secondary or supplementary",
  inInsertion: "within insertions",
  nameCut: "with cut names (give --long-names)",
  noTruth: "without a truth in their name",
};

export async function model(inputs: string[], flags: Flags): Promise<void> {
  const reporter = new Reporter(flags), path = flags.output ?? "-";
  await checkOutputs([path], { json: flags.json, inputs });
  const learned = await learnReadModel(inputs, {
    onProgress: reporter.readingProgress("learning", inputs),
  });
  await writeOutputs([{ path, chunks: encodeText([JSON.stringify(learned), "\n"]) }]);
  const weight = (histogram: Histogram): number =>
    histogram.reduce((sum, [, count]) => sum + count, 0);
  const mean = (histogram: Histogram): number =>
    histogram.reduce((sum, [value, count]) => sum + value * count, 0) / weight(histogram);
  const { qualities, fragments } = learned,
    reads = weight(qualities.flatMap(([first]) => first.flat()));
  const meanQuality = mean(qualities.flat(3)),
    meanFragment = fragments.length > 0 ? mean(fragments) : undefined;
  await reporter.summary({
    reads,
    mates: qualities.length,
    readLength: qualities[0].length,
    meanQuality,
    meanFragment,
  }, [
    ["reads", `${formatCount(reads)} of up to ${qualities[0].length} bases`],
    ["mean quality", meanQuality.toFixed(1)],
    ["mean fragment", meanFragment?.toFixed(0) ?? "not known; aligned pairs would show it"],
  ]);
}

export async function evaluate(
  input: string,
  flags: Flags & { tolerance: number; longNames?: string; report?: string },
): Promise<void> {
  const reporter = new Reporter(flags),
    path = tablePath(flags),
    outputs: Output[] = [];
  await checkOutputs([path, flags.report], { json: flags.json, inputs: [input, flags.longNames] });
  const result = await evaluateAlignments(input, {
    ...flags,
    onProgress: reporter.readingProgress("scoring", [input]),
  });
  if (path) outputs.push({ path, chunks: encodeText(tables(result)) });
  if (flags.report) {
    outputs.push({
      path: flags.report,
      chunks: encodeText([renderEvaluation(result, nameOf(input, ""), flags.tolerance)]),
    });
  }
  await writeOutputs(outputs);
  const skipped = Object.entries(result.skipped).filter(([, count]) => count > 0)
    .map(([reason, count]) =>
      [
        "not scored",
        `${formatCount(count)} ${SKIPPED_AS[reason as keyof typeof SKIPPED_AS]}`,
      ] as const
    );
  await reporter.summary(result, [[
    "correct",
    `${percentCorrect(result)} of ${formatCount(result.reads)} reads`,
  ], ...skipped]);
}

function tables(result: Evaluation): string[] {
  const row = (label: string, outcomes: Outcomes): string[] => {
    const { reads, correct, unmapped } = outcomes;
    return [
      label,
      ...[reads, reads - correct - unmapped, unmapped].map(formatCount),
      percentCorrect(outcomes),
    ];
  };
  const heading = (label: string): string[] => [label, "reads", "wrong", "unmapped", "correct"],
    gap = ["", "", "", "", ""];
  return alignColumns([
    ...[heading("MAPQ"), ...mapqBands(result).map((band) => row(band.label, band)), gap],
    ...[
      heading("largest variant"),
      ...result.byVariant.map((group) => row(group.variant, group)),
      gap,
    ],
    row("all", result),
  ]);
}
