import { noSuchContig, parseRegion } from "../formats/region.ts";
import { definitions } from "../formats/vcf/header.ts";
import { CHROM, VcfReader } from "../formats/vcf/reader.ts";
import { SortedVcfReader } from "../formats/vcf/sorted_records.ts";
import { InputError } from "../runtime/errors.ts";
import type { DataSource } from "../runtime/io/input.ts";
import { fileSize } from "../runtime/io/seekable.ts";
import { isBlock } from "./extent.ts";
import { INDEX_EXTENSION, openForSeeking, readIndex } from "./index_blocks.ts";
import { type GvcfRecord, recordOf } from "./records.ts";
import { RowSplitter } from "./sparse_vcf/split_rows.ts";

/** Options of {@linkcode queryBlocks}. */
export interface QueryBlocksOptions {
  /** What {@linkcode indexBlocks} made. Default: the file's path plus `.cbi`. */
  index?: DataSource;
  /** Stops the work, with the signal's reason. */
  signal?: AbortSignal;
}

/** What a query learns besides its records. */
export interface QueryTrace {
  samples: readonly string[];
  rowsRead: number;
}

/**
 * Each sample's blocks and calls that overlap a locus or region, in the file's order.
 *
 * @example
 * ```ts
 * import { indexBlocks, queryBlocks } from "@coppice/coppice/blocks";
 *
 * const path = "examples/sample1.g.vcf", index = await indexBlocks(path);
 * for await (const { sample, kind, fields } of queryBlocks(path, "chr1:1000", { index })) {
 *   console.log(sample, kind, fields.GT);
 * }
 * ```
 */
export function queryBlocks(
  path: string | URL,
  region: string,
  options: QueryBlocksOptions = {},
): ReadableStream<GvcfRecord> {
  return ReadableStream.from(query(path, [region], options, { samples: [], rowsRead: 0 }));
}

export async function* query(
  path: string | URL,
  regions: readonly string[],
  { index, signal }: QueryBlocksOptions,
  trace: QueryTrace,
): AsyncGenerator<GvcfRecord> {
  using text = openForSeeking(path);
  const beside = path instanceof URL
    ? new URL(path.href + INDEX_EXTENSION)
    : path + INDEX_EXTENSION;
  if (!index && fileSize(beside) === undefined) {
    throw new InputError(`${path} has no index. Run "coppice blocks index" on it first.`);
  }
  const { contigs } = await readIndex(index ?? beside, path, text.file);
  const reader = await VcfReader.open(text.inputFrom(text.start)),
    splitter = new RowSplitter(reader);
  const names = [
    ...new Set([
      ...contigs.map(({ name }) => name),
      ...definitions(reader.meta, "contig").map(({ id }) => id),
    ]),
  ];
  trace.samples = reader.samples;
  for (
    const { contig, start, end } of regions.map((region) =>
      parseRegion(region, (name) => names.includes(name))
    )
  ) {
    if (!names.includes(contig)) {
      throw new InputError(noSuchContig(path, contig, names));
    }
    const entries = contigs.find(({ name }) => name === contig)?.entries ?? [];
    const entry = entries.findLast(([locus]) => locus <= start) ?? entries[0];
    if (!entry) continue;
    const [, , block, within, line] = entry;
    reader.resume(text.inputFrom([block, within]), line - 1);
    const records = new SortedVcfReader(reader), { record } = reader;
    for (let isPast = false; !isPast && await reader.fill();) {
      const found: GvcfRecord[] = [];
      while (records.next() && !(isPast = records.contig !== contig || record.position > end)) {
        trace.rowsRead++;
        splitter.forEachEntry(record, (sample, own, last) => {
          if (last >= start) {
            found.push(
              recordOf(
                reader.samples[sample],
                isBlock(own),
                last,
                own.slice(own.starts[CHROM], own.end),
              ),
            );
          }
        });
      }
      signal?.throwIfAborted();
      yield* found;
    }
  }
}
