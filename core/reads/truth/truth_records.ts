import {
  BAM,
  DUPLICATE,
  FIRST,
  formatCigar,
  MATE_REVERSE,
  MATE_UNMAPPED,
  PAIRED,
  PROPER,
  REVERSE,
  SAME,
  SECOND,
  SKIPPED,
  SOFT_CLIP,
  SUPPLEMENTARY,
  UNMAPPED,
} from "../../formats/alignments/record.ts";
import { BYTE_OF_CODE, SET_OF_BYTE } from "../../formats/bases.ts";
import { binOf, CLASSIC_LIMIT } from "../../formats/index/binning_index.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { rowNumbers, sortRows } from "../../runtime/collections/sort.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { utf8 } from "../../runtime/io/chunks.ts";
import type { Mate } from "../sequencer/mate.ts";
import type { QualitySampler } from "../sequencer/qualities.ts";
import { reverseComplement } from "../sequencer/template.ts";
import type { AlignedPart } from "../sequencer/true_alignment.ts";
import { Differences } from "./differences.ts";
import type { NameWriter } from "./name_writer.ts";

// Per record of a batch: its position from 0, its end, and where its bytes start.
export const KEY = 3;
export const KEY_END = 1;
export const KEY_AT = 2;

const MAPQ = 60;
/** A record holds no more operations. A longer CIGAR goes into the tag CG. */
const MAX_OPS = 0xffff;
/** Up to four letters, as the integer that has their bytes. */
const packed = (text: string): number =>
  utf8(text).reduceRight((rest, byte) => (rest << 8) | byte, 0);
/** Eight times the FASTQ letter of the quality 0. */
const LETTERS_OF_ZERO = 0x2121212121212121n;
const NM_TAG = packed("NMi");
const MD_TAG = packed("MDZ");

/** By two letters, the first in the low byte: the byte that holds both in BAM. */
const PACKED_PAIR = new Uint8Array(1 << 16);
for (const first of BYTE_OF_CODE) {
  for (const second of BYTE_OF_CODE) {
    PACKED_PAIR[first | (second << 8)] = (SET_OF_BYTE[first] << 4) | SET_OF_BYTE[second];
  }
}

/** The contig that some reads come from, with its number in the reference. */
export interface ReadContig {
  readonly name: string;
  readonly number: number;
  readonly length: number;
}

