/** The one FASTA parser. It knows records, headers and comments; its callers know the alphabet. */
import { InputError, lineError } from "../../runtime/errors.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import type { Input } from "../../runtime/io/input.ts";
import { LIMITS } from "../../runtime/io/limits.ts";
import {
  decodeText,
  LineCursor,
  lineTooLong,
  type LineVisitor,
  skipBlanks,
} from "../../runtime/io/lines.ts";

const HEADER_MARK = 62;
const SEMICOLON = 59;
const HASH = 35;

/** A record's ">" line. The object is reused, and decodes nothing that is not asked for. */
export class FastaHeader {
  /** What follows the ">". */
  readonly bytes = new ByteWriter();
  line = 0;

  constructor(private readonly file: string) {}

  /** The whole line, for a caller that goes by names. A set of k-mers needs none. */
  name(): string {
    const name = decodeText(this.bytes.view(), `${this.file} line ${this.line}`).trim();
    if (name === "") throw lineError(this.file, this.line, "a record has no name. Name every one.");
    return name;
  }
}

export interface FastaVisitor {
  /** More of the current record's letters, with any blanks among them. */
  letters: LineVisitor;
  /** Called after a record's last letters. */
  endRecord(header: FastaHeader): void;
  /** Called after each chunk of the input. */
  endChunk?(): Promise<void> | void;
}

/** A line that spans chunks comes in parts, and is never held whole, unless `wholeLines` is set. */
export async function parseFasta(
  input: Input,
  visitor: FastaVisitor,
  { wholeLines = false }: { wholeLines?: boolean } = {},
): Promise<void> {
  const lines = new LineCursor(input, !wholeLines);
  const header = new FastaHeader(input.name);
  let line = 0;
  // The first byte of that line, which decides what all its parts are.
  let mark = 0;

  while (await lines.fill()) {
    while (lines.next()) {
      const { bytes, to } = lines;
      let { from } = lines;
      if (lines.number !== line) {
        from = skipBlanks(bytes, from, to);
        if (from === to) continue;
        line = lines.number;
        mark = bytes[from];
        if (mark === HEADER_MARK) {
          if (header.line > 0) visitor.endRecord(header);
          header.bytes.length = 0;
          header.line = line;
          from++;
        }
      }

      if (mark === HEADER_MARK) {
        header.bytes.copy(bytes, from, to);
        if (header.bytes.length > LIMITS.line) throw lineTooLong(input.name, line);
      } else if (mark !== SEMICOLON && mark !== HASH) {
        if (header.line === 0) {
          throw lineError(
            input.name,
            line,
            'a line with ">name" must come first. Is this a FASTA file?',
          );
        }
        visitor.letters(bytes, from, to, line);
      }
    }
    await visitor.endChunk?.();
  }
  if (header.line === 0) throw new InputError(`${input.name}: there is no record in the file.`);
  visitor.endRecord(header);
}
