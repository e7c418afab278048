import type { Region } from "../formats/region.ts";
import { Tabix } from "../formats/tabix.ts";
import { MAX_POSITION, VcfReader } from "../formats/vcf.ts";
import { type DataSource, type InputOptions, openInput } from "../runtime/input.ts";
import { locusKey, type ShardRange } from "./shard_range.ts";
import { type Place, SeekableText } from "../runtime/seekable_text.ts";
import { InputError } from "../runtime/errors.ts";
import { definitions } from "../formats/vcf_header.ts";
import { QUALITY_KEYS } from "./fields.ts";
import type { FuseRule } from "./options.ts";
import type { Batch } from "./entries.ts";
import { Fuser, type FuserSetup } from "./fuser.ts";
import type { Reorder } from "./reorder.ts";
import { SortedRecords } from "../formats/sorted_records.ts";
import { type EntryVisitor, RowSplitter } from "./split_rows.ts";

/** An input whose header has been read. */
export interface GvcfFile extends Disposable {
  readonly source: DataSource;
  readonly reader: VcfReader;
}

export interface StreamSetup extends Omit<FuserSetup, "samples"> {
  readonly region: Region | undefined;
  readonly range: ShardRange | undefined;
  /** The cohort's number for the contig that `records` has just reached. */
  readonly contigOf: (records: SortedRecords, previous: number) => number;
  readonly reorder: Reorder;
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
): AsyncGenerator<Batch> {
  const { region, range, reorder } = setup, tabix = (region ?? range) && await Tabix.beside(source);
  using text = tabix && SeekableText.open(source);
  if (tabix && text?.isBgzf) {
    const place = region ? tabix.firstPlace(region) : firstPlaceOf(range!, tabix, setup.rule);
    if (!place) return;
    reader.resume(text.inputFrom(place));
  }
  const records = new SortedRecords(reader),
    splitter = new RowSplitter(reader),
    { record } = reader;
  const fuser = new Fuser({ ...setup, samples: reader.samples }, reorder);
  if (setup.rule) checkBandField(reader, setup.rule);
  reader.meta = [];
  const add: EntryVisitor = (sample, own, end) => {
    if (!region || end >= region.start) fuser.add(sample, own, end);
  };
  let contig = -1, isWanted = false;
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
      if (
        range && locusKey(contig, record.position) >= range.to &&
        locusKey(contig, fuser.trailingStart()) >= range.to
      ) return false;
      splitter.forEachEntry(record, add);
      if (!splitter.isSparse && !region) records.passTo(fuser.addLookalikes(reader.lines, record));
    }
    return true;
  };
  for (let goesOn = true; goesOn;) {
    goesOn = readChunk() && await reader.fill();
    if (!goesOn) {
      fuser.endContig();
      reorder.flush();
    }
    for (const batches of reorder.ready.splice(0)) {
      for await (const batch of batches) yield range ? range.own(batch) : batch;
    }
  }
}

/**
 * The block before a shard says whether its first is new. Under a greatest length, all before it
 * do.
 */
function firstPlaceOf(
  { contigs, firstContig, firstPosition }: ShardRange,
  tabix: Tabix,
  rule: FuseRule | undefined,
): Place | undefined {
  for (let i = firstContig; i < contigs.length; i++) {
    const start = i > firstContig || (rule && rule.maxLength < Infinity) ? 0 : firstPosition - 1;
    const place = tabix.firstPlace({ contig: contigs[i], start, end: MAX_POSITION });
    if (place) return place;
  }
}

/** Without it, every block would be in the band of those whose quality is missing. */
function checkBandField({ meta, record }: VcfReader, { bands, bandBy }: FuseRule): void {
  const declared = definitions(meta, "FORMAT").map(({ id }) => id);
  const wanted = bandBy === "DP" ? ["MIN_DP", "DP"] : bandBy ? [bandBy] : QUALITY_KEYS;
  if (bands.length === 0 || declared.length === 0 || wanted.some((key) => declared.includes(key))) {
    return;
  }
  throw new InputError(
    `${record.file} has no ${wanted.join(" or ")} to band by; it has ${
      declared.join(", ")
    }. Band by another field, such as DP.`,
  );
}