/** How the true alignments are written. */
export interface TruthStyle {
  /** Whether CIGARs have `=` and `X`, in place of `M`. */
  readonly spellsMatches: boolean;
  readonly readGroup: string;
}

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
  readonly #keys = new IntList(1 << 14);
  readonly #differences: Differences;
  readonly #groupTag: Uint8Array;
  readonly #turned: DataView;
  #view: DataView;
  /** The bases of the part that was last compared, along the reference. */
  #read: DataView;
  #readAt = 0;

  constructor(
    private readonly contig: ReadContig,
    { spellsMatches, readGroup }: TruthStyle,
    maxLength: number,
    buffer: ArrayBufferLike,
  ) {
    this.#differences = new Differences(spellsMatches);
    this.#groupTag = utf8(`RGZ${readGroup}\0`);
    this.#turned = new DataView(new ArrayBuffer(maxLength + 8));
    this.#read = this.#turned;
    this.#out = new ByteWriter(buffer);
    this.#view = new DataView(this.#out.bytes.buffer);
  }

  add(name: NameWriter, mates: readonly Mate[], hasN: boolean, isDuplicate: boolean): void {
    for (let i = 0; i < mates.length; i++) {
      const mate = mates[i];
      const { parts, count } = mate.alignment;
      const other = mates.length > 1 ? mates[1 - i].alignment.parts[0] : undefined;
      const flags = pairFlags(parts[0], other, i) | (isDuplicate ? DUPLICATE : 0);
      const places = count > 1
        ? parts.slice(0, count).map((part) => this.#placeOf(mate, part))
        : undefined;
      for (let own = 0; own < count; own++) {
        const start = this.#out.length;
        this.#compare(mate, parts[own], hasN);
        this.#addRecord(name, mate, parts[own], other, own > 0 ? flags | SUPPLEMENTARY : flags);
        if (places) this.#out.text(`SAZ${places.toSpliced(own, 1).join("")}\0`);
        if (this.#view.byteLength !== this.#out.bytes.length) this.#reserve(0);
        this.#view.setInt32(start + BAM.size, this.#out.length - start - 4, true);
      }
    }
  }

  sorted(): SortedBamRecords {
    const { data, length } = this.#keys;
    const order = rowNumbers(length / KEY);
    const positions = new Float64Array(order.length);
    for (let record = 0; record < order.length; record++) positions[record] = data[KEY * record];
    sortRows(order, positions);
    const keys = new Int32Array(length);
    for (let i = 0; i < order.length; i++) {
      const record = order[i];
      for (let field = 0; field < KEY; field++) keys[KEY * i + field] = data[KEY * record + field];
    }
    return { bytes: this.#out.view(), keys };
  }

  /** A part, as the tag SA of the read's other parts has it. */
  #placeOf(mate: Mate, part: AlignedPart): string {
    this.#compare(mate, part, true);
    const { cigar, count } = this.#differences;
    const strand = part.isReverse ? "-" : "+";
    return `${[
      this.contig.name,
      part.position + 1,
      strand,
      formatCigar(cigar.view()),
      MAPQ,
      count,
    ]};`;
  }

  #compare(mate: Mate, part: AlignedPart, hasN: boolean): void {
    const { view, at, oppositeAt, length, errors } = mate;
    const isTurned = part.isReverse && oppositeAt < 0;
    if (isTurned) reverseComplement(view, at, length, this.#turned, 0);
    this.#read = isTurned ? this.#turned : view;
    this.#readAt = part.isReverse ? Math.max(0, oppositeAt) : at;
    const isReference = !hasN && errors.length === 0 && part.cigar.data[0] === (length << 4 | SAME);
    if (isReference) this.#differences.setNone(length);
    else this.#differences.find(part, this.#read, this.#readAt, hasN);
  }

  #addRecord(
    name: NameWriter,
    mate: Mate,
    part: AlignedPart,
    other: AlignedPart | undefined,
    flags: number,
  ): void {
    const out = this.#out;
    const start = out.length;
    const { length, alignment: { parts } } = mate;
    const { cigar, md } = this.#differences;
    const isMapped = part.insertionOffset < 0;
    const position = this.#positionOf(part, other);
    const end = isMapped ? part.end : position + 1;
    const ops = isMapped ? cigar.length : 0;
    const tagSize = md.length + this.#groupTag.length + 48;
    const bytes = this.#reserve(BAM.name + name.length + 4 * ops + 2 * length + tagSize);
    const view = this.#view;

    view.setInt32(start + BAM.contig, this.contig.number, true);
    view.setInt32(start + BAM.position, position, true);
    bytes[start + BAM.nameSize] = name.length + 1;
    bytes[start + BAM.mapq] = isMapped ? MAPQ : 0;
    view.setUint16(start + BAM.bin, end > CLASSIC_LIMIT ? 0 : binOf(position, end), true);
    view.setUint16(start + BAM.cigarSize, ops > MAX_OPS ? 2 : ops, true);
    view.setUint16(start + BAM.flags, part.isReverse ? flags | REVERSE : flags, true);
    view.setInt32(start + BAM.length, length, true);
    view.setInt32(start + BAM.mateContig, other ? this.contig.number : -1, true);
    view.setInt32(start + BAM.matePosition, other ? this.#positionOf(other, parts[0]) : -1, true);
    view.setInt32(start + BAM.templateLength, other ? templateLength(parts[0], other) : 0, true);

    // Each of these may write a few bytes too many, which the next one covers.
    let at = start + BAM.name;
    for (let i = 0; i < name.length; i += 8) {
      view.setFloat64(at + i, name.view.getFloat64(i, true), true);
    }
    at += name.length;
    bytes[at++] = 0;
    if (ops > MAX_OPS) {
      at = putInts(view, at, [length << 4 | SOFT_CLIP, (end - position) << 4 | SKIPPED], 2);
    } else at = putInts(view, at, cigar.data, ops);
    packBases(this.#read, this.#readAt, length, view, at);
    at += (length + 1) >> 1;
    copyScores(mate.qualities, length, part.isReverse, view, at);
    out.length = at + length;
    if (isMapped) this.#addDifferences();
    out.copy(this.#groupTag);

    this.#keys.push(position);
    this.#keys.push(end);
    this.#keys.push(start);
  }

  /** The tags CG, if it is needed, NM and MD. */
  #addDifferences(): void {
    const out = this.#out;
    const view = this.#view;
    const { cigar, md, count } = this.#differences;
    if (cigar.length > MAX_OPS) {
      out.text("CGBI");
      out.int32(cigar.length);
      out.length = putInts(view, out.length, cigar.data, cigar.length);
    }
    view.setInt32(out.length, NM_TAG, true);
    view.setInt32(out.length + 3, count, true);
    view.setInt32(out.length + 7, MD_TAG, true);
    out.length += 10;
    out.copy(md.bytes, 0, md.length);
    out.byte(0);
  }

  #reserve(size: number): Uint8Array {
    const bytes = this.#out.reserve(size);
    if (this.#view.byteLength !== bytes.length) this.#view = new DataView(bytes.buffer);
    return bytes;
  }

  /** An unmapped read lies where its mate does, if that is mapped. */
  #positionOf(part: AlignedPart, other: AlignedPart | undefined): number {
    const followsMate = part.insertionOffset >= 0 && other && other.insertionOffset < 0;
    return Math.min((followsMate ? other : part).position, this.contig.length - 1);
  }
}

function putInts(target: DataView, at: number, values: ArrayLike<number>, count: number): number {
  for (let i = 0; i < count; i++) target.setInt32(at + 4 * i, values[i], true);
  return at + 4 * count;
}

/** Four bits a base. */
function packBases(
  read: DataView,
  from: number,
  length: number,
  target: DataView,
  at: number,
): void {
  for (let i = 0; i < length; i += 8) {
    const first = read.getInt32(from + i, true);
    const second = read.getInt32(from + i + 4, true);
    const packed = PACKED_PAIR[first & 0xffff] | (PACKED_PAIR[first >>> 16] << 8) |
      (PACKED_PAIR[second & 0xffff] << 16) | (PACKED_PAIR[second >>> 16] << 24);
    target.setInt32(at + (i >> 1), packed, true);
  }
  if (length & 1) {
    target.setUint8(at + (length >> 1), SET_OF_BYTE[read.getUint8(from + length - 1)] << 4);
  }
}

/** Phred scores along the reference. No letter is below 33, so no subtraction borrows. */
function copyScores(
  { letters, view }: QualitySampler,
  length: number,
  isReverse: boolean,
  target: DataView,
  at: number,
): void {
  let i = 0;
  if (isReverse) {
    for (; i + 8 <= length; i += 8) {
      const word = view.getBigInt64(length - 8 - i, false);
      target.setBigInt64(at + i, BigInt.asIntN(64, word - LETTERS_OF_ZERO), true);
    }
  } else {
    for (; i < length; i += 8) {
      const word = view.getBigInt64(i, true);
      target.setBigInt64(at + i, BigInt.asIntN(64, word - LETTERS_OF_ZERO), true);
    }
  }
  for (; i < length; i++) target.setUint8(at + i, letters[isReverse ? length - 1 - i : i] - 33);
}

/** All flags but the strand. A pair is proper if its mates face each other. */
function pairFlags(own: AlignedPart, other: AlignedPart | undefined, which: number): number {
  const unmapped = own.insertionOffset >= 0 ? UNMAPPED : 0;
  if (!other) return unmapped;
  const flags = unmapped | PAIRED | (which === 0 ? FIRST : SECOND) |
    (other.isReverse ? MATE_REVERSE : 0) | (other.insertionOffset >= 0 ? MATE_UNMAPPED : 0);
  const length = templateLength(own, other);
  const faces = own.isReverse !== other.isReverse && (own.isReverse ? length < 0 : length > 0);
  return faces ? flags | PROPER : flags;
}

/** From the first base that one mate read to the first that the other did, as samtools has it. */
function templateLength(own: AlignedPart, other: AlignedPart): number {
  if (own.insertionOffset >= 0 || other.insertionOffset >= 0) return 0;
  return (other.isReverse ? other.end : other.position) - (own.isReverse ? own.end : own.position);
}
