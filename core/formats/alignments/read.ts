import { InputError, lineError } from "../../runtime/errors.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { utf8 } from "../../runtime/io/chunks.ts";
import type { Input } from "../../runtime/io/input.ts";
import { forEachLine } from "../../runtime/io/lines.ts";
import { detectFormat, expectFormat } from "../detect.ts";
import { BAM, baseAt, parseCigar, SKIPPED } from "./record.ts";
import { type BamTag, findTag } from "./tags.ts";

/** A record of a SAM or BAM file. */
export interface Alignment {
  readonly name: string;
  readonly flags: number;
  /** "*" if it has none. */
  readonly contig: string;
  /** From 1. */
  readonly position: number;
  readonly mapq: number;
  readonly cigar: readonly number[];
  readonly templateLength: number;
  /** Phred scores, along the reference; empty if there are none. Valid only during the visit. */
  readonly qualities: Uint8Array;
  /** Its capital letters, along the reference. Valid only during the visit. */
  bases(): Uint8Array;
  /** The value of a tag of text or of an integer. Valid only during the visit. */
  tag(name: string): string | undefined;
}

const MAX_RECORD = 1 << 28;
const NO_QUALITY = 255;
const AT = 64;
const decoder = new TextDecoder();

export async function readAlignments(
  input: Input,
  visit: (alignment: Alignment) => void,
): Promise<void> {
  expectFormat(input, "a BAM or SAM file", "bam", "sam");
  if (detectFormat(input) === "bam") return await readBam(input, visit);
  await forEachLine(input, (bytes, from, to, line) => {
    if (bytes[from] === AT) return;
    const alignment = parseSamLine(decoder.decode(bytes.subarray(from, to)));
    if (!alignment) {
      throw lineError(input.name, line, "this is not a whole SAM record. Is the file truncated?");
    }
    visit(alignment);
  });
}

function parseSamLine(text: string): Alignment | undefined {
  const [name, flags, contig, position, mapq, cigarText, , , length, bases, scores, ...tags] = text
    .split(/\s+/);
  const cigar = parseCigar(cigarText ?? "");
  const hasAllScores = scores === "*" || (scores && scores.length === bases.length);
  const hasNumbers = [flags, position, mapq, length].every((field) => /^-?\d+$/.test(field));
  if (!cigar || !hasAllScores || !hasNumbers || +mapq < 0 || +mapq > 255) return undefined;
  return {
    name,
    flags: +flags,
    contig,
    position: +position,
    mapq: +mapq,
    cigar,
    templateLength: +length,
    qualities: scores === "*" ? new Uint8Array(0) : utf8(scores).map((byte) => byte - 33),
    bases: () => utf8(bases === "*" ? "" : bases.toUpperCase()),
    tag: (name) => tags.find((tag) => tag.startsWith(`${name}:`))?.slice(5),
  };
}

async function readBam(input: Input, visit: (alignment: Alignment) => void): Promise<void> {
  const held = new ByteWriter();
  const contigs: string[] = [];
  let records = 0;
  // How many contigs the header has still to list; undefined before its text has been passed.
  let contigsLeft: number | undefined;
  const damaged = (): InputError =>
    new InputError(`${input.name} record ${records + 1}: the BAM data is truncated or damaged.`);
  for await (const chunk of input.chunks) {
    held.copy(chunk);
    const { bytes } = held;
    const view = new DataView(bytes.buffer);
    let at = 0;
    for (;;) {
      // Each item has its size in front: the header's text, which follows four magic bytes; a
      // contig's name; or a record. The first two have one more integer after them.
      const sizeAt = contigsLeft === undefined ? at + 4 : at;
      if (sizeAt + 4 > held.length) break;
      const size = view.getUint32(sizeAt, true);
      if (size > MAX_RECORD) throw damaged();
      const end = sizeAt + 4 + size + (contigsLeft === 0 ? 0 : 4);
      if (end > held.length) break;

      if (contigsLeft === undefined) {
        contigsLeft = view.getUint32(end - 4, true);
      } else if (contigsLeft > 0) {
        contigs.push(decoder.decode(bytes.subarray(at + 4, end - 5)));
        contigsLeft--;
      } else {
        const alignment = decodeRecord(bytes, view, at, end, contigs);
        if (!alignment) throw damaged();
        visit(alignment);
        records++;
      }
      at = end;
    }
    held.dropFirst(at);
  }
  if (held.length > 0 || contigsLeft !== 0) throw damaged();
}

function decodeRecord(
  bytes: Uint8Array,
  view: DataView,
  at: number,
  end: number,
  contigs: string[],
): Alignment | undefined {
  if (end < at + BAM.name) return undefined;
  const cigarAt = at + BAM.name + bytes[at + BAM.nameSize];
  const ops = view.getUint16(at + BAM.cigarSize, true);
  const length = view.getUint32(at + BAM.length, true);
  const basesAt = cigarAt + 4 * ops;
  const qualitiesAt = basesAt + Math.ceil(length / 2);
  const contig = view.getInt32(at + BAM.contig, true);

  if (qualitiesAt + length > end || contig >= contigs.length) return undefined;
  const tag = (name: string): BamTag | undefined => findTag(bytes, qualitiesAt + length, end, name);
  let cigar = Array.from({ length: ops }, (_, i) => view.getUint32(cigarAt + 4 * i, true));
  // A CIGAR that is too long for its field is in the tag CG.
  const longCigar = ops === 2 && (cigar[1] & 15) === SKIPPED && tag("CG");
  if (Array.isArray(longCigar)) cigar = longCigar;
  return {
    name: decoder.decode(bytes.subarray(at + BAM.name, cigarAt - 1)),
    flags: view.getUint16(at + BAM.flags, true),
    contig: contigs[contig] ?? "*",
    position: view.getInt32(at + BAM.position, true) + 1,
    mapq: bytes[at + BAM.mapq],
    cigar,
    templateLength: view.getInt32(at + BAM.templateLength, true),
    qualities: bytes.subarray(
      qualitiesAt,
      bytes[qualitiesAt] === NO_QUALITY ? qualitiesAt : qualitiesAt + length,
    ),
    bases: () => new Uint8Array(length).map((_, i) => baseAt(bytes, basesAt, i)),
    tag: (name) => tag(name)?.toString(),
  };
}
