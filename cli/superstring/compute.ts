import { brotliCompressSync, constants, gzipSync } from "node:zlib";
import { InputError } from "../../core/runtime/errors.ts";
import { encodeText, writeOutputs } from "../../core/runtime/io/output.ts";
import { computeEach } from "../../core/superstring/compute.ts";
import { separate } from "../../core/superstring/files/masked_fasta.ts";
import {
  type ComputedSuperstring,
  computeSuperstring,
  type Difference,
  readSuperstring,
  superstringLowerBound,
  type SuperstringOptions,
  verifySuperstring,
  writeSuperstring,
} from "../../core/superstring/mod.ts";
import { penaltiesOf, penaltyOf } from "../../core/superstring/options.ts";
import type { CommonFlags } from "../shared/options.ts";
import { checkOutputs, tablePath } from "../shared/output_paths.ts";
import {
  alignColumns,
  elapsedSeconds,
  formatCount,
  formatSeconds,
  Reporter,
} from "../shared/reporter.ts";

export interface Flags extends CommonFlags, SuperstringOptions {
  unidirectional?: boolean;
  output?: string;
  sweep?: number[];
}

/** The flags as options of the library. Strands are left open unless `-u` is given. */
export function optionsOf(
  flags: Flags,
  reporter?: Reporter,
  inputs: readonly string[] = [],
): SuperstringOptions {
  const reading = reporter?.readingProgress("counting", inputs);
  return {
    ...flags,
    bothStrands: flags.unidirectional ? false : undefined,
    onProgress: ({ stage, bytes }) =>
      stage === "counting" ? reading?.({ bytes }) : reporter?.progress(stage),
  };
}

export async function compute(inputs: string[], flags: Flags): Promise<void> {
  if (flags.sweep) return await sweep(inputs, flags.sweep, flags);
  const reporter = new Reporter(flags), path = flags.output ?? "-";
  await checkOutputs([path], { json: flags.json, inputs });
  const result = await computeSuperstring(inputs, optionsOf(flags, reporter, inputs));
  await writeOutputs([{
    path,
    chunks: writeSuperstring(result, { dataset: inputs.join(), mask: flags.mask }),
  }]);
  const { letters: { length }, kmers, runs, penalty, runPenalty, lowerBound, otherLetters } =
      result,
    seconds = elapsedSeconds();
  const against = (value: number, bound: number): string =>
    `${formatCount(value)}, ${(100 * (value / bound - 1)).toFixed(2)}% above the lower bound`;
  await reporter.summary({
    kmers,
    length,
    runs,
    runPenalty,
    penalty,
    lowerBound,
    otherLetters,
    seconds,
  }, [
    ["k-mers", formatCount(kmers)],
    ["length", against(length, lowerBound.length)],
    ["runs", `${formatCount(runs)}, at a penalty of ${runPenalty} each`],
    ["penalty", against(penalty, lowerBound.penalty)],
    ...otherLetters > 0
      ? [["skipped", `${formatCount(otherLetters)} letters that are not A, C, G or T`] as const]
      : [],
    ["time", formatSeconds(seconds)],
  ]);
}

async function sweep(inputs: string[], penalties: number[], flags: Flags): Promise<void> {
  const reporter = new Reporter(flags),
    path = tablePath(flags),
    rows: Record<string, number>[] = [];
  await checkOutputs([path], { json: flags.json, inputs });
  let kmers = 0;
  for await (const result of computeEach(inputs, optionsOf(flags, reporter, inputs), penalties)) {
    reporter.progress("sweeping", rows.length / penalties.length);
    rows.push({
      runPenalty: result.runPenalty,
      length: result.letters.length,
      runs: result.runs,
      ...compressedSizes(result),
    });
    kmers = result.kmers;
  }
  const table = [
    ["run penalty", "length", "runs", "gzip bytes", "Brotli bytes"],
    ...rows.map((row) => Object.values(row).map(formatCount)),
  ];
  if (path) await writeOutputs([{ path, chunks: encodeText(alignColumns(table)) }]);
  await reporter.summary({ kmers, sweep: rows, seconds: elapsedSeconds() }, [[
    "k-mers",
    formatCount(kmers),
  ]]);
}

/**
 * gzip of the file as it is; and the mask and the string apart, with a window that sees far
 * repeats.
 */
function compressedSizes(
  superstring: ComputedSuperstring,
): { gzipBytes: number; brotliBytes: number } {
  const params = { [constants.BROTLI_PARAM_QUALITY]: 5, [constants.BROTLI_PARAM_LGWIN]: 24 },
    { mask, string } = separate(superstring);
  return {
    gzipBytes: gzipSync(superstring.letters, { level: 4 }).length,
    brotliBytes: brotliCompressSync(mask[0], { params }).length +
      brotliCompressSync(string[0], { params }).length,
  };
}

export async function verify(path: string, inputs: string[], flags: Flags): Promise<void> {
  const reporter = new Reporter(flags), options = optionsOf(flags, reporter, inputs);
  await checkOutputs([], { inputs: [path, ...inputs] });
  const result = await verifySuperstring(await readSuperstring(path, options), inputs, options),
    { kmers, missing, extra } = result;
  const isExact = missing.count + extra.count === 0;
  await reporter.summary(
    { isExact, ...result },
    isExact ? [["k-mers", `${formatCount(kmers)}, all held, and no others`]] : [],
  );
  const describe = ({ count, examples }: Difference): string =>
    formatCount(count) + (count > 0 ? ` (such as ${examples[0]})` : "");
  if (!isExact) {
    throw new InputError(
      `of ${formatCount(kmers)} k-mers, ${path} lacks ${describe(missing)}, and it has ${
        describe(extra)
      } others.`,
    );
  }
}

export async function lowerbound(inputs: string[], flags: Flags): Promise<void> {
  const reporter = new Reporter(flags), path = tablePath(flags);
  await checkOutputs([path], { json: flags.json, inputs });
  const { kmers, length, runs } = await superstringLowerBound(
    inputs,
    optionsOf(flags, reporter, inputs),
  );
  const penalties = penaltiesOf(flags, kmers), penalty = penaltyOf({ length, runs }, penalties);
  if (path) await writeOutputs([{ path, chunks: encodeText([`${length}\n`]) }]);
  await reporter.summary({ kmers, length, runs, runPenalty: penalties.run, penalty }, [
    ["k-mers", formatCount(kmers)],
    ...Object.entries({ length, runs, penalty }).map(([label, value]) =>
      [label, `at least ${formatCount(value)}`] as const
    ),
  ]);
}
