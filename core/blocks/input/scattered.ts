/**
 * The same samples in several files, as a caller that has run on parts of the genome leaves them.
 */
import { isReferenceBlock, recordEnd } from "../../formats/vcf/extent.ts";
import { columnLine } from "../../formats/vcf/header.ts";
import { VcfReader } from "../../formats/vcf/reader.ts";
import { CHROM } from "../../formats/vcf/record.ts";
import { SortedVcfReader } from "../../formats/vcf/sorted_records.ts";
import { Heap } from "../../runtime/collections/heap.ts";
import { quote } from "../../runtime/errors.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { utf8 } from "../../runtime/io/chunks.ts";
import type { InputOptions } from "../../runtime/io/input.ts";
import { LF } from "../../runtime/io/lines.ts";
import { type DataSource, nameOf } from "../../runtime/io/source.ts";
import { type GvcfFile, openGvcf } from "./gvcf_file.ts";
import { locusKey } from "./shard_range.ts";

const CHUNK_SIZE = 1 << 16;

export interface GvcfPart {
  readonly source: DataSource;
  readonly role: string;
}

/** A part, at its next record. It is opened only once that record's turn has come. */
class PartCursor implements Disposable {
  key = Infinity;
  records: SortedVcfReader | undefined;
  #file: GvcfFile | undefined;

  constructor(
    readonly part: GvcfPart,
    private readonly rankOf: (records: SortedVcfReader) => number,
    private readonly options: InputOptions,
  ) {}

  /** Moves to the next record, if the chunk has one. */
  step(): boolean {
    const { records } = this;
    if (!records?.next()) return false;
    this.key = locusKey(this.rankOf(records), records.record.position);
    return true;
  }

  async advance(): Promise<void> {
    this.#file ??= await openGvcf(this.part.source, this.part.role, this.options);
    this.records ??= new SortedVcfReader(this.#file.reader);
    while (!this.step()) {
      if (await this.#file.reader.fill()) continue;
      this.key = Infinity;
      return this[Symbol.dispose]();
    }
  }

  [Symbol.dispose](): void {
    this.#file?.[Symbol.dispose]();
    this.#file = undefined;
    this.records = undefined;
  }
}

/** The parts as one file, with the first one's header. They may come in any order. */
export async function openScattered(
  parts: readonly GvcfPart[],
  rankOf: (records: SortedVcfReader) => number,
  options: InputOptions,
): Promise<GvcfFile> {
  using first = await openGvcf(parts[0].source, parts[0].role, { ...options, onBytes: undefined });
  const { meta, samples, record: { file } } = first.reader;
  const header = utf8([...meta.map(({ text }) => text), columnLine(samples), ""].join("\n"));
  const name = `${file} and the other files of ${quote(samples[0])}`;
  const reader = await VcfReader.open({
    name,
    head: header.subarray(0, 1024),
    chunks: only(header),
  });
  const cursors = parts.map((part) => new PartCursor(part, rankOf, options));
  reader.resume({ name, head: header, chunks: mergedLines(cursors, samples[0]) });
  const close = (): void => cursors.forEach((cursor) => cursor[Symbol.dispose]());
  return { path: undefined, reader, [Symbol.dispose]: close };
}

async function* only(chunk: Uint8Array): AsyncGenerator<Uint8Array> {
  yield chunk;
}

async function* mergedLines(
  cursors: readonly PartCursor[],
  sample: string,
): AsyncGenerator<Uint8Array> {
  const heap = new Heap((a, b) => (cursors[a].key - cursors[b].key || a - b) < 0);
  for (const [i, cursor] of cursors.entries()) {
    await cursor.advance();
    cursor[Symbol.dispose]();
    if (cursor.key < Infinity) heap.push(i);
  }

  const out = new ByteWriter();
  let latest: PartCursor | undefined;
  let coveredTo = -1;
  while (heap.size > 0) {
    const cursor = cursors[heap.top];
    if (!cursor.records) await cursor.advance();
    const { record } = cursor.records!;
    if (cursor !== latest && cursor.key <= coveredTo) {
      throw record.error(
        sameSample(sample, nameOf(latest!.part.source, latest!.part.role), ", at this position"),
      );
    }
    // A call may reach into the next part, but a block may not.
    const length = isReferenceBlock(record) ? recordEnd(record) - record.position : 0;
    coveredTo = Math.max(coveredTo, cursor.key + length);
    latest = cursor;
    out.copy(record.bytes, record.starts[CHROM], record.end);
    out.byte(LF);
    if (out.length >= CHUNK_SIZE) yield out.take();

    if (!cursor.step()) await cursor.advance();
    if (cursor.key < Infinity) heap.replaceTop(heap.top);
    else heap.pop();
  }
  yield out.take();
}

export function sameSample(sample: string, otherFile: string, where: string = ""): string {
  return `the sample ${
    quote(sample)
  } is also in ${otherFile}${where}. Rename one, or give each file once.`;
}
