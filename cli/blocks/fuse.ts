import { Cohort } from "../../core/blocks/input/cohort.ts";
import type { FuseToVcfOptions } from "../../core/blocks/mod.ts";
import { chooseForm, RowSink, writeVcf } from "../../core/blocks/output/vcf_text.ts";
import { cuttingRuleOf } from "../../core/blocks/read_blocks.ts";
import { BinningIndex, CLASSIC_LIMIT } from "../../core/formats/index/binning_index.ts";
import { jobDigest, withWholeGroups, writeLabel } from "../../core/formats/shards/label.ts";
import { type Shard, shardRange } from "../../core/formats/shards/shard.ts";
import { formatBytes, UsageError } from "../../core/runtime/errors.ts";
import { type BgzfCodec, BlockStarts } from "../../core/runtime/io/bgzf.ts";
import { isGzipPath, lazily, writeOutputs } from "../../core/runtime/io/output.ts";
import { readPathList } from "../shared/input_lists.ts";
import type { CommonFlags } from "../shared/options.ts";
import { checkOutputs } from "../shared/output_paths.ts";
import { elapsedSeconds, formatCount, formatSeconds, Reporter } from "../shared/reporter.ts";

interface Flags extends CommonFlags, Omit<FuseToVcfOptions, "reference"> {
  output: string;
  list?: string;
  group?: Shard;
  reference?: string;
}

export async function fuse(paths: string[], flags: Flags): Promise<void> {
  const { output } = flags, reporter = new Reporter(flags), rule = cuttingRuleOf(flags);
  const { group } = flags, part = group ?? flags.shard;
  const all = await withWholeGroups([...paths, ...await readPathList(flags.list)]);
  const inputs = group ? all.slice(...shardRange(group, all.length)) : all;
  if (group && group.count > all.length) {
    throw new UsageError(`${all.length} files cannot make ${group.count} groups`);
  }
  const job = part ? jobDigest([rule, flags.form, flags.region], [...all, flags.reference]) : "";
  await checkOutputs([output], {
    json: flags.json,
    inputs: [...all, flags.list, flags.reference],
    mayReplace: { inputs, outputs: part ? [] : [output] },
  });
  using cohort = await Cohort.open(inputs, {
    ...flags,
    onProgress: reporter.readingProgress("fusing", inputs),
  });
  const samples = cohort.header.samples.length, form = chooseForm(samples, flags.form);
  const { codec, contigs } = cohort, longestContig = cohort.header.longestContig();
  const sink = await writeRows(
    output,
    { codec, contigs, longestContig },
    (sink) => writeVcf(cohort, rule, form, sink),
  );
  if (part) await writeLabel(output, group ? "group" : "region", job, part);

  const { counts: { blocks, calls }, spilled } = cohort, seconds = elapsedSeconds();
  const temporaryBytes = cohort.workspace.scratch.size;
  if (blocks === 0 && !part) {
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
      ["time", formatSeconds(seconds)],
    ],
  );
}

/** Writes a VCF; for `.gz`, as BGZF with an index. `contigs` must be complete when the text is. */
export async function writeRows(
  path: string,
  { codec, contigs, longestContig }: {
    codec: BgzfCodec;
    contigs: readonly string[];
    longestContig: number;
  },
  text: (sink: RowSink) => AsyncIterable<Uint8Array>,
): Promise<RowSink> {
  const index = isGzipPath(path) ? new BinningIndex(longestContig > CLASSIC_LIMIT) : undefined;
  const sink = new RowSink(index), starts = new BlockStarts();
  await writeOutputs(
    !index ? [{ path, chunks: text(sink) }] : [
      { path, chunks: codec.deflate(text(sink), starts), isEncoded: true },
      {
        path: `${path}.${index.isCsi ? "csi" : "tbi"}`,
        chunks: lazily(() => index.forVcf(contigs, starts)),
      },
    ],
  );
  return sink;
}
