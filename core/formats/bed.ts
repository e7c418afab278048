import { lineError, quote } from "../runtime/errors.ts";
import type { Input } from "../runtime/io/input.ts";
import { forEachTextLine } from "../runtime/io/lines.ts";
import { expectFormat } from "./detect.ts";

/** A line of a BED file: `[start, end)`, counted from 0. */
export interface BedLine {
  readonly contig: string;
  readonly start: number;
  readonly end: number;
  /** All its columns. */
  readonly columns: readonly string[];
  readonly line: number;
}

/** Reads a BED file, past comments, `track` and `browser` lines, and a row of column names. */
export async function readBed(input: Input): Promise<BedLine[]> {
  // A contig that is a number makes the first line look like PHYLIP's.
  expectFormat(input, "a BED file", "phylip");
  const lines: BedLine[] = [];
  await forEachTextLine(input, (text, line) => {
    if (/^(?:#|(?:track|browser)(?:\s+\D|$))/i.test(text)) return;
    const tabbed = text.split("\t");
    const columns = (tabbed.length >= 3 ? tabbed : text.split(/\s+/))
      .map((column) => column.trim().replace(/^"(.*)"$/, "$1"));
    const [contig, first = "", last = ""] = columns;
    if (lines.length === 0 && /start|begin|from/i.test(first) && /end|stop|to/i.test(last)) return;
    // R writes 100000 as 1e+05.
    const [start, end] = [first, last].map((number) =>
      /^\d+(?:(?:\.\d+)?e\+?\d+)?$/i.test(number) ? Number(number) : NaN
    );
    if (!Number.isSafeInteger(start) || !Number.isSafeInteger(end)) {
      throw lineError(input.name, line, `${quote(text)} is not a contig, a start and an end.`);
    }
    if (end < start) {
      throw lineError(input.name, line, `the end, ${end}, is before the start, ${start}.`);
    }
    lines.push({ contig, start, end, columns, line });
  });
  return lines;
}
