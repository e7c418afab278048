/**
 * Mitty's read names: `index|sample|contig:copy|strand:pos:cigar:sizes:MD|…*`, with one part per
 * mate. The index is in base 36, and MD lists the sequencing errors as SAM's MD lists mismatches.
 */
import { CIGAR_LETTERS, parseCigar } from "../../formats/alignments/record.ts";
import { type ByteWriter, putCount } from "../../runtime/io/byte_writer.ts";
import { utf8 } from "../../runtime/io/chunks.ts";
import type { Mate } from "../sequencer/mate.ts";

/** A longer name is cut, which the missing `*` shows. */
export const MAX_NAME = 240;

/** Strand, position, an optional offset into an insertion, CIGAR and sizes. */
const MATE_PART = /^([01]):(\d+):(?:>\d+\+)?([^:]+):([-\d,]*)(?::|$)/;
const BAR = 124;
const COLON = 58;
const COMMA = 44;
const STAR = 42;
const PLUS = 43;
const MINUS = 45;
const INSIDE = 62;
const ZERO = 48;
const DIGITS = utf8("0123456789abcdefghijklmnopqrstuvwxyz");
const OPS = utf8(CIGAR_LETTERS);

/** What a name says of one mate. */
export interface NamedTruth {
  readonly contig: string;
  readonly copy: number;
  readonly isReverse: boolean;
  readonly position: number;
  /** For a read within an insertion, a single `I`. */
  readonly cigar: number[];
  readonly sizes: number[];
}

/** Percent-encodes what SAM forbids in a name, what separates its parts, and the `/` of `/1`. */
export function escapeName(text: string): string {
  return Array.from(utf8(text), (byte) => {
    const letter = String.fromCharCode(byte);
    return /[^!-~]|[%|:*@/]/.test(letter)
      ? `%${byte.toString(16).padStart(2, "0").toUpperCase()}`
      : letter;
  }).join("");
}

/** What all names of one copy have after their index. */
export function nameStem(sample: string, contig: string, copy: number): Uint8Array {
  return utf8(`|${escapeName(sample)}|${escapeName(contig)}:${copy}`);
}

export function writeName(
  out: ByteWriter,
  index: number,
  stem: Uint8Array,
  mates: readonly Mate[],
  template: Uint8Array,
): void {
  // No number with its mark takes more than 12 bytes.
  let maxSize = stem.length + 16;
  for (let i = 0; i < mates.length; i++) {
    const { alignment, errors } = mates[i];
    maxSize += 40 + 12 * (alignment.cigar.length + alignment.sizes.length + errors.length);
  }
  const bytes = out.reserve(maxSize);
  let at = putIndex(bytes, out.length, index);
  for (let i = 0; i < stem.length; i++) bytes[at++] = stem[i];
  for (let i = 0; i < mates.length; i++) at = putMate(bytes, at, mates[i], template);
  bytes[at] = STAR;
  out.length = at + 1;
}

/** The truth of each mate that the name has whole; undefined if it is no such name. */
export function parseName(name: string): NamedTruth[] | undefined {
  // A whole name ends in "*". Turning that into a "|" leaves only a cut part after the last one.
  const [, , place, ...parts] = name.replace(/\*(?:\/[12])?$/, "|").split("|");
  const [, escaped, copy] = /^(.+):(\d+)$/.exec(place ?? "") ?? [];
  if (!escaped) return undefined;
  const contig = unescapeName(escaped);

  const mates: NamedTruth[] = [];
  for (const part of parts.slice(0, -1)) {
    const [, strand, position, cigarText, sizes] = MATE_PART.exec(part) ?? [];
    const cigar = parseCigar(cigarText ?? "");
    if (!cigar) return undefined;
    mates.push({
      contig,
      copy: Number(copy),
      isReverse: strand === "1",
      position: Number(position),
      cigar,
      sizes: sizes ? sizes.split(",").map(Number) : [],
    });
  }
  return mates;
}

function unescapeName(text: string): string {
  return text.replace(
    /(?:%[0-9A-F]{2})+/g,
    (codes) => new TextDecoder().decode(Uint8Array.fromHex(codes.replaceAll("%", ""))),
  );
}

function putMate(bytes: Uint8Array, at: number, mate: Mate, template: Uint8Array): number {
  const { position, cigar, sizes, insertionOffset } = mate.alignment;
  bytes[at++] = BAR;
  bytes[at++] = mate.isReverse ? ZERO + 1 : ZERO;
  bytes[at++] = COLON;
  at = putCount(bytes, at, position + 1);
  bytes[at++] = COLON;
  if (insertionOffset >= 0) {
    bytes[at++] = INSIDE;
    at = putCount(bytes, at, insertionOffset);
    bytes[at++] = PLUS;
  }
  for (let i = 0; i < cigar.length; i++) {
    at = putCount(bytes, at, cigar.data[i] >>> 4);
    bytes[at++] = OPS[cigar.data[i] & 15];
  }
  bytes[at++] = COLON;
  for (let i = 0; i < sizes.length; i++) {
    if (i > 0) bytes[at++] = COMMA;
    if (sizes.data[i] < 0) bytes[at++] = MINUS;
    at = putCount(bytes, at, Math.abs(sizes.data[i]));
  }
  bytes[at++] = COLON;

  // MD: the right bases before each error, and then the base that it replaced.
  if (mate.errors.length === 0) return at;
  let next = 0;
  for (let i = 0; i < mate.errors.length; i++) {
    const offset = mate.errorOffset(i);
    at = putCount(bytes, at, offset - next);
    bytes[at++] = template[mate.forwardAt + offset];
    next = offset + 1;
  }
  return putCount(bytes, at, mate.length - next);
}

function putIndex(bytes: Uint8Array, at: number, index: number): number {
  let end = at + 1;
  for (let bound = 36; index >= bound; bound *= 36) end++;
  for (let i = end - 1; i >= at; i--) {
    const above = Math.floor(index / 36);
    bytes[i] = DIGITS[index - 36 * above];
    index = above;
  }
  return end;
}
