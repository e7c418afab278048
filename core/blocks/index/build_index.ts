import { VcfReader } from "../../formats/vcf/reader.ts";
import { SortedVcfReader } from "../../formats/vcf/sorted_records.ts";
import { checksum } from "../../runtime/io/seekable.ts";
import { modifiedAt } from "../../runtime/io/source.ts";
import { anyNumber, checkOptions } from "../../runtime/options.ts";
import type { ReadingProgress, TaskOptions } from "../../runtime/task.ts";
import { Pacer } from "../../runtime/threads/pacer.ts";
import { RowSplitter } from "../sparse_vcf/split_rows.ts";
import { type IndexData, type IndexEntry, openForSeeking } from "./index_file.ts";
import { LookBack } from "./look_back.ts";

const DEFAULT_SPACING = 1 << 16;

/** Where a record is. It is an `IndexEntry` without its locus. */
type RecordPlace = [start: number, block: number, within: number, line: number];

export async function buildIndex(
  path: string | URL,
  options: TaskOptions<ReadingProgress> & { spacing?: number },
): Promise<IndexData> {
  checkOptions(options, { spacing: anyNumber({ min: 0, orInfinity: true }) });
  const { spacing = DEFAULT_SPACING, signal, onProgress } = options;
  using text = openForSeeking(path);
  const { size } = text.file;
  const modified = modifiedAt(path) ?? null;

  // The BGZF blocks that the current line may start in, each with the bytes of text before it.
  const recent: { textBefore: number; start: number }[] = [];
  let textRead = 0;
  const reader = await VcfReader.open(text.inputFrom(text.start, ({ start, content }, skipped) => {
    recent.push({ textBefore: textRead - skipped, start });
    textRead += content.length - skipped;
    onProgress?.({ stage: "indexing", done: start / size, bytes: start });
  }));

  const { record, lines } = reader;
  const records = new SortedVcfReader(reader);
  const splitter = new RowSplitter(reader);
  const contigs: ContigIndexer[] = [];
  const pacer = new Pacer();
  do {
    while (records.next()) {
      if (records.isNewContig) contigs.push(new ContigIndexer(records.contig, spacing));
      while (recent[1]?.textBefore <= lines.offset) recent.shift();
      const [{ textBefore, start }] = recent;
      const place: RecordPlace = [record.position, start, lines.offset - textBefore, record.line];
      contigs.at(-1)!.add(place, splitter.rowEnd(record), lines.offset);
    }
    if (pacer.isDue()) await pacer.yieldToEventLoop();
    signal?.throwIfAborted();
  } while (await reader.fill());

  return {
    vcf: { size, modified, crc32: checksum(text.file) },
    contigs: contigs.map(({ name, entries }) => ({ name, entries })),
  };
}

/** Makes one contig's entries. Each leads to the earliest record that still covers its locus. */
class ContigIndexer {
  readonly entries: IndexEntry[] = [];
  readonly #lookBack = new LookBack<RecordPlace>();
  #locus = -1;
  /** The offset in the text before which no entry is made. */
  #nextOffset = 0;

  constructor(readonly name: string, private readonly spacing: number) {}

  add(place: RecordPlace, end: number, offset: number): void {
    const [locus] = place;
    this.#lookBack.add(end, place);
    if (locus === this.#locus) return;
    this.#locus = locus;

    const [start, block, within, line] = this.#lookBack.at(locus)!;
    const leadsToSameLine = this.entries.at(-1)?.[4] === line;
    if (offset < this.#nextOffset || leadsToSameLine) return;
    this.entries.push([locus, start, block, within, line]);
    this.#nextOffset = offset + this.spacing;
  }
}
