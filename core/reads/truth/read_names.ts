/**
 * Mitty's read names: `index|sample|contig:copy|strand:pos:cigar:sizes:MD|…*`, with one part per
 * mate. The index is in base 36, and MD lists the sequencing errors as SAM's MD lists mismatches.
 */
import { CIGAR_LETTERS, parseCigar } from "../../formats/alignments/record.ts";
import { type ByteWriter, putCount } from "../../runtime/io/byte_writer.ts";
import type { Mate } from "../sequencer/mate.ts";

/** A longer name is cut, which the missing `*` shows. */
export const MAX_NAME = 240;

const ascii = (text: string): Uint8Array => new TextEncoder().encode(text);
const BAR = 124, COLON = 58, COMMA = 44, STAR = 42, PLUS = 43, MINUS = 45, INSIDE = 62, ZERO = 48;
const DIGITS = ascii("0123456789abcdefghijklmnopqrstuvwxyz"), OPS = ascii(CIGAR_LETTERS);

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
  return Array.from(ascii(text), (byte) => {
    const letter = String.fromCharCode(byte);
    return /[^!-~]|[%|:*@/]/.test(letter)
      ? `%${byte.toString(16).padStart(2, "0").toUpperCase()}`
      : letter;
  }).join("");
}

/** What all names of one copy have after their index. */
export function nameStem(sample: string, contig: string, copy: number): Uint8Array {
  return ascii(`|${escapeName(sample)}|${escapeName(contig)}:${copy}`);
}

export function writeName(
  out: ByteWriter,
  index: number,
  stem: Uint8Array,
  mates: readonly Mate[],
  template: Uint8Array,
): void {
  let most = stem.length + 16;
  for (let i = 0; i < mates.length; i++) {
    most += 40 +
      12 *
        (mates[i].alignment.cigar.length + mates[i].alignment.sizes.length +
          mates[i].errors.length);
  }
  const bytes = out.reserve(most);
  let at = putIndex(bytes, out.length, index);
  for (let i = 0; i < stem.length; i++) bytes[at++] = stem[i];
  for (let i = 0; i < mates.length; i++) at = putMate(bytes, at, mates[i], template);
  bytes[at] = STAR;
  out.length = at + 1;
}

/** The truth of each mate that the name has whole; undefined if it is no such name. */
export function parseName(name: string): NamedTruth[] | undefined {
  const [, , place, ...parts] = name.replace(/\*(?:\/[12])?$/, "|").split("|"),
    [, escaped, copy] = /^(.+):(\d+)$/.exec(place ?? "") ?? [];
  if (!escaped) return undefined;
  const contig = escaped.replace(
    /(?:%[0-9A-F]{2})+/g,
    (run) => new TextDecoder().decode(Uint8Array.fromHex(run.replaceAll("%", ""))),
  );
  const mates = parts.slice(0, -1).map((part) => {
    const [, strand, position, text, sizes] =
        /^([01]):(\d+):(?:>\d+\+)?([^:]+):([-\d,]*)(?::|$)/.exec(part) ?? [],
      cigar = parseCigar(text ?? "");
    return cigar &&
      {
        contig,
        copy: +copy,
        isReverse: strand === "1",
        position: +position,
        cigar,
        sizes: sizes ? sizes.split(",").map(Number) : [],
      };
  });
  return mates.includes(undefined) ? undefined : mates as NamedTruth[];
}

function putMate(bytes: Uint8Array, at: number, mate: Mate, template: Uint8Array): number {
  const { position, cigar, sizes, insertionOffset } = mate.alignment;
  bytes[at++] = BAR;
  bytes[at++] = mate.isReverse ? ZERO + 1 : ZERO;
  bytes[at++] = COLON;
  bytes[(at = putCount(bytes, at, position + 1) + 1) - 1] = COLON;
  if (insertionOffset >= 0) {
    bytes[at] = INSIDE;
    bytes[(at = putCount(bytes, at + 1, insertionOffset) + 1) - 1] = PLUS;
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
