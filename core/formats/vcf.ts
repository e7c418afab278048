import { InputError, lineError, quote } from "../runtime/errors.ts";
import type { Input } from "../runtime/input.ts";
import {
  decodeText,
  excerpt,
  forEachLine,
  parseCount,
  skipBlanks,
  SPACE,
  TAB,
} from "../runtime/lines.ts";
import { expectFormat } from "./detect.ts";

/** The columns of a record. `SAMPLES` is all of those that follow FORMAT. */
export const CHROM = 0, POS = 1, REF = 3, ALT = 4, FORMAT = 8, SAMPLES = 9;

const HASH = 35;
const FIXED_COLUMNS = 8;
const MAX_POSITION = 2 ** 31 - 1;

/** One line of a VCF. The reader reuses the object, and decodes nothing that is not asked for. */
export class VcfRecord {
  bytes: Uint8Array = new Uint8Array(0);
  line = 0;
  position = 0;
  /** Where each column starts in `bytes`. */
  readonly starts = new Int32Array(SAMPLES + 1);
  /** Where the line ends in `bytes`. */
  end = 0;

  constructor(private readonly file: string) {}

  text(column: number): string {
    const bytes = this.bytes.subarray(this.starts[column], this.starts[column + 1] - 1);
    return decodeText(bytes, `${this.file} line ${this.line}`).trim();
  }

  error(problem: string): InputError {
    return lineError(this.file, this.line, problem);
  }
}

export interface VcfVisitor {
  /** Called once, before any record. */
  header(samples: string[], line: number): void;
  record(record: VcfRecord): void;
}

/** Reads a VCF. If its `#CHROM` line has no tabs, then runs of spaces separate all columns. */
export async function readVcf(input: Input, visitor: VcfVisitor): Promise<void> {
  expectFormat(input, "a VCF", "vcf");
  const record = new VcfRecord(input.name);
  let columns = 0, spaced = false;
  await forEachLine(input, (bytes, from, to, line) => {
    from = skipBlanks(bytes, from, to);
    if (bytes[from] === HASH) {
      if (!/^#CHROM\s/i.test(excerpt(bytes, from, Math.min(to, from + 7)))) return;
      if (columns > 0) throw lineError(input.name, line, "a second header. Give one VCF per file.");
      const text = decodeText(bytes.subarray(from, to), `${input.name} line ${line}`);
      spaced = !text.includes("\t");
      const names = text.split(spaced ? / +/ : "\t").map((name) => name.trim());
      columns = Math.max(FIXED_COLUMNS, Math.min(names.length, SAMPLES + 1));
      visitor.header(names.slice(SAMPLES), line);
      return;
    }
    if (columns === 0) throw lineError(input.name, line, 'no "#CHROM" line yet. Is this a VCF?');
    record.line = line;
    if (spaced) {
      bytes = spacesToTabs(bytes.subarray(from, to));
      [from, to] = [0, bytes.length];
    }
    split(record, bytes, from, to, columns);
    visitor.record(record);
  });
  if (columns === 0) {
    throw new InputError(`${input.name}: there is no "#CHROM" line. Is the file truncated?`);
  }
}

function split(
  record: VcfRecord,
  bytes: Uint8Array,
  from: number,
  to: number,
  columns: number,
): void {
  const { starts } = record;
  record.bytes = bytes;
  record.end = to;
  starts.fill(to + 1)[0] = from;
  let found = 1;
  for (let i = from; i < to && found <= SAMPLES; i++) if (bytes[i] === TAB) starts[found++] = i + 1;
  if (found < columns) {
    throw record.error(`the record has only ${found} columns. Is the file truncated?`);
  }
  record.position = parseCount(bytes, starts[POS], starts[POS + 1] - 1);
  if (record.position < 0 || record.position > MAX_POSITION) {
    throw record.error(`POS is ${quote(record.text(POS))}, which is not a position.`);
  }
}

function spacesToTabs(line: Uint8Array): Uint8Array {
  return line
    .filter((byte, i) => byte !== SPACE || line[i - 1] !== SPACE)
    .map((byte) => byte === SPACE ? TAB : byte);
}
