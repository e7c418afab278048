import { gzipSync } from "node:zlib";
import { VcfReader } from "../formats/vcf/reader.ts";
import { SortedVcfReader } from "../formats/vcf/sorted_records.ts";
import { InputError } from "../runtime/errors.ts";
import { type DataSource, nameOf, parseJson, readAll, withInput } from "../runtime/io/input.ts";
import { LIMITS } from "../runtime/io/limits.ts";
import { checksum, fileSize, modifiedAt, type Seekable } from "../runtime/io/seekable.ts";
import { SeekableText } from "../runtime/io/seekable_text.ts";
import { Pacer } from "../runtime/threads/worker_pool.ts";
import { LookBack } from "./index/look_back.ts";
import { RowSplitter } from "./sparse_vcf/split_rows.ts";

export const INDEX_EXTENSION = ".cbi";
const FORMAT_NAME = "coppice-blocks-index", VERSION = 1;
const DEFAULT_SPACING = 1 << 16;

/** From `locus` on, read from the record at `start`: its place in the file, and its line. */
export type IndexEntry = [
  locus: number,
  start: number,
  block: number,
  within: number,
  line: number,
];

export interface IndexData {
  readonly vcf: { size: number; modified: number | null; crc32: number };
  readonly contigs: { name: string; entries: IndexEntry[] }[];
}

/** Options of {@linkcode indexBlocks}. */
export interface IndexBlocksOptions {
  /** The least bytes of text between two entries. Default: 65,536. */
  spacing?: number;
  /** Stops the work, with the signal's reason. */
  signal?: AbortSignal;
  /** Told how many bytes of the file have been read. */
  onProgress?: (progress: { bytes: number }) => void;
}

/**
 * Indexes a plain or BGZF file, for {@linkcode queryBlocks}. Returns the bytes of the index, which
 * belong beside the file under its name plus `.cbi`.
 *
 * @example
 * ```ts
 * import { indexBlocks } from "@coppice/coppice/blocks";
 *
 * const index = await indexBlocks("examples/sample1.g.vcf");
 * console.log(`${index.length} bytes`);
 * ```
 */
export async function indexBlocks(
  path: string | URL,
  options: IndexBlocksOptions = {},
): Promise<Uint8Array> {
  return encodeIndex(await buildIndex(path, options));
}

export function encodeIndex(data: IndexData): Uint8Array {
  return new Uint8Array(
    gzipSync(JSON.stringify({ format: FORMAT_NAME, version: VERSION, ...data })),
  );
}

export function openForSeeking(path: string | URL): SeekableText {
  const text = SeekableText.open(path);
  if (text) return text;
  throw new InputError(
    fileSize(path) === undefined
      ? `cannot read ${path}: there is no such file, or it is not a regular one.`
      : `${path}: only plain UTF-8 and BGZF can be read from the middle. Compress it with bgzip, or write it with "blocks fuse".`,
  );
}

export async function buildIndex(
  path: string | URL,
  { spacing = DEFAULT_SPACING, signal, onProgress }: IndexBlocksOptions,
): Promise<IndexData> {
  using text = openForSeeking(path);
  const modified = modifiedAt(path) ?? null, pacer = new Pacer();
  // The blocks that the current line may start in, each with the bytes of text before it.
  const blocks: [before: number, start: number][] = [];
  let taken = 0;
  const reader = await VcfReader.open(text.inputFrom(text.start, ({ start, content }, skipped) => {
    blocks.push([taken - skipped, start]);
    taken += content.length - skipped;
    onProgress?.({ bytes: start });
  }));
  const records = new SortedVcfReader(reader),
    splitter = new RowSplitter(reader),
    { record, lines } = reader;
  const contigs: IndexData["contigs"] = [];
  let lookBack = new LookBack<number[]>(), locus = -1, due = 0;
  do {
    while (records.next()) {
      if (records.isNewContig) {
        contigs.push({ name: records.contig, entries: [] });
        [lookBack, locus, due] = [new LookBack(), -1, 0];
      }
      while (blocks[1]?.[0] <= lines.offset) blocks.shift();
      lookBack.add(splitter.rowEnd(record), [
        record.position,
        blocks[0][1],
        lines.offset - blocks[0][0],
        record.line,
      ]);
      if (record.position === locus) continue;
      const { entries } = contigs.at(-1)!, mark = lookBack.at(locus = record.position)!;
      if (lines.offset < due || entries.at(-1)?.[4] === mark[3]) continue;
      entries.push([locus, ...mark] as IndexEntry);
      due = lines.offset + spacing;
    }
    if (pacer.isDue()) await pacer.yieldToEventLoop();
    signal?.throwIfAborted();
  } while (await reader.fill());
  return { vcf: { size: text.file.size, modified, crc32: checksum(text.file) }, contigs };
}

/** Reads an index, and checks that it is that of the file at `path`, as the file is now. */
export async function readIndex(
  source: DataSource,
  path: string | URL,
  file: Seekable,
): Promise<IndexData> {
  const bytes = await withInput(source, "the index", (input) => readAll(input, LIMITS.json)),
    name = nameOf(source, "the index");
  const refuse = (problem: string): InputError =>
    new InputError(`${name}: ${problem}. Run "coppice blocks index" again.`);
  const data = parseJson(bytes) as unknown as IndexData & { format: string; version: number };
  if (data?.format !== FORMAT_NAME) throw refuse("this is not an index of blocks");
  if (data.version !== VERSION) {
    throw refuse(`the index is of version ${data.version}, and this coppice reads ${VERSION}`);
  }
  const isEntry = (entry: unknown): boolean =>
    Array.isArray(entry) && entry.length === 5 &&
    entry.every((value) => Number.isSafeInteger(value) && value >= 0);
  const isContig = (contig: IndexData["contigs"][0]): boolean =>
    Array.isArray(contig?.entries) && contig.entries.every(isEntry);
  if (!data.vcf || !Array.isArray(data.contigs) || !data.contigs.every(isContig)) {
    throw refuse("the index is damaged");
  }
  // A copy has another time but the same bytes, so only the checksum can refuse it.
  const { size, modified, crc32 } = data.vcf;
  if (size !== file.size || (modified !== modifiedAt(path) && crc32 !== checksum(file))) {
    throw refuse(`${path} has changed since it was indexed`);
  }
  return data;
}
