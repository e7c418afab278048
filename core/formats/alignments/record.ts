/** What SAM and BAM share, and the layout of a BAM record. */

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
export const SUPPLEMENTARY = 2048;

/** A CIGAR operation is its length times 16, plus its place in this text. */
export const CIGAR_LETTERS = "MIDNSHP=X";
export const ALIGNED = 0;
export const INSERTED = 1;
export const DELETED = 2;
export const SKIPPED = 3;
export const SOFT_CLIP = 4;
export const HARD_CLIP = 5;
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
