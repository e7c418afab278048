/** BCF 2.2, read as the text of the same VCF. */
import { InputError } from "../../runtime/errors.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { utf8 } from "../../runtime/io/chunks.ts";
import type { Input } from "../../runtime/io/input.ts";
import { decodeText } from "../../runtime/io/lines.ts";
import { attribute } from "./header.ts";

const MAGIC_SIZE = 5;
const MAX_RECORD = 1 << 30;

// The types of a value.
const NO_VALUE = 0;
const FLOAT = 5;
const CHARACTER = 7;
const SIZE_OF_TYPE = [0, 1, 2, 4, NaN, 4, NaN, 1];
/** A descriptor with this count is followed by the real one. */
const LONG_COUNT = 15;
/**
 * By type, the bits of a missing value. The next integer ends a list that is shorter than its room.
 */
const MISSING_OF_TYPE = [NaN, -0x80, -0x8000, -0x80000000, NaN, 0x7f800001];

export function bcfAsText(input: Input): Input {
  return { name: input.name, head: utf8("##fileformat=VCF"), chunks: textOf(input) };
}

async function* textOf({ name, chunks }: Input): AsyncGenerator<Uint8Array> {
  const damaged = (cause?: unknown): InputError =>
    new InputError(`${name}: the BCF data is truncated or damaged.`, { cause });
  const held = new ByteWriter();
  let decoder: RecordDecoder | undefined;
  for await (const chunk of chunks) {
    held.copy(chunk);
    const view = new DataView(held.bytes.buffer, 0, held.length);
    const lines: string[] = [];
    let at = 0;
    // The header's size follows the magic bytes, and a record starts with the sizes of its two
    // parts.
    while (at + MAGIC_SIZE + 4 <= held.length) {
      const size = decoder
        ? 8 + view.getUint32(at, true) + view.getUint32(at + 4, true)
        : MAGIC_SIZE + 4 + view.getUint32(MAGIC_SIZE, true);
      if (size > MAX_RECORD) throw damaged();
      if (at + size > held.length) break;
      const bytes = held.bytes.subarray(at, at + size);
      at += size;
      try {
        if (decoder) lines.push(decoder.lineOf(bytes));
        else {
          const header = new TextDecoder().decode(bytes.subarray(MAGIC_SIZE + 4)).replace(
            /\0+$/,
            "",
          );
          decoder = new RecordDecoder(header);
          lines.push(header.replace(/,IDX=\d+>/g, ">"));
        }
      } catch (error) {
        throw damaged(error);
      }
    }
    held.dropFirst(at);
    yield utf8(lines.join(""));
  }
  if (held.length > 0 || !decoder) throw damaged();
}

/** A header's names in the order of their numbers, which `IDX` may give. */
function dictionaryOf(header: string, kinds: RegExp, first: string[]): string[] {
  const names = [...first];
  const known = new Set(first);
  for (const line of header.split("\n").filter((text) => kinds.test(text))) {
    const id = attribute(line, "ID")!;
    const index = attribute(line, "IDX");
    if (index !== undefined) names[Number(index)] = id;
    else if (!known.has(id)) names.push(id);
    known.add(id);
  }
  return names;
}

/** It throws a `RangeError` if a record is damaged. */
class RecordDecoder {
  readonly #contigs: string[];
  readonly #keys: string[];
  #bytes: Uint8Array = new Uint8Array(0);
  #view: DataView = new DataView(this.#bytes.buffer);
  #at = 0;

  constructor(header: string) {
    this.#contigs = dictionaryOf(header, /^##contig=</, []);
    this.#keys = dictionaryOf(header, /^##(?:FILTER|INFO|FORMAT)=</, ["PASS"]);
  }

