import {
  ALIGNED,
  BAM,
  DELETED,
  DIFFERENT,
  FIRST,
  INSERTED,
  MATE_REVERSE,
  MATE_UNMAPPED,
  PAIRED,
  PROPER,
  REVERSE,
  SAME,
  SECOND,
  UNMAPPED,
} from "../../formats/alignments/record.ts";
import { SET_OF_BYTE } from "../../formats/bases.ts";
import { binOf, CLASSIC_LIMIT } from "../../formats/index/binning_index.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { rowNumbers, sortRows } from "../../runtime/collections/sort.ts";
import { UsageError } from "../../runtime/errors.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { COMPLEMENT, type Mate, type Template } from "../sequencer/mate.ts";

export const READ_GROUP = "1";

// Per record of a batch: its position from 0, its end, and where its bytes start.
export const KEY = 3;
export const KEY_END = 1;
export const KEY_AT = 2;

const MAPQ = 60;
const N = 78;
const CARET = 94;
const MAX_OPS = 0xffff;
/** Up to four letters, as the integer that has their bytes. */
const packed = (text: string): number =>
  new TextEncoder().encode(text).reduceRight((rest, byte) => (rest << 8) | byte, 0);
const NM_TAG = packed("NMi");
const MD_TAG = packed("MDZ");
const GROUP_TAG = packed(`RGZ${READ_GROUP}`);

/** BAM records, and their keys in order of position. */
export interface SortedBamRecords {
  readonly bytes: Uint8Array;
  readonly keys: Int32Array;
}

/**
 * Encodes the true alignments of one batch. A read within an insertion is unmapped, and lies there.
 */
export class TruthRecords {
  readonly #out: ByteWriter;
  readonly #keys = new IntList();
  readonly #read: Uint8Array;
  readonly #readView: DataView;
  readonly #cigar = new IntList();
  readonly #md = new ByteWriter();
  #view: DataView;

  constructor(
    private readonly contig: number,
    private readonly contigLength: number,
    private readonly spellsMatches: boolean,
    readLength: number,
    capacity: number,
  ) {
    this.#read = new Uint8Array(readLength + 8);
    this.#readView = new DataView(this.#read.buffer);
    this.#out = new ByteWriter(capacity);
    this.#view = new DataView(this.#out.bytes.buffer);
  }

  add(name: DataView, nameSize: number, mates: readonly Mate[], template: Template): void {
    for (let i = 0; i < mates.length; i++) {
      this.#addMate(name, nameSize, mates[i], mates[1 - i], i, template);
    }
  }

