import { InputError, lineError } from "../../runtime/errors.ts";
import type { Input } from "../../runtime/io/input.ts";
import { decodeText, forEachLine, type LineVisitor, skipBlanks } from "../../runtime/io/lines.ts";
import { type Sequence, SequenceBuilder } from "./sequence.ts";

const HEADER = 62, SEMICOLON = 59, HASH = 35;

/** Reads a FASTA file of DNA. A sequence's name is its whole header line. */
export async function readFasta(input: Input, visit: (sequence: Sequence) => void): Promise<void> {
  const builder = new SequenceBuilder();
  await forEachRecord(input, (bytes, from, to, line) => {
    const problem = builder.add(bytes, from, to);
    if (problem) throw lineError(input.name, line, problem);
  }, (name, line) => visit({ name, sets: builder.take(), line }));
}

/** Reads records that start with a ">" line: each one's other lines, and then its header. */
export async function forEachRecord(
  input: Input,
  visitLine: LineVisitor,
  endRecord: (name: string, line: number) => void,
): Promise<void> {
  let name = "", headerLine = 0;
  await forEachLine(input, (bytes, from, to, line) => {
    from = skipBlanks(bytes, from, to);
    if (bytes[from] === HEADER) {
      if (headerLine > 0) endRecord(name, headerLine);
      name = decodeText(bytes.subarray(from + 1, to), `${input.name} line ${line}`).trim();
      headerLine = line;
      if (name === "") throw lineError(input.name, line, "a record has no name. Name every one.");
    } else if (bytes[from] !== SEMICOLON && bytes[from] !== HASH) {
      if (headerLine === 0) {
        throw lineError(input.name, line, 'a line with ">name" must come first.');
      }
      visitLine(bytes, from, to, line);
    }
  });
  if (headerLine === 0) throw new InputError(`${input.name}: there is no record in the file.`);
  endRecord(name, headerLine);
}
