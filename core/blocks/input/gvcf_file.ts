import { Tabix } from "../../formats/index/tabix.ts";
import type { Region } from "../../formats/region.ts";
import { definitions } from "../../formats/vcf/header.ts";
import { VcfReader } from "../../formats/vcf/reader.ts";
import { MAX_POSITION } from "../../formats/vcf/record.ts";
import { SortedVcfReader } from "../../formats/vcf/sorted_records.ts";
import { InputError } from "../../runtime/errors.ts";
import { type InputOptions, openInput } from "../../runtime/io/input.ts";
import { SeekableText, type VirtualOffset } from "../../runtime/io/seekable_text.ts";
import type { DataSource } from "../../runtime/io/source.ts";
import { optionError } from "../../runtime/options.ts";
import { BlockFuser, type FuserSetup } from "../fuse/block_fuser.ts";
import { QUALITY_KEYS } from "../fuse/fields.ts";
import type { FuseRule } from "../options.ts";
import type { EntryBatch } from "../order/entries.ts";
import type { ReorderBuffer } from "../order/reorder.ts";
import { type EntryVisitor, RowSplitter } from "../sparse_vcf/split_rows.ts";
import { locusKey, type ShardRange } from "./shard_range.ts";

/** An input whose header has been read. */
export interface GvcfFile extends Disposable {
  readonly source: DataSource;
  readonly reader: VcfReader;
}

export interface StreamSetup extends Omit<FuserSetup, "samples"> {
  readonly region: Region | undefined;
  readonly range: ShardRange | undefined;
  /** The cohort's number for the contig that `records` has just reached. */
  readonly contigOf: (records: SortedVcfReader, previous: number) => number;
  readonly reorder: ReorderBuffer;
}

export async function openGvcf(
  source: DataSource,
  role: string,
  options: InputOptions,
): Promise<GvcfFile> {
  const input = await openInput(source, role, options);
  try {
    return { source, reader: await VcfReader.open(input), [Symbol.dispose]: input[Symbol.dispose] };
  } catch (error) {
    input[Symbol.dispose]();
    throw error;
  }
}

/** One file's entries, fused and in order. */
export async function* streamEntries(
  { source, reader }: GvcfFile,
  setup: StreamSetup,
): AsyncGenerator<EntryBatch> {
  const { region, range, reorder } = setup;
  const tabix = (region ?? range) && await Tabix.beside(source);
  using text = tabix && SeekableText.open(source);
  if (tabix && text?.isBgzf) {
    const offset = region ? tabix.firstOffset(region) : firstOffsetOf(range!, tabix, setup.rule);
    if (!offset) return;
    reader.resume(text.inputFrom(offset));
  }
  const records = new SortedVcfReader(reader);
  const splitter = new RowSplitter(reader);
  const { record } = reader;
  const fuser = new BlockFuser({ ...setup, samples: reader.samples }, reorder);
  if (setup.rule) checkBandField(reader, setup.rule);

  // The header is not needed again, and a hundred open files would each keep one.
  reader.meta = [];
  const add: EntryVisitor = (sample, own, end) => {
    if (!region || end >= region.start) fuser.add(sample, own, end);
  };
  let contig = -1;
  let isWanted = false;
  /** Returns whether later records may be wanted too. */
  const readChunk = (): boolean => {
    while (records.next()) {
      if (records.isNewContig) {
        if (region && isWanted) return false;
        isWanted = !region || records.contig === region.contig;
        if (isWanted) contig = setup.contigOf(records, contig);
      }
      if (!isWanted || (range && contig < range.firstContig)) continue;
      if (region && record.position > region.end) return false;
      fuser.moveTo(contig, record.position);

      // A shard is done once no block that started in it is still open.
      if (
        range && locusKey(contig, record.position) >= range.to &&
        locusKey(contig, fuser.trailingStart()) >= range.to
      ) return false;
      splitter.forEachEntry(record, add);
      if (!splitter.isSparse && !region) {
        records.passTo(fuser.addSameLayoutLines(reader.lines, record));
      }
    }
    return true;
  };
  for (let hasMore = true; hasMore;) {
    hasMore = readChunk() && await reader.fill();
    if (!hasMore) {
      fuser.endContig();
      reorder.flush();
    }
    for (const batches of reorder.ready.splice(0)) {
      for await (const batch of batches) yield range ? range.own(batch) : batch;
    }
  }
}

/**
 * Where a shard starts to read. It must see the block just before its first position, to know
 * whether its own first block continues that one. With `maxLength`, each cut depends on all earlier
 * blocks, so it reads from the start of the contig.
 */
function firstOffsetOf(
  { contigs, firstContig, firstPosition }: ShardRange,
  tabix: Tabix,
  rule: FuseRule | undefined,
): VirtualOffset | undefined {
  for (let i = firstContig; i < contigs.length; i++) {
    const start = i > firstContig || (rule && rule.maxLength < Infinity) ? 0 : firstPosition - 1;
    const offset = tabix.firstOffset({ contig: contigs[i], start, end: MAX_POSITION });
    if (offset) return offset;
  }
}

/** Refuses a file that lacks the field to band by. All its blocks would fall into one band. */
function checkBandField({ meta, record }: VcfReader, { bands, bandBy }: FuseRule): void {
  const declared = definitions(meta, "FORMAT").map(({ id }) => id);
  let wanted = bandBy ? [bandBy] : QUALITY_KEYS;
  if (bandBy === "DP") wanted = ["MIN_DP", "DP"];
  if (bands.length === 0 || declared.length === 0 || wanted.some((key) => declared.includes(key))) {
    return;
  }
  const problem = `${record.file} has no ${wanted.join(" or ")} to band by; it has ${
    declared.join(", ")
  }.`;
  throw optionError(
    (name) => `${problem} Choose another field, such as DP, with ${name("bandBy")}.`,
    InputError,
  );
}
