import { Tabix } from "../formats/index/tabix.ts";
import type { Region } from "../formats/region.ts";
import { isReferenceBlock } from "../formats/vcf/extent.ts";
import { definitions } from "../formats/vcf/header.ts";
import { VcfReader } from "../formats/vcf/reader.ts";
import { CHROM } from "../formats/vcf/record.ts";
import { SortedVcfReader } from "../formats/vcf/sorted_records.ts";
import { InputError } from "../runtime/errors.ts";
import type { SeekableText, VirtualOffset } from "../runtime/io/seekable_text.ts";
import { type DataSource, fileSize, withExtension } from "../runtime/io/source.ts";
import { type ResultStream, resultStream, type TaskOptions } from "../runtime/task.ts";
import { INDEX_EXTENSION, openForSeeking, readIndex } from "./index/index_file.ts";
import { readRegions } from "./input/regions.ts";
import { type GvcfRecord, recordOf } from "./records.ts";
import { type EntryVisitor, RowSplitter } from "./sparse_vcf/split_rows.ts";

/** Options of {@linkcode queryBlocks}. */
export interface QueryBlocksOptions extends TaskOptions {
  /**
   * What {@linkcode indexBlocks} made. Default: the `.cbi` file beside it, or else its tabix index.
   */
  index?: DataSource;
  /** More regions, as a BED file. */
  bed?: DataSource;
}

/** What a query learns besides its records. */
export interface QueryTrace {
  samples: readonly string[];
  rowsRead: number;
}

/**
 * Each sample's blocks and calls that overlap a locus or region, in the file's order. Several
 * regions are answered one after another.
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
  region: string | readonly string[],
  options: QueryBlocksOptions = {},
): ResultStream<GvcfRecord> {
  return resultStream(queryRegions(path, [region].flat(), options, { samples: [], rowsRead: 0 }));
}

export async function* queryRegions(
  path: string | URL,
  regions: readonly string[],
  { index, bed, signal, onProgress }: QueryBlocksOptions,
  trace: QueryTrace,
): AsyncGenerator<GvcfRecord> {
  using text = openForSeeking(path);
  const finder = await openIndex(path, text, index);
  const reader = await VcfReader.open(text.inputFrom(text.start));
  const splitter = new RowSplitter(reader);
  trace.samples = reader.samples;

  // A contig that the header declares is known, even if it has no record.
  const declared = definitions(reader.meta, "contig").map(({ id }) => id);
  const known = [...new Set([...finder.contigs, ...declared])];
  const parsed = await readRegions({ regions, bed }, known, String(path)) ?? [];
  for (const [i, { contig, start, end }] of parsed.entries()) {
    const region = { contig, start: start + 1, end };
    const place = finder.find(region);
    if (place) {
      reader.resume(text.inputFrom(place.offset), place.linesBefore);
      for await (const found of readRegion(reader, splitter, region, trace)) {
        signal?.throwIfAborted();
        yield* found;
      }
    }
    onProgress?.({ stage: "querying", done: (i + 1) / parsed.length });
  }
}

/** An index of either kind. */
interface Finder {
  readonly contigs: string[];
  find(region: Region): { offset: VirtualOffset; linesBefore?: number } | undefined;
}

async function openIndex(
  path: string | URL,
  text: SeekableText,
  index?: DataSource,
): Promise<Finder> {
  const beside = withExtension(path, INDEX_EXTENSION);
  if (index || fileSize(beside) !== undefined) {
    const { contigs } = await readIndex(index ?? beside, path, text.file);
    return {
      contigs: contigs.map(({ name }) => name),
      find({ contig, start }): ReturnType<Finder["find"]> {
        const entries = contigs.find(({ name }) => name === contig)?.entries ?? [];
        const entry = entries.findLast(([locus]) => locus <= start) ?? entries[0];
        return entry && { offset: [entry[2], entry[3]], linesBefore: entry[4] - 1 };
      },
    };
  }
  const tabix = text.isBgzf && await Tabix.beside(path);
  if (!tabix) throw new InputError(`${path} has no index. Run "coppice blocks index" on it first.`);
  return {
    contigs: [...tabix.contigs.keys()],
    find(region): ReturnType<Finder["find"]> {
      const offset = tabix.firstOffset(region);
      return offset && { offset };
    },
  };
}

/** Reads on to the region's end, and yields each chunk's records that overlap it. */
async function* readRegion(
  reader: VcfReader,
  splitter: RowSplitter,
  region: Region,
  trace: QueryTrace,
): AsyncGenerator<GvcfRecord[]> {
  const rows = new SortedVcfReader(reader);
  const found: GvcfRecord[] = [];
  const collect: EntryVisitor = (sample, record, end) => {
    if (end < region.start) return;
    const line = record.slice(record.starts[CHROM], record.end);
    found.push(recordOf(reader.samples[sample], isReferenceBlock(record), end, line));
  };
  while (await reader.fill()) {
    while (rows.next()) {
      if (rows.contig !== region.contig || rows.record.position > region.end) return yield found;
      trace.rowsRead++;
      splitter.forEachEntry(rows.record, collect);
    }
    yield found.splice(0);
  }
}
