import { CIGAR_LETTERS, formatCigar, SOFT_CLIP } from "../../formats/alignments/record.ts";
import { ByteWriter, putCount } from "../../runtime/io/byte_writer.ts";
import { utf8 } from "../../runtime/io/chunks.ts";
import { LF } from "../../runtime/io/lines.ts";
import { ERROR_FIELDS } from "../sequencer/errors.ts";
import type { Mate } from "../sequencer/mate.ts";
import type { AlignedPart } from "../sequencer/true_alignment.ts";
import { largestSize, MAX_NAME } from "./read_names.ts";

/**
 * What becomes of a name that is too long for SAM: it stays whole, or is shortened and perhaps
 * listed.
 */
export type LongNames = "whole" | "listed" | "shortened";

const AT = 64;
const BAR = 124;
const COLON = 58;
const SEMICOLON = 59;
const COMMA = 44;
const STAR = 42;
const PLUS = 43;
const MINUS = 45;
const CARET = 94;
const INSIDE = 62;
const ZERO = 48;
const DIGITS = utf8("0123456789abcdefghijklmnopqrstuvwxyz");
const OPS = utf8(CIGAR_LETTERS);
/** No number with its mark takes more bytes. */
const NUMBER_SIZE = 12;

/** Writes one fragment's name after another, in the form that `read_names.ts` describes. */
export class NameWriter {
  /** The latest name. */
  view: DataView;
  length = 0;
  /** Each line is a whole name, after an `@`. */
  readonly longNames = new ByteWriter(16);
  shortened = 0;
  readonly #out = new ByteWriter(4 * MAX_NAME);

