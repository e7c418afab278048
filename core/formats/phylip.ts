import { InputError, lineError, quote } from "../runtime/errors.ts";
import { ByteWriter } from "../runtime/io/byte_writer.ts";
import type { Input } from "../runtime/io/input.ts";
import { decodeText, excerpt, forEachLine, skipBlanks, wordEnd } from "../runtime/io/lines.ts";
import { SET_OF_BYTE } from "./bases.ts";
import { appendSymbols, type RawSequence } from "./fasta/sequence.ts";

const STRICT_NAME_WIDTH = 10;
const DOT = 46;
/** Per byte: 1 if it opens a set of states, and -1 if it closes one. */
const BRACKETS = Int8Array.from({ length: 256 }, (_, byte) => {
  const symbol = String.fromCharCode(byte);
  return +"({".includes(symbol) - +")}".includes(symbol);
});

interface Line {
  readonly bytes: Uint8Array;
  readonly number: number;
}

interface Layout {
  readonly interleaved: boolean;
  /** Whether a name fills ten columns, rather than ending at a blank. */
  readonly strict: boolean;
  /** Whether a row may hold only bases. */
  readonly isDna: boolean;
}

interface Row {
  readonly name: string;
  readonly line: number;
  readonly symbols: ByteWriter;
  /** A set of states in brackets counts as one. */
  columns: number;
  isInSet: boolean;
}

/** Why a layout does not fit, and how many lines it explained first. */
interface Misfit {
  readonly error: InputError;
  readonly progress: number;
}

/** Reads a PHYLIP alignment. The file does not say which layout it has, so each is tried. */
export async function readPhylip(input: Input): Promise<RawSequence[]> {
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
  // A name that is taken for bases seldom passes for DNA, so that helps to tell the layouts apart.
  for (const isDna of [true, false]) {
    for (const strict of [false, true]) {
      for (const interleaved of [true, false]) {
        const layout = { strict, interleaved, isDna };
        const result = parse(input.name, lines, +counts[1], +counts[2], layout);
        if (Array.isArray(result)) return result;
        if (!best || result.progress > best.progress) best = result;
      }
    }
  }
  throw best!.error;
}

function parse(
  file: string,
  lines: readonly Line[],
  count: number,
  width: number,
  { strict, interleaved, isDna }: Layout,
): RawSequence[] | Misfit {
  const rows: Row[] = [];
  for (const [i, { bytes, number }] of lines.entries()) {
    // In a sequential file, the next name comes once the sequence before it is complete.
    const starts = rows.length < count &&
      (interleaved || i === 0 || rows[rows.length - 1].columns >= width);
    let from = 0;
    if (starts) {
      from = strict
        ? Math.min(STRICT_NAME_WIDTH, bytes.length)
        : wordEnd(bytes, skipBlanks(bytes, 0, bytes.length), bytes.length);
      try {
        const name = decodeText(bytes.subarray(0, from), `${file} line ${number}`).trim();
        rows.push({ name, line: number, symbols: new ByteWriter(), columns: 0, isInSet: false });
      } catch (error) {
        return { error: error as InputError, progress: i };
      }
    }
    const row = rows[interleaved ? i % count : rows.length - 1];
    if (!addSymbols(row, bytes, from, isDna)) {
      return { error: lineError(file, number, "this is not DNA."), progress: -1 };
    }
  }
  const ragged = rows.find(({ columns }) => columns !== width);
  if (!ragged && rows.length === count) {
    return rows.map(({ name, line, symbols }) => ({ name, line, symbols: symbols.view() }));
  }
  const error = ragged
    ? lineError(
      file,
      ragged.line,
      `the alignment is ragged: ${quote(ragged.name)} has ${ragged.columns} columns, but ` +
        `the first line says ${width}. Is the file truncated?`,
    )
    : new InputError(
      `${file}: the first line says ${count} sequences, but there are ${rows.length}. ` +
        "Is the file truncated?",
    );
  return { error, progress: lines.length };
}

/** Returns false if they are to be DNA, and are not. */
function addSymbols(row: Row, bytes: Uint8Array, from: number, isDna: boolean): boolean {
  const start = row.symbols.length;
  appendSymbols(row.symbols, bytes, from, bytes.length);
  const symbols = row.symbols.view();
  for (let i = start; i < symbols.length; i++) {
    const byte = symbols[i];
    if (isDna && SET_OF_BYTE[byte] === 0 && byte !== DOT) return false;
    if (BRACKETS[byte] !== 0) row.isInSet = BRACKETS[byte] > 0;
    if (!row.isInSet) row.columns++;
  }
  return true;
}
