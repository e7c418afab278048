import { type Pass, passesOver } from "../../formats/index/passes.ts";
import { Tabix } from "../../formats/index/tabix.ts";
import type { Interval, Regions } from "../../formats/intervals.ts";
import { definitions } from "../../formats/vcf/header.ts";
import { VcfReader } from "../../formats/vcf/reader.ts";
import { MAX_POSITION } from "../../formats/vcf/record.ts";
import { SortedVcfReader } from "../../formats/vcf/sorted_records.ts";
import { type InputOptions, openInput } from "../../runtime/io/input.ts";
import { SeekableText, type TextBlock } from "../../runtime/io/seekable_text.ts";
import type { DataSource } from "../../runtime/io/source.ts";
import { Pacer } from "../../runtime/threads/pacer.ts";
import { BlockFuser, type FuserSetup } from "../fuse/block_fuser.ts";
import type { EntryBatch } from "../order/entries.ts";
import type { ReorderBuffer } from "../order/reorder.ts";
import { type EntryVisitor, RowSplitter } from "../sparse_vcf/split_rows.ts";
import { overlapsAny } from "./regions.ts";
import { entriesInRange, locusKey, locusOf, type ShardRange } from "./shard_range.ts";

/** An input whose header has been read. */
export interface GvcfFile extends Disposable {
  /** Undefined if no index can serve it. */
  readonly path: DataSource | undefined;
  readonly reader: VcfReader;
}

export interface StreamSetup extends Omit<FuserSetup, "samples"> {
  readonly regions: Regions | undefined;
  readonly range: ShardRange | undefined;
  /** In the cohort's order, if there is a range. */
  readonly contigs: readonly string[];
  /** The cohort's number for the contig that `records` has just reached. */
  readonly contigOf: (records: SortedVcfReader, previous: number) => number;
  readonly reorder: ReorderBuffer;
}

/**
 * Without a codec, a plain or BGZF file is read block by block, which takes least time and memory.
 */
export async function openGvcf(
  source: DataSource,
  role: string,
  options: InputOptions,
): Promise<GvcfFile> {
  const text = options.codec ? undefined : SeekableText.open(source);
  let readTo = 0;
  const onBlock = ({ start }: TextBlock): void => {
    options.signal?.throwIfAborted();
    options.onBytes?.(start - readTo);
    readTo = start;
  };
  const opened = text ?? await openInput(source, role, options);
  const close = (): void => opened[Symbol.dispose]();
  try {
    const input = opened instanceof SeekableText ? opened.inputFrom(opened.start, onBlock) : opened;
    const reader = await VcfReader.open(input);
    return { path: reader.isBcf ? undefined : source, reader, [Symbol.dispose]: close };
  } catch (error) {
    close();
    throw error;
  }
}

/** One file's entries, fused and in order. */
export async function* streamEntries(
  { path, reader }: GvcfFile,
  setup: StreamSetup,
): AsyncGenerator<EntryBatch> {
  const { regions, range, reorder } = setup;
  const tabix = path && (regions ?? range) && await Tabix.beside(path);
  using text = tabix ? SeekableText.open(path) : undefined;
  const feeder = new RecordFeeder(reader, setup);
  // The header is not needed again, and a hundred open files would each keep one.
  reader.meta = [];

  const pacer = new Pacer();
  async function* takeReady(): AsyncGenerator<EntryBatch> {
    for (const batches of reorder.ready.splice(0)) {
      for await (const batch of batches) yield range ? entriesInRange(batch, range) : batch;
    }
  }
  for (const pass of tabix && text?.isBgzf ? passesOf(tabix, setup) : [undefined]) {
    if (pass) reader.resume(text!.inputFrom(pass.offset));
    const records = new SortedVcfReader(reader);
    while (feeder.readChunk(records, regions && pass) && await reader.fill()) {
      if (reorder.ready.length > 0) yield* takeReady();
      if (pacer.isDue()) await pacer.yieldToEventLoop();
    }
  }
  feeder.fuser.endContig();
  reorder.flush();
  yield* takeReady();
}

/** Gives a fuser the records that are wanted. */
class RecordFeeder {
  readonly fuser: BlockFuser;
  readonly #splitter: RowSplitter;
  readonly #firstContig: number;
  #contig = -1;
  #contigName: string | undefined;
  /** Those of the current contig; undefined if all its records are wanted. */
  #regions: readonly Interval[] | undefined;
  #contigsLeft: number;

  constructor(private readonly reader: VcfReader, private readonly setup: StreamSetup) {
    // What this program has fused has no overlaps.
    const isStrict = setup.isStrict || reader.meta.some(({ text }) => text.startsWith("##SVCR=")) ||
      definitions(reader.meta, "FORMAT").some(({ id }) => id === "SINFO");
    this.fuser = new BlockFuser({ ...setup, isStrict, samples: reader.samples }, setup.reorder);
    this.#splitter = new RowSplitter(reader);
    this.#firstContig = locusOf(setup.range?.from ?? 0).contig;
    this.#contigsLeft = setup.regions?.size ?? Infinity;
  }

  /** Returns whether later records may be wanted too. */
  readChunk(records: SortedVcfReader, pass: Pass | undefined): boolean {
    const { fuser, reader, setup: { range } } = this;
    const { record } = records;
    while (records.next()) {
      const { position } = record;
      if (pass && (records.contig !== pass.contig || position > pass.upTo)) return false;
      if (records.isNewContig && records.contig !== this.#contigName) this.#startContig(records);
      const regions = this.#regions;
      if (regions && position > (regions.at(-1)?.end ?? -1)) {
        if (this.#contigsLeft === 0) return false;
        continue;
      }
      const contig = this.#contig;
      if (contig < this.#firstContig || (pass && position <= pass.after)) continue;
      fuser.moveTo(contig, position);

      // A shard is done once no block that started in it is still open.
      if (range && locusKey(contig, position) >= range.to) {
        if (locusKey(contig, fuser.trailingStart()) >= range.to) return false;
      }
      this.#splitter.forEachEntry(record, this.#add);
      if (!this.#splitter.isSparse && !regions) {
        records.passTo(fuser.addSameLayoutLines(reader.lines, record));
      }
    }
    return true;
  }

  #startContig(records: SortedVcfReader): void {
    const { regions, contigOf } = this.setup;
    this.#contigName = records.contig;
    this.#regions = regions && (regions.get(records.contig) ?? []);
    if (this.#regions?.length === 0) return;
    this.#contigsLeft--;
    this.#contig = contigOf(records, this.#contig);
  }

  readonly #add: EntryVisitor = (sample, record, end) => {
    const regions = this.#regions;
    if (!regions || overlapsAny(regions, record.position, end)) this.fuser.add(sample, record, end);
  };
}

/**
 * A shard must see the block just before its first position, to know whether its own first block
 * continues that one. With `maxLength`, each cut depends on all earlier blocks, so it reads from
 * the start of the contig.
 */
function passesOf(tabix: Tabix, { regions, range, contigs, rule }: StreamSetup): Iterable<Pass> {
  if (regions) return passesOver(tabix, regions);
  const first = locusOf(range!.from);
  for (let i = first.contig; i < contigs.length; i++) {
    const start = i > first.contig || (rule && rule.maxLength < Infinity) ? 0 : first.position - 1;
    const offset = tabix.firstOffset({ contig: contigs[i], start, end: MAX_POSITION });
    if (offset) return [{ offset, contig: contigs[i], after: -1, upTo: MAX_POSITION }];
  }
  return [];
}
