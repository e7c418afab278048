import { buildIndex, encodeIndex, INDEX_EXTENSION } from "../../core/blocks/index_blocks.ts";
import { type BlockStats, blockStats, type FuseOptions } from "../../core/blocks/mod.ts";
import { query, type QueryTrace } from "../../core/blocks/query_blocks.ts";
import { formatBytes, UsageError } from "../../core/runtime/errors.ts";
import { ByteWriter } from "../../core/runtime/io/byte_writer.ts";
import { encodeText, writeOutputs } from "../../core/runtime/io/output.ts";
import { canReadTwice } from "../../core/runtime/io/seekable.ts";
import { readPathList } from "../shared/input_lists.ts";
import type { CommonFlags } from "../shared/options.ts";
import { checkOutputs, tablePath } from "../shared/output_paths.ts";
import { alignColumns, elapsedSeconds, formatCount, Reporter } from "../shared/reporter.ts";

interface Flags extends CommonFlags {
  output?: string;
}

const QUERY_COLUMNS = "sample\tkind\tcontig\tstart\tend\tref\talt\tfilter\tformat\tvalues\n";

export async function index(vcf: string, flags: Flags): Promise<void> {
  const reporter = new Reporter(flags), path = flags.output ?? vcf + INDEX_EXTENSION;
  await checkOutputs([path], { json: flags.json, inputs: [vcf] });
  const data = await buildIndex(vcf, { onProgress: reporter.readingProgress("indexing", [vcf]) });
  const bytes = encodeIndex(data),
    entries = data.contigs.reduce((sum, { entries }) => sum + entries.length, 0);
  await writeOutputs([{ path, chunks: [bytes], isEncoded: true }]);
  await reporter.summary({
    index: path,
    contigs: data.contigs.length,
    entries,
    bytes: bytes.length,
    seconds: elapsedSeconds(),
  }, [
    ["index", `${path}, ${formatBytes(bytes.length)}`],
    ["contigs", formatCount(data.contigs.length)],
    ["entries", formatCount(entries)],
  ]);
}

export async function lookUp(
  vcf: string,
  regions: string[],
  flags: Flags & { index?: string },
): Promise<void> {
  const path = flags.output ?? "-",
    trace: QueryTrace = { samples: [], rowsRead: 0 },
    seen = new Set<string>();
  await checkOutputs([path], {
    json: flags.json,
    inputs: [vcf, flags.index ?? vcf + INDEX_EXTENSION],
  });
  let records = 0;
  async function* table(): AsyncGenerator<Uint8Array> {
    const out = new ByteWriter();
    out.text(QUERY_COLUMNS);
    for await (
      const { sample, kind, contig, start, end, line } of query(vcf, regions, flags, trace)
    ) {
      const [, , , ref, alt, , filter, , format, values] = line.split("\t");
      out.text(
        `${[sample, kind, contig, start, end, ref, alt, filter, format, values].join("\t")}\n`,
      );
      seen.add(sample);
      if (++records % 1000 === 0) yield out.take();
    }
    for (const sample of trace.samples) {
      if (!seen.has(sample)) out.text(`${sample}\tnone${"\t.".repeat(8)}\n`);
    }
    yield out.take();
  }
  await writeOutputs([{ path, chunks: table() }]);
  const { samples: { length: samples }, rowsRead } = trace;
  await new Reporter(flags).summary({ samples, samplesFound: seen.size, records, rowsRead }, [
    [
      "records",
      `${formatCount(records)}, of ${formatCount(seen.size)} of the ${
        formatCount(samples)
      } samples`,
    ],
    ["rows read", formatCount(rowsRead)],
  ]);
}

export async function stats(
  paths: string[],
  flags: Flags & FuseOptions & { list?: string },
): Promise<void> {
  const reporter = new Reporter(flags), inputs = [...paths, ...await readPathList(flags.list)];
  const path = tablePath(flags);
  await checkOutputs([path], { json: flags.json, inputs: [...inputs, flags.list] });
  const fuses = flags.bands !== undefined || flags.maxLength !== undefined;
  const describe = (fuse: boolean): Promise<BlockStats> =>
    blockStats(inputs, {
      ...flags,
      fuse,
      onProgress: reporter.readingProgress(fuse ? "fusing" : "reading", inputs),
    });
  const now = await describe(false);
  if (fuses && !inputs.every(canReadTwice)) {
    throw new UsageError("to compare, the inputs are read twice: give files, not pipes");
  }
  const fused = fuses ? await describe(true) : undefined;
  if (path) {
    await writeOutputs([{ path, chunks: encodeText(statsTable(fused ? [now, fused] : [now])) }]);
  }
  await reporter.summary({ ...now, fused, seconds: elapsedSeconds() }, []);
}

function statsTable(columns: BlockStats[]): string[] {
  const row = (label: string, value: (stats: BlockStats) => number): string[] => {
    const values = columns.map(value), [now, fused] = values;
    const change = fused === undefined || fused === now || now === 0
      ? ""
      : `${fused > now ? "+" : ""}${(100 * (fused / now - 1)).toFixed(1)}%`;
    return [
      label,
      ...values.map((n) => Number.isInteger(n) ? formatCount(n) : n.toFixed(1)),
      change,
    ];
  };
  const spread = (label: string, key: "length" | "skipped"): string[][] =>
    (["mean", "median", "p99", "max"] as const).map((part) =>
      row(`${label}, ${part}`, (stats) => stats[key][part])
    );
  return alignColumns([
    ...columns.length > 1 ? [["", "now", "fused", ""]] : [],
    ...(["samples", "blocks", "calls", "bases"] as const).map((key) =>
      row(key, (stats) => stats[key])
    ),
    ...spread("block length", "length"),
    ...spread("skipped per query", "skipped"),
  ]);
}
