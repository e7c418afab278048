import { InputError, lineError } from "../../runtime/errors.ts";
import type { Input } from "../../runtime/io/input.ts";
import {
  decodeText,
  excerpt,
  LineCursor,
  sameBytes,
  skipBlanks,
  SPACE,
  TAB,
} from "../../runtime/io/lines.ts";
import { detectFormat, expectFormat } from "../detect.ts";
import { bcfAsText } from "./bcf.ts";
import type { HeaderLine } from "./header.ts";
import { SAMPLES, VcfRecord } from "./record.ts";

const HASH = 35;
const FIXED_COLUMNS = 8;

/**
 * Steps through a VCF's records: call `next` until it returns false, and then `fill`, until that
 * does too. If a line has no tab, or the `#CHROM` line has none, runs of spaces separate its
 * columns.
 */
export class VcfReader {
  readonly record: VcfRecord;
  /** The `##` lines. */
  meta: HeaderLine[] = [];
  samples: string[] = [];
  /** The number of the `#CHROM` line. */
  headerLine = 0;
  lines: LineCursor;
  #columnLine = new Uint8Array(0);
  #columns = 0;
  #isSpaced = false;
  /** How many lines come before those of `lines`; undefined if that is not known. */
  #linesBefore: number | undefined = 0;

  /** Reads the header. */
  static async open(input: Input): Promise<VcfReader> {
    expectFormat(input, "a VCF", "vcf", "bcf");
    const isBcf = detectFormat(input) === "bcf";
    const reader = new VcfReader(isBcf ? bcfAsText(input) : input, isBcf);
    while (await reader.fill()) {
      while (reader.lines.next()) if (reader.#readHeaderLine()) return reader;
    }
    throw new InputError(`${input.name}: there is no "#CHROM" line. Is the file truncated?`);
  }

  /** A BCF file is read as text too, and so cannot `resume`. */
  private constructor(input: Input, readonly isBcf: boolean) {
    this.record = new VcfRecord(input.name);
    this.lines = new LineCursor(input);
  }

  /** Goes on from another place in the same file. */
  resume(input: Input, linesBefore?: number): void {
    this.lines = new LineCursor(input);
    this.#linesBefore = linesBefore;
  }

  fill(): Promise<boolean> {
    return this.lines.fill();
  }

  next(): boolean {
    const { lines, record } = this;
    while (lines.next()) {
      const { bytes, to } = lines;
      const from = skipBlanks(bytes, lines.from, to);
      if (bytes[from] === HASH) {
        if (!isColumnLine(bytes, from, to) || this.#repeatsHeader(bytes, from, to)) continue;
        throw lineError(record.file, lines.number, "a second header. Give one VCF per file.");
      }
      record.line = this.#linesBefore === undefined ? 0 : this.#linesBefore + lines.number;
      if (this.#isSpaced || !hasTab(bytes, from, to)) {
        const tabbed = spacesToTabs(bytes.subarray(from, to));
        record.split(tabbed, 0, tabbed.length, this.#columns);
      } else {
        record.split(bytes, from, to, this.#columns);
      }
      return true;
    }
    return false;
  }

  /** Some tools write the `#CHROM` line twice over. */
  #repeatsHeader(bytes: Uint8Array, from: number, to: number): boolean {
    const header = this.#columnLine;
    return this.lines.number === this.headerLine + 1 &&
      sameBytes(bytes, from, to, header, 0, header.length);
  }

  /** Returns whether the line was the header's last. */
  #readHeaderLine(): boolean {
    const { bytes, to, number: line } = this.lines;
    const from = skipBlanks(bytes, this.lines.from, to);
    const { file } = this.record;
    if (bytes[from] !== HASH) throw lineError(file, line, 'no "#CHROM" line yet. Is this a VCF?');
    if (!isColumnLine(bytes, from, to)) {
      if (bytes[from + 1] === HASH) {
        this.meta.push({ text: decodeMeta(bytes.subarray(from, to)), line });
      }
      return false;
    }
    const text = decodeText(bytes.subarray(from, to), `${file} line ${line}`);
    this.#isSpaced = !text.includes("\t");
    const names = text.split(this.#isSpaced ? / +/ : "\t").map((name) => name.trim());
    this.#columns = Math.max(FIXED_COLUMNS, Math.min(names.length, SAMPLES + 1));
    this.samples = names.slice(SAMPLES);
    this.headerLine = line;
    this.#columnLine = bytes.slice(from, to);
    return true;
  }
}

export interface VcfVisitor {
  /** Called once, before any record. */
  header(samples: string[], line: number): void;
  record(record: VcfRecord): void;
}

export async function readVcf(input: Input, visitor: VcfVisitor): Promise<void> {
  const reader = await VcfReader.open(input);
  visitor.header(reader.samples, reader.headerLine);
  do {
    while (reader.next()) visitor.record(reader.record);
  } while (await reader.fill());
}

function hasTab(bytes: Uint8Array, from: number, to: number): boolean {
  while (from < to && bytes[from] !== TAB) from++;
  return from < to;
}

function isColumnLine(bytes: Uint8Array, from: number, to: number): boolean {
  return bytes[from + 1] !== HASH &&
    /^#CHROM\s/i.test(excerpt(bytes, from, Math.min(to, from + 7)));
}

const strictUtf8 = new TextDecoder("utf-8", { fatal: true });

/** Descriptions name nothing, so one in an older encoding need not stop the work. */
function decodeMeta(bytes: Uint8Array): string {
  try {
    return strictUtf8.decode(bytes);
  } catch {
    return new TextDecoder("latin1").decode(bytes);
  }
}

function spacesToTabs(line: Uint8Array): Uint8Array {
  return line
    .filter((byte, i) => byte !== SPACE || line[i - 1] !== SPACE)
    .map((byte) => byte === SPACE ? TAB : byte);
}
