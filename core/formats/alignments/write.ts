import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { TAB } from "../../runtime/io/lines.ts";
import { SET_LETTERS } from "../bases.ts";
import { BAM, CIGAR_LETTERS } from "./record.ts";

const LF = 10, TEXT_TAG = 90;
const LETTER_OF_SET = new TextEncoder().encode(SET_LETTERS);

/** The start of a BAM file's content. */
export function bamHeader(text: string, contigs: ReadonlyMap<string, number>): Uint8Array {
  const out = new ByteWriter(),
    sized = (part: string): void => {
      const bytes = new TextEncoder().encode(part);
      out.int32(bytes.length);
      out.copy(bytes);
    };
  out.text("BAM\x01");
  sized(text);
  out.int32(contigs.size);
  for (const [name, length] of contigs) {
    sized(`${name}\0`);
    out.int32(length);
  }
  return out.view();
}

/**
 * Writes a BAM record as a line of SAM. Its mate must be on its contig, and its tags text or `i`.
 */
export function appendSamLine(
  out: ByteWriter,
  view: DataView,
  bytes: Uint8Array,
  at: number,
  contig: string,
): void {
  const column = (value: number | string): void => {
    out.byte(TAB);
    if (typeof value === "string") out.text(value);
    else out.number(value);
  };
  const int = (field: number): number => view.getInt32(at + field, true);
  const ops = view.getUint16(at + BAM.cigarSize, true),
    length = int(BAM.length),
    end = at + 4 + int(BAM.size);
  let i = at + BAM.name + bytes[at + BAM.nameSize];
  out.copy(bytes, at + BAM.name, i - 1);
  for (
    const value of [
      view.getUint16(at + BAM.flags, true),
      contig,
      int(BAM.position) + 1,
      bytes[at + BAM.mapq],
      ops > 0 ? "" : "*",
    ]
  ) column(value);
  for (let op = 0; op < ops; op++, i += 4) {
    out.number(view.getUint32(i, true) >>> 4);
    out.text(CIGAR_LETTERS[bytes[i] & 15]);
  }
  for (
    const value of [
      int(BAM.mateContig) < 0 ? "*" : "=",
      int(BAM.matePosition) + 1,
      int(BAM.templateLength),
      "",
    ]
  ) column(value);
  const text = out.reserve(2 * length + 1), first = out.length, qualities = i + ((length + 1) >> 1);
  for (let base = 0; base < length; base++) {
    text[first + base] = LETTER_OF_SET[(bytes[i + (base >> 1)] >> (base & 1 ? 0 : 4)) & 15];
    text[first + length + 1 + base] = bytes[qualities + base] + 33;
  }
  text[first + length] = TAB;
  out.length += 2 * length + 1;
  for (i = qualities + length; i < end;) {
    column(`${String.fromCharCode(bytes[i], bytes[i + 1])}:${String.fromCharCode(bytes[i + 2])}:`);
    if (bytes[i + 2] !== TEXT_TAG) out.number(view.getInt32((i += 7) - 4, true));
    else out.copy(bytes, i + 3, (i = bytes.indexOf(0, i + 3) + 1) - 1);
  }
  out.byte(LF);
}
