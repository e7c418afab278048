import { InputError, lineError } from "../../runtime/errors.ts";
import type { Input } from "../../runtime/io/input.ts";
import { LineCursor, skipBlanks } from "../../runtime/io/lines.ts";
import { detectFormat, expectFormat } from "../detect.ts";
import { FastqReader } from "../fastq.ts";

const HEADER = 62, SEMICOLON = 59, HASH = 35;
const NO_HEADER = 'a line with ">name" must come first. Is this a FASTA file?';
/** A file is protein if, of its first letters, this share are amino acids that no base code is. */
const LETTERS_TO_JUDGE = 100_000, PROTEIN_SHARE = 0.1;
const IS_AMINO_ACID = new Uint8Array(256);
for (const letter of "EFILPQefilpq") IS_AMINO_ACID[letter.charCodeAt(0)] = 1;

export interface PartVisitor {
  /** Starts a record. */
  record(): void;
  /** More of a FASTA record's header line. */
  header?(bytes: Uint8Array, from: number, to: number): void;
  /** More of the record's letters. */
  letters(bytes: Uint8Array, from: number, to: number, line: number): void;
  /** Called after each chunk of the input. */
  pause?(): Promise<void>;
}

/** Reads DNA in FASTA or FASTQ, without ever holding a whole FASTA line. */
export async function forEachSequencePart(input: Input, visitor: PartVisitor): Promise<void> {
  expectFormat(input, "DNA in FASTA or FASTQ", "fasta", "fastq");
  let letters = 0, aminoAcids = 0;
  const visit = (bytes: Uint8Array, from: number, to: number, line: number): void => {
    for (let i = from; i < to && letters < LETTERS_TO_JUDGE; i++, letters++) {
      aminoAcids += IS_AMINO_ACID[bytes[i]];
    }
    visitor.letters(bytes, from, to, line);
  };
  const judge = (): void => {
    if (aminoAcids <= PROTEIN_SHARE * letters) return;
    throw new InputError(`${input.name}: this looks like protein; DNA is needed here.`);
  };
  const isFastq = detectFormat(input) === "fastq";
  const reader = isFastq ? new FastqReader(input) : new LineCursor(input, true);
  let line = 0, mark = 0, hasRecord = false;
  while (await reader.fill()) {
    while (reader.next()) {
      if (reader instanceof FastqReader) {
        visitor.record();
        visit(reader.bases.bytes, 0, reader.bases.length, reader.line);
        continue;
      }
      const { bytes, to, number } = reader,
        from = number === line ? reader.from : skipBlanks(bytes, reader.from, to);
      if (number !== line && (mark = bytes[from]) === HEADER) {
        hasRecord = true;
        visitor.record();
      }
      line = number;
      if (mark === HEADER) visitor.header?.(bytes, from, to);
      else if (mark === SEMICOLON || mark === HASH) continue;
      else if (hasRecord) visit(bytes, from, to, line);
      else throw lineError(input.name, line, NO_HEADER);
    }
    if (letters === LETTERS_TO_JUDGE) judge();
    await visitor.pause?.();
  }
  judge();
}