  lineOf(bytes: Uint8Array): string {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.#bytes = bytes;
    this.#view = view;
    this.#at = 20;
    const [qual] = this.#numbers(FLOAT, 1);
    const infoCount = view.getUint16(24, true);
    const alleleCount = view.getUint16(26, true);
    const sampleCount = view.getUint32(28, true) & 0xffffff;
    const fieldCount = view.getUint8(31);
    this.#at = 32;

    const id = this.#value();
    const [ref, ...alts] = Array.from({ length: alleleCount }, () => this.#value());
    const filters = this.#numbers(...this.#descriptor()).map((key) => nameIn(this.#keys, key));
    const info = Array.from({ length: infoCount }, () => {
      const key = nameIn(this.#keys, this.#value());
      const [type, count] = this.#descriptor();
      return type === NO_VALUE || count === 0 ? key : `${key}=${this.#text(type, count)}`;
    });
    const columns = [
      ...[nameIn(this.#contigs, view.getInt32(8, true)), view.getInt32(12, true) + 1, id, ref],
      ...[alts.join(",") || ".", qual, filters.join(";") || ".", info.join(";") || "."],
      ...sampleCount > 0 ? this.#samples(fieldCount, sampleCount) : [],
    ];
    return `${columns.join("\t")}\n`;
  }

  /** FORMAT, and each sample's column. */
  #samples(fieldCount: number, sampleCount: number): string[] {
    const columns = Array.from({ length: sampleCount + 1 }, (): string[] => []);
    for (let field = 0; field < fieldCount; field++) {
      const key = nameIn(this.#keys, this.#value());
      const [type, count] = this.#descriptor();
      columns[0].push(key);
      for (let sample = 1; sample <= sampleCount; sample++) {
        columns[sample].push(key === "GT" ? this.#genotype(type, count) : this.#text(type, count));
      }
    }
    return columns.map((values) => values.join(":") || ".");
  }

  /** An allele is stored as twice its successor, plus 1 if it is phased. */
  #genotype(type: number, count: number): string {
    const alleles = this.#numbers(type, count).map((text, i) => {
      const code = Number(text) || 0;
      const mark = code & 1 ? "|" : "/";
      return `${i > 0 ? mark : ""}${code < 2 ? "." : (code >> 1) - 1}`;
    });
    return alleles.join("") || ".";
  }

  #value(): string {
    return this.#text(...this.#descriptor());
  }

  #descriptor(): [type: number, count: number] {
    const byte = this.#view.getUint8(this.#at++);
    return [byte & 15, byte >> 4 === LONG_COUNT ? Number(this.#value()) : byte >> 4];
  }

  #text(type: number, count: number): string {
    if (type !== CHARACTER) return this.#numbers(type, count).join(",") || ".";
    const from = this.#skip(type, count);
    const text = decodeText(this.#bytes.subarray(from, this.#at), "BCF").replace(/\0+$/, "");
    if (/[\t\r\n]/.test(text)) throw new RangeError("a value has a tab or a line end");
    return text || ".";
  }

  #numbers(type: number, count: number): string[] {
    const view = this.#view;
    const size = SIZE_OF_TYPE[type];
    const texts: string[] = [];
    for (let at = this.#skip(type, count); at < this.#at; at += size) {
      let bits = view.getInt8(at);
      if (size > 1) bits = size === 2 ? view.getInt16(at, true) : view.getInt32(at, true);
      if (bits === MISSING_OF_TYPE[type] + 1) break;
      if (bits === MISSING_OF_TYPE[type]) texts.push(".");
      else texts.push(String(type === FLOAT ? shortestFloat(view.getFloat32(at, true)) : bits));
    }
    return texts;
  }

  /** Passes over some values, and returns where they start. */
  #skip(type: number, count: number): number {
    const from = this.#at;
    this.#at += SIZE_OF_TYPE[type] * count;
    if (!(this.#at >= from && this.#at <= this.#bytes.length)) {
      throw new RangeError("a value is cut");
    }
    return from;
  }
}

function nameIn(names: readonly string[], index: number | string): string {
  const name = names[Number(index)];
  if (name === undefined) throw new RangeError(`the header has no name with the number ${index}`);
  return name;
}

/** The number with the fewest digits, from six on, that is stored as the same 32 bits. */
function shortestFloat(value: number): number {
  for (let digits = 6; digits < 9; digits++) {
    const rounded = Number(value.toPrecision(digits));
    if (Math.fround(rounded) === value) return rounded;
  }
  return Number(value.toPrecision(9));
}