  sorted(): SortedBamRecords {
    const { data, length } = this.#keys;
    const order = rowNumbers(length / KEY);
    const keys = new Int32Array(length);
    const positions = new Float64Array(order.length);
    for (let record = 0; record < order.length; record++) positions[record] = data[KEY * record];
    sortRows(order, positions);
    for (let i = 0; i < length; i++) keys[i] = data[KEY * order[(i / KEY) | 0] + i % KEY];
    return { bytes: this.#out.view(), keys };
  }

  #addMate(
    name: DataView,
    nameSize: number,
    mate: Mate,
    other: Mate | undefined,
    which: number,
    template: Template,
  ): void {
    const out = this.#out;
    const start = out.length;
    const { length } = mate;
    const isMapped = mate.alignment.insertionOffset < 0;
    const position = this.#positionOf(mate, other);
    const end = isMapped ? mate.alignment.end : position + 1;
    this.#spell(mate, template);
    const differences = isMapped ? this.#compare(mate, template) : 0;
    const ops = isMapped ? this.#cigar.length : 0;
    if (ops > MAX_OPS) {
      throw new UsageError(
        `a read has more than ${MAX_OPS} CIGAR operations, which BAM cannot hold`,
      );
    }
    const bytes = out.reserve(BAM.name + nameSize + 4 * ops + 2 * length + this.#md.length + 32);
    if (this.#view.buffer !== bytes.buffer) this.#view = new DataView(bytes.buffer);
    const view = this.#view;

    view.setInt32(start + BAM.contig, this.contig, true);
    view.setInt32(start + BAM.position, position, true);
    bytes[start + BAM.nameSize] = nameSize + 1;
    bytes[start + BAM.mapq] = isMapped ? MAPQ : 0;
    view.setUint16(start + BAM.bin, end > CLASSIC_LIMIT ? 0 : binOf(position, end), true);
    view.setUint16(start + BAM.cigarSize, ops, true);
    view.setUint16(start + BAM.flags, flagsOf(mate, other, which), true);
    view.setInt32(start + BAM.length, length, true);
    view.setInt32(start + BAM.mateContig, other ? this.contig : -1, true);
    view.setInt32(start + BAM.matePosition, other ? this.#positionOf(other, mate) : -1, true);
    view.setInt32(start + BAM.templateLength, other ? templateLength(mate, other) : 0, true);

    let at = start + BAM.name;
    // Each of these may write a few bytes too many, which the next one covers.
    for (let i = 0; i < nameSize; i += 4) view.setInt32(at + i, name.getInt32(i, true), true);
    at += nameSize;
    bytes[at++] = 0;
    for (let i = 0; i < ops; i++, at += 4) view.setInt32(at, this.#cigar.data[i], true);
    packBases(this.#readView, length, view, at);
    at += (length + 1) >> 1;
    copyScores(mate, view, at);
    at += length;

    // The tags: NM, MD and the read group.
    if (isMapped) {
      const md = this.#md;
      view.setInt32(at, NM_TAG, true);
      view.setInt32(at + 3, differences, true);
      view.setInt32(at + 7, MD_TAG, true);
      at += 10;
      for (let i = 0; i < md.length; i++) bytes[at++] = md.bytes[i];
      bytes[at++] = 0;
    }
    view.setInt32(at, GROUP_TAG, true);
    bytes[at + 4] = 0;
    out.length = at + 5;
    view.setInt32(start + BAM.size, out.length - start - 4, true);
    this.#keys.push(position);
    this.#keys.push(end);
    this.#keys.push(start);
  }

  /** An unmapped read lies where its mate does, if that is mapped. */
  #positionOf(mate: Mate, other: Mate | undefined): number {
    const followsMate = mate.alignment.insertionOffset >= 0 && other &&
      other.alignment.insertionOffset < 0;
    const { position } = followsMate ? other.alignment : mate.alignment;
    return Math.min(position, this.contigLength - 1);
  }

  /** The read's bases along the reference, errors included. */
  #spell(mate: Mate, { view }: Template): void {
    const read = this.#read;
    const { length, forwardAt, errors, isReverse } = mate;
    for (let i = 0; i < length; i += 4) {
      this.#readView.setInt32(i, view.getInt32(forwardAt + i, true), true);
    }
    read[length] = 0;
    for (let i = 0; i < errors.length; i++) {
      const cycle = errors.data[i] >> 8;
      const base = errors.data[i] & 255;
      read[isReverse ? length - 1 - cycle : cycle] = isReverse ? COMPLEMENT[base] : base;
    }
  }

  /** Sets the CIGAR and MD, and returns NM. As in samtools, N matches nothing. */
  #compare(
    { alignment }: Mate,
    { slice: { reference, referenceStart }, referenceView, hasN }: Template,
  ): number {
    const read = this.#read;
    const md = this.#md;
    const { spellsMatches } = this;
    let at = 0;
    let on = alignment.position - referenceStart;
    let matched = 0;
    let differences = 0;
    this.#cigar.length = 0;
    md.length = 0;
    for (let i = 0; i < alignment.cigar.length; i++) {
      const kind = alignment.cigar.data[i] & 15;
      const size = alignment.cigar.data[i] >>> 4;
      if (kind === INSERTED || kind === DELETED) {
        this.#addOp(kind, size);
        differences += size;
        if (kind === INSERTED) at += size;
        else {
          md.number(matched);
          md.byte(CARET);
          md.copy(reference, on, on + size);
          on += size;
          matched = 0;
        }
        continue;
      }
      for (const end = at + size; at < end; at++, on++) {
        const from = at;
        const view = this.#readView;
        // Most bases match, so they are compared four at a time where no N can be among them.
        while (
          !hasN && at + 4 <= end && view.getInt32(at, true) === referenceView.getInt32(on, true)
        ) {
          at += 4;
          on += 4;
        }
        while (at < end && read[at] === reference[on] && read[at] !== N) {
          at++;
          on++;
        }
        matched += at - from;
        this.#addOp(spellsMatches ? SAME : ALIGNED, at - from);
        if (at === end) break;
        this.#addOp(spellsMatches ? DIFFERENT : ALIGNED, 1);
        md.number(matched);
        md.byte(reference[on]);
        matched = 0;
        differences++;
      }
    }
    md.number(matched);
    return differences;
  }

  #addOp(kind: number, size: number): void {
    const cigar = this.#cigar;
    if (cigar.length > 0 && (cigar.data[cigar.length - 1] & 15) === kind) {
      cigar.data[cigar.length - 1] += size << 4;
    } else if (size > 0) cigar.push((size << 4) | kind);
  }
}

/** Four bits a base. */
function packBases(read: DataView, length: number, target: DataView, at: number): void {
  for (let i = 0; i < length; i += 4, at += 2) {
    const word = read.getInt32(i, true);
    const first = (SET_OF_BYTE[word & 255] << 4) | SET_OF_BYTE[(word >> 8) & 255];
    target.setUint16(
      at,
      first | (SET_OF_BYTE[(word >> 16) & 255] << 12) | (SET_OF_BYTE[word >>> 24] << 8),
      true,
    );
  }
}

/** Phred scores along the reference. No letter is below 33, so no subtraction borrows. */
function copyScores(
  { length, isReverse, qualities: { letters, view } }: Mate,
  target: DataView,
  at: number,
): void {
  let i = 0;
  if (isReverse) {
    for (; i + 4 <= length; i += 4) {
      target.setInt32(at + i, view.getInt32(length - 4 - i, false) - 0x21212121, true);
    }
  } else {
    for (; i + 4 <= length; i += 4) {
      target.setInt32(at + i, view.getInt32(i, true) - 0x21212121, true);
    }
  }
  for (; i < length; i++) target.setUint8(at + i, letters[isReverse ? length - 1 - i : i] - 33);
}

function flagsOf(mate: Mate, other: Mate | undefined, which: number): number {
  const own = (mate.isReverse ? REVERSE : 0) | (mate.alignment.insertionOffset >= 0 ? UNMAPPED : 0);
  if (!other) return own;
  const flags = own | PAIRED | (which === 0 ? FIRST : SECOND) |
    (other.isReverse ? MATE_REVERSE : 0) |
    (other.alignment.insertionOffset >= 0 ? MATE_UNMAPPED : 0);
  return flags & (UNMAPPED | MATE_UNMAPPED) ? flags : flags | PROPER;
}

/** The forward read is the left one. */
function templateLength({ alignment: own, isReverse }: Mate, { alignment: other }: Mate): number {
  if (own.insertionOffset >= 0 || other.insertionOffset >= 0) return 0;
  return isReverse ? other.position - own.end : other.end - own.position;
}