  constructor(private readonly mode: LongNames) {
    this.view = new DataView(this.#out.bytes.buffer);
  }

  write(index: number, stem: Uint8Array, mates: readonly Mate[], template: Uint8Array): void {
    let numbers = 0;
    let letters = 0;
    for (let i = 0; i < mates.length; i++) {
      const { alignment: { parts, count }, errors } = mates[i];
      for (let part = 0; part < count; part++) {
        numbers += 4 + parts[part].cigar.length + parts[part].sizes.length;
      }
      numbers += errors.length;
      letters += mates[i].wrongBases;
    }
    const before = this.#out.bytes;
    const bytes = this.#out.reserve(stem.length + letters + NUMBER_SIZE * (numbers + 4));
    if (bytes !== before) this.view = new DataView(bytes.buffer);
    let start = putIndex(bytes, index);
    for (let i = 0; i < stem.length; i++) bytes[start++] = stem[i];

    if (numbers <= 2 * MAX_NAME || this.mode !== "shortened") {
      let at = start;
      for (let i = 0; i < mates.length; i++) at = putMate(bytes, at, mates[i], template);
      bytes[at] = STAR;
      this.length = at + 1;
      if (this.length <= MAX_NAME || this.mode === "whole") return;
    }
    if (this.mode === "listed") {
      this.longNames.byte(AT);
      this.longNames.copy(bytes, 0, this.length);
      this.longNames.byte(LF);
    }
    this.shortened++;
    const full = shortenedParts(mates, Infinity);
    const text = start + full.length <= MAX_NAME ? full : shortenedParts(mates, 1);
    this.#out.length = start;
    this.#out.text(text);
    this.view = new DataView(this.#out.bytes.buffer);
    this.length = Math.min(MAX_NAME, this.#out.length);
    this.#out.length = 0;
  }
}

/** Each mate with its largest variant, and the extents of up to `maxParts` parts. */
function shortenedParts(mates: readonly Mate[], maxParts: number): string {
  const texts = mates.map(({ alignment: { parts, count } }) => {
    const [primary, ...others] = parts.slice(0, Math.min(count, maxParts)).map((part) => [
      Number(part.isReverse),
      part.position + 1,
      extentOf(part),
    ]);
    const supplements = others.map((fields) => `;${fields}`).join("");
    return `|${primary.join(":")}:${largestSize(parts[0].sizes.view()) ?? ""}:${supplements}`;
  });
  return `${texts.join("")}|`;
}

/** A CIGAR with the part's clips and its two lengths, and at most one indel. */
function extentOf({ cigar, cycles, position, end, insertionOffset }: AlignedPart): string {
  if (insertionOffset >= 0) return `>${insertionOffset}+${formatCigar(cigar.view())}`;
  const clipOf = (op: number): number => (op & 15) === SOFT_CLIP ? op >>> 4 : 0;
  const gained = cycles - (end - position);
  const aligned = Math.min(cycles, end - position);
  const ops: [size: number, letter: string][] = [
    [clipOf(cigar.data[0]), "S"],
    [gained === 0 ? aligned : aligned - 1, "M"],
    [Math.abs(gained), gained > 0 ? "I" : "D"],
    [gained === 0 ? 0 : 1, "M"],
    [clipOf(cigar.data[cigar.length - 1]), "S"],
  ];
  return ops.map(([size, letter]) => size > 0 ? `${size}${letter}` : "").join("");
}

function putMate(bytes: Uint8Array, at: number, mate: Mate, template: Uint8Array): number {
  const { parts, count } = mate.alignment;
  const { sizes } = parts[0];
  bytes[at++] = BAR;
  at = putPlacement(bytes, at, parts[0], COLON);
  bytes[at++] = COLON;
  for (let i = 0; i < sizes.length; i++) {
    if (i > 0) bytes[at++] = COMMA;
    if (sizes.data[i] < 0) bytes[at++] = MINUS;
    at = putCount(bytes, at, Math.abs(sizes.data[i]));
  }
  bytes[at++] = COLON;
  if (mate.errors.length > 0) at = putErrors(bytes, at, mate, template);
  for (let i = 1; i < count; i++) {
    bytes[at++] = SEMICOLON;
    at = putPlacement(bytes, at, parts[i], COMMA);
  }
  return at;
}

function putPlacement(bytes: Uint8Array, at: number, part: AlignedPart, separator: number): number {
  const { position, cigar, insertionOffset } = part;
  bytes[at++] = part.isReverse ? ZERO + 1 : ZERO;
  bytes[at++] = separator;
  at = putCount(bytes, at, position + 1);
  bytes[at++] = separator;
  if (insertionOffset >= 0) {
    bytes[at++] = INSIDE;
    at = putCount(bytes, at, insertionOffset);
    bytes[at++] = PLUS;
  }
  for (let i = 0; i < cigar.length; i++) {
    at = putCount(bytes, at, cigar.data[i] >>> 4);
    bytes[at++] = OPS[cigar.data[i] & 15];
  }
  return at;
}

/**
 * Along the read as it was sequenced: the right bases before each error, and then the base that it
 * replaced, `^` and those that it lost, or `+` and those that it added.
 */
function putErrors(bytes: Uint8Array, at: number, mate: Mate, template: Uint8Array): number {
  const { errors, own, templateAt } = mate;
  let passed = 0;
  let gained = 0;
  for (let i = 0; i < errors.length; i += ERROR_FIELDS) {
    const offset = errors.data[i];
    const size = errors.data[i + 1];
    at = putCount(bytes, at, offset - passed);
    if (size !== 0) bytes[at++] = size > 0 ? PLUS : CARET;
    for (let added = 0; added < size; added++) bytes[at++] = own[offset + gained + added];
    const end = size > 0 ? offset : offset + (-size || 1);
    for (passed = offset; passed < end; passed++) bytes[at++] = template[templateAt + passed];
    gained += size;
  }
  return at;
}

function putIndex(bytes: Uint8Array, index: number): number {
  let end = 1;
  for (let bound = 36; index >= bound; bound *= 36) end++;
  for (let i = end - 1; i >= 0; i--) {
    const above = Math.floor(index / 36);
    bytes[i] = DIGITS[index - 36 * above];
    index = above;
  }
  return end;
}
