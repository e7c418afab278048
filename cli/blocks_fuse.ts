import { Cohort } from "../core/blocks/cohort.ts";
import { cuttingRuleOf, type FuseToVcfOptions } from "../core/blocks/fuse.ts";
import { chooseForm, RowSink, writeVcf } from "../core/blocks/write_vcf.ts";
import { BinningIndex, CLASSIC_LIMIT } from "../core/formats/binning_index.ts";
import { BlockStarts } from "../core/runtime/bgzf.ts";
import { isGzipPath, lazily, type Output, writeOutputs } from "../core/runtime/output.ts";
import { readPathList } from "./input_lists.ts";
import type { CommonFlags } from "./options.ts";
import { checkOutputs } from "./output_paths.ts";
import { elapsedSeconds, formatBytes, formatCount, Reporter } from "./reporter.ts";

interface Flags extends CommonFlags, Omit<FuseToVcfOptions, "reference"> {
  output: string;
  list?: string;
  reference?: string;
}

export async function fuse(paths: string[], flags: Flags): Promise<void> {
  const { output } = flags, reporter = new Reporter(flags), rule = cuttingRuleOf(flags);
  const inputs = [...paths, ...await readPathList(flags.list)];
  await checkOutputs([output], {
    json: flags.json,
    inputs: [...inputs, flags.list, flags.reference],
    mayReplace: { inputs, outputs: [output] },
  });
  using cohort = await Cohort.open(inputs, {
    ...flags,
    onProgress: reporter.readingProgress("fusing", inputs),
  });
  const samples = cohort.header.samples.length, form = chooseForm(samples, flags.form);
  const index = isGzipPath(output)
    ? new BinningIndex(cohort.header.longestContig() > CLASSIC_LIMIT)
    : undefined;
  const sink = new RowSink(index),
    text = writeVcf(cohort, rule, form, sink),
    starts = new BlockStarts();
  const outputs: Output[] = !index ? [{ path: output, chunks: text }] : [
    { path: output, chunks: cohort.codec.deflate(text, starts), isEncoded: true },
    {
      path: `${output}.${index.isCsi ? "csi" : "tbi"}`,
      chunks: lazily(() => index.forVcf(cohort.contigs, starts)),
    },
  ];
  await writeOutputs(outputs);

  const { tally: { blocks, calls }, spilled } = cohort, seconds = elapsedSeconds();
  const temporaryBytes = cohort.workspace.scratch.size;
  if (blocks === 0) {
    reporter.warn(`there is no reference block in the ${cohort.region ? "region" : "input"}`);
  }
  await reporter.summary(
    {
      samples,
      form,
      blocks: { before: blocks, after: sink.blocks },
      calls,
      rows: sink.rows,
      spilled,
      temporaryBytes,
      seconds,
    },
    [
      ["samples", `${formatCount(samples)}, as ${form}`],
      ["blocks", `${formatCount(blocks)} → ${formatCount(sink.blocks)}`],
      ["calls", formatCount(calls)],
      ["rows", formatCount(sink.rows)],
      ...temporaryBytes > 0
        ? [["on disk", `${formatBytes(temporaryBytes)}, now removed`] as const]
        : [],
      ["time", `${seconds.toFixed(1)} s`],
    ],
  );
}
