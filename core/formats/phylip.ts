import { InputError, lineError, quote } from "../runtime/errors.ts";
import type { Input } from "../runtime/io/input.ts";
import { decodeText, excerpt, forEachLine, skipBlanks, wordEnd } from "../runtime/io/lines.ts";
import { type Sequence, SequenceBuilder } from "./fasta/sequence.ts";

const STRICT_NAME_WIDTH = 10;

interface Line {
  readonly bytes: Uint8Array;
  readonly number: number;
}

interface Layout {
  readonly interleaved: boolean;
  /** Whether a name fills ten columns, rather than ending at a blank. */
  readonly strict: boolean;
}

/** Why a layout does not fit, and how many lines it explained first. */
interface Misfit {
  readonly error: InputError;
  readonly progress: number;
}

/** Reads a PHYLIP alignment. The file does not say which layout it has, so each is tried. */
export async function readPhylip(input: Input): Promise<Sequence[]> {
  const lines: Line[] = [];
  await forEachLine(input, (bytes, from, to, number) => {
    lines.push({ bytes: bytes.subarray(from, to), number });
  });
  const header = lines.shift();
  const counts = header &&
    /^\s*(\d+)\s+(\d+)\b/.exec(excerpt(header.bytes, 0, header.bytes.length));
  if (!counts || +counts[1] === 0) {
    throw new InputError(
      `${input.name}: the first line must give the numbers of sequences and columns, from 1 up.`,
    );
  }
  let best: Misfit | undefined;
  for (const strict of [false, true]) {
    for (const interleaved of [true, false]) {
      const result = parse(input.name, lines, +counts[1], +counts[2], { strict, interleaved });
      if (Array.isArray(result)) return result;
      if (!best || result.progress > best.progress) best = result;
    }
  }
  throw best!.error;
}

function parse(
  file: string,
  lines: readonly Line[],
  count: number,
  width: number,
  { strict, interleaved }: Layout,
): Sequence[] | Misfit {
  const rows: { name: string; line: number; builder: SequenceBuilder }[] = [];
  for (const [i, { bytes, number }] of lines.entries()) {
    // In a sequential file, the next name comes once the sequence before it is complete.
    const starts = rows.length < count &&
      (interleaved || i === 0 || rows[rows.length - 1].builder.length >= width);
    let from = 0;
    if (starts) {
      from = strict
        ? Math.min(STRICT_NAME_WIDTH, bytes.length)
        : wordEnd(bytes, skipBlanks(bytes, 0, bytes.length), bytes.length);
      try {
        const name = decodeText(bytes.subarray(0, from), `${file} line ${number}`).trim();
        rows.push({ name, line: number, builder: new SequenceBuilder() });
      } catch (error) {
        return { error: error as InputError, progress: i };
      }
    }
    const row = rows[interleaved ? i % count : rows.length - 1];
    const problem = row.builder.add(bytes, from, bytes.length, rows[0].builder);
    if (problem) return { error: lineError(file, number, problem), progress: i };
  }
  const ragged = rows.find(({ builder }) => builder.length !== width);
  if (!ragged && rows.length === count) {
    return rows.map(({ name, line, builder }) => ({ name, line, sets: builder.take() }));
  }
  const error = ragged
    ? lineError(
      file,
      ragged.line,
      `the alignment is ragged: ${quote(ragged.name)} has ${ragged.builder.length} columns, but ` +
        `the first line says ${width}. Is the file truncated?`,
    )
    : new InputError(
      `${file}: the first line says ${count} sequences, but there are ${rows.length}. ` +
        "Is the file truncated?",
    );
  return { error, progress: lines.length };
}
