import type { VcfRecord } from "../formats/vcf/record.ts";
import type { ByteWriter } from "../runtime/io/byte_writer.ts";
import { parseCount, TAB } from "../runtime/io/lines.ts";

const COLON = 58;
const DOT = 46;

/** The fields of one sample's column, as places in its record's bytes. The object is reused. */
export class SampleColumn {
  bytes: Uint8Array = new Uint8Array(0);
  /** How many fields it has, and where it ends. */
  count = 0;
  end = 0;
  #starts: Int32Array = new Int32Array(32);

  /** Becomes the column that starts at `from`. */
  read({ bytes, end }: VcfRecord, from: number): void {
    let starts = this.#starts;
    let count = 1;
    let at = from;
    starts[0] = from;
    for (; at < end; at++) {
      const byte = bytes[at];
      if (byte === TAB) break;
      if (byte !== COLON) continue;
      starts[count++] = at + 1;
      if (count === starts.length) starts = this.#grow();
    }
    starts[count] = at + 1;
    this.bytes = bytes;
    this.count = count;
    this.end = at;
  }

  from(field: number): number {
    return this.#starts[field];
  }

  to(field: number): number {
    return this.#starts[field + 1] - 1;
  }

  /** Whether a field is there, and is not ".". The field -1 never is. */
  has(field: number): boolean {
    return field >= 0 && field < this.count &&
      !isMissing(this.bytes, this.from(field), this.to(field));
  }

  text(field: number): string | undefined {
    return this.has(field) ? excerptOf(this.bytes, this.from(field), this.to(field)) : undefined;
  }

  /** NaN if it is missing. */
  number(field: number): number {
    if (!this.has(field)) return NaN;
    const count = parseCount(this.bytes, this.from(field), this.to(field));
    return count >= 0 ? count : Number(this.text(field)!.split(",")[0]);
  }

  copyTo(out: ByteWriter, field: number): void {
    out.copy(this.bytes, this.from(field), this.to(field));
  }

  #grow(): Int32Array {
    const grown = new Int32Array(2 * this.#starts.length);
    grown.set(this.#starts);
    this.#starts = grown;
    return grown;
  }
}

export function isMissing(bytes: Uint8Array, from: number, to: number): boolean {
  return to <= from || (to === from + 1 && bytes[from] === DOT);
}

/** A part of some bytes as text. A short one is quicker without a decoder. */
export function excerptOf(bytes: Uint8Array, from: number, to: number): string {
  let text = "";
  for (let i = from; i < to; i++) {
    if (bytes[i] >= 128 || to - from > 12) return decoder.decode(bytes.subarray(from, to));
    text += String.fromCharCode(bytes[i]);
  }
  return text;
}

const decoder = new TextDecoder();
