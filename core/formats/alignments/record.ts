/** What SAM and BAM share, and the layout of a BAM record. */
import type { IntList } from "../../runtime/collections/int_list.ts";
import { SET_LETTERS } from "../bases.ts";

// The bits of FLAG.
export const PAIRED = 1;
export const PROPER = 2;
export const UNMAPPED = 4;
export const MATE_UNMAPPED = 8;
export const REVERSE = 16;
export const MATE_REVERSE = 32;
export const FIRST = 64;
export const SECOND = 128;
export const SECONDARY = 256;
export const DUPLICATE = 1024;
export const SUPPLEMENTARY = 2048;

/** A CIGAR operation is its length times 16, plus its place in this text. */
export const CIGAR_LETTERS = "MIDNSHP=X";
export const ALIGNED = 0;
export const INSERTED = 1;
export const DELETED = 2;
export const SKIPPED = 3;
export const SOFT_CLIP = 4;
export const HARD_CLIP = 5;
const PADDING = 6;
export const SAME = 7;
export const DIFFERENT = 8;

/**
 * Where a record's fields are, from its start. The name, CIGAR, bases, qualities and tags follow.
 */
export const BAM = {
  size: 0,
  contig: 4,
  position: 8,
  nameSize: 12,
  mapq: 13,
  bin: 14,
  cigarSize: 16,
  flags: 18,
  length: 20,
  mateContig: 24,
  matePosition: 28,
  templateLength: 32,
  name: 36,
} as const;

export function formatCigar(cigar: Iterable<number>): string {
  return Array.from(cigar, (op) => `${op >>> 4}${CIGAR_LETTERS[op & 15]}`).join("");
}

/** Undefined if the text is no CIGAR. */
export function parseCigar(text: string): number[] | undefined {
  if (!/^(?:\*|(?:\d{1,8}[MIDNSHP=X])+)$/.test(text)) return undefined;
  return Array.from(
    text.matchAll(/(\d+)(.)/g),
    ([, length, letter]) => 16 * +length + CIGAR_LETTERS.indexOf(letter),
  );
}

export function consumesReference(op: number): boolean {
  const kind = op & 15;
  return kind === ALIGNED || kind === DELETED || kind === SKIPPED || kind >= SAME;
}

export function consumesRead(op: number): boolean {
  const kind = op & 15;
  return kind !== DELETED && kind !== SKIPPED && kind !== PADDING;
}

/** The total length of some operations. */
export function lengthOf(cigar: readonly number[]): number {
  return cigar.reduce((length, op) => length + (op >>> 4), 0);
}

/** Adds an operation to a CIGAR, or lengthens the last one if that is of the same kind. */
export function appendOp(cigar: IntList, kind: number, size: number): void {
  const last = cigar.length - 1;
  if (last >= 0 && (cigar.data[last] & 15) === kind) cigar.data[last] += size << 4;
  else if (size > 0) cigar.push((size << 4) | kind);
}

/** A base's letter. BAM packs two bases into a byte, the first in the upper half. */
export function baseAt(bytes: Uint8Array, basesAt: number, index: number): number {
  return SET_LETTERS.charCodeAt((bytes[basesAt + (index >> 1)] >> (index & 1 ? 0 : 4)) & 15);
}
