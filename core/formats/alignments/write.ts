import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { LF, TAB } from "../../runtime/io/lines.ts";
import { BAM, baseAt, CIGAR_LETTERS, SKIPPED } from "./record.ts";

/** The type of a tag whose value is text: "Z". */
const TEXT_TAG = 90;

/** The start of a BAM file's content. */
export function bamHeader(text: string, contigs: ReadonlyMap<string, number>): Uint8Array {
  const out = new ByteWriter();
  const sized = (part: string): void => {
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
 * Writes a BAM record as a line of SAM. Its mate must be on its contig, and its tags text or `i`,
 * after CG if it has that.
 */
export function appendSamLine(
  out: ByteWriter,
  view: DataView,
  bytes: Uint8Array,
  at: number,
  contig: string,
): void {
  const int = (field: number): number => view.getInt32(at + field, true);
  const operations = view.getUint16(at + BAM.cigarSize, true);
  const length = int(BAM.length);
  const cigarAt = at + BAM.name + bytes[at + BAM.nameSize];
  const basesAt = cigarAt + 4 * operations;
  const firstTagAt = basesAt + ((length + 1) >> 1) + length;
  const hasLongCigar = operations === 2 && (bytes[cigarAt + 4] & 15) === SKIPPED;
  const opsAt = hasLongCigar ? firstTagAt + 8 : cigarAt;
  const opsEnd = hasLongCigar ? opsAt + 4 * view.getUint32(firstTagAt + 4, true) : basesAt;
  const tagsAt = hasLongCigar ? opsEnd : firstTagAt;

  out.copy(bytes, at + BAM.name, cigarAt - 1);
  appendColumn(out, view.getUint16(at + BAM.flags, true));
  appendColumn(out, contig);
  appendColumn(out, int(BAM.position) + 1);
  appendColumn(out, bytes[at + BAM.mapq]);
  appendColumn(out, operations > 0 ? "" : "*");
  for (let i = opsAt; i < opsEnd; i += 4) {
    out.number(view.getUint32(i, true) >>> 4);
    out.text(CIGAR_LETTERS[bytes[i] & 15]);
  }
  appendColumn(out, int(BAM.mateContig) < 0 ? "*" : "=");
  appendColumn(out, int(BAM.matePosition) + 1);
  appendColumn(out, int(BAM.templateLength));
  out.byte(TAB);
  appendBasesAndQualities(out, bytes, basesAt, length);
  appendTags(out, view, bytes, tagsAt, at + 4 + int(BAM.size));
  out.byte(LF);
}

function appendColumn(out: ByteWriter, value: number | string): void {
  out.byte(TAB);
  if (typeof value === "string") out.text(value);
  else out.number(value);
}

/** The qualities follow the bases. */
function appendBasesAndQualities(
  out: ByteWriter,
  bytes: Uint8Array,
  basesAt: number,
  length: number,
): void {
  const text = out.reserve(2 * length + 1);
  const first = out.length;
  const qualitiesAt = basesAt + ((length + 1) >> 1);
  for (let base = 0; base < length; base++) {
    text[first + base] = baseAt(bytes, basesAt, base);
    text[first + length + 1 + base] = bytes[qualitiesAt + base] + 33;
  }
  text[first + length] = TAB;
  out.length += 2 * length + 1;
}

/** A tag is two letters, a type, and its value: text that ends in a zero, or four bytes. */
function appendTags(
  out: ByteWriter,
  view: DataView,
  bytes: Uint8Array,
  from: number,
  to: number,
): void {
  for (let at = from; at < to;) {
    const type = bytes[at + 2];
    appendColumn(
      out,
      `${String.fromCharCode(bytes[at], bytes[at + 1])}:${String.fromCharCode(type)}:`,
    );
    const valueAt = at + 3;
    if (type === TEXT_TAG) {
      const end = bytes.indexOf(0, valueAt);
      out.copy(bytes, valueAt, end);
      at = end + 1;
    } else {
      out.number(view.getInt32(valueAt, true));
      at = valueAt + 4;
    }
  }
}
