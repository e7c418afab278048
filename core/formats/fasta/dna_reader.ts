import { InputError } from "../../runtime/errors.ts";
import type { Input } from "../../runtime/io/input.ts";
import { detectFormat, expectFormat } from "../detect.ts";
import { FastqReader } from "../fastq.ts";
import { type FastaHeader, type FastaVisitor, parseFasta } from "./parser.ts";

/** A file is protein if, of its first letters, this share are amino acids that no base code is. */
const PROTEIN_SHARE = 0.1;
const LETTERS_TO_JUDGE = 100_000;
const IS_AMINO_ACID = new Uint8Array(256);
for (const letter of "EFILPQefilpq") IS_AMINO_ACID[letter.charCodeAt(0)] = 1;

export interface DnaVisitor extends Omit<FastaVisitor, "endRecord"> {
  /** Called after a record's last letters. A FASTQ read comes without its header. */
  endRecord(header?: FastaHeader): void;
}

/** Reads DNA in FASTA or FASTQ, without ever holding a whole FASTA line. */
export async function readDna(input: Input, visitor: DnaVisitor): Promise<void> {
  expectFormat(input, "DNA in FASTA or FASTQ", "fasta", "fastq");
  let judged = 0;
  let aminoAcids = 0;
  const refuseProtein = (): void => {
    if (aminoAcids <= PROTEIN_SHARE * judged) return;
    throw new InputError(`${input.name}: this looks like protein; DNA is needed here.`);
  };

  const parse = detectFormat(input) === "fastq" ? parseFastq : parseFasta;
  await parse(input, {
    letters(bytes: Uint8Array, from: number, to: number, line: number): void {
      for (let i = from; i < to && judged < LETTERS_TO_JUDGE; i++, judged++) {
        aminoAcids += IS_AMINO_ACID[bytes[i]];
      }
      visitor.letters(bytes, from, to, line);
    },
    endRecord: visitor.endRecord,
    endChunk(): Promise<void> | void {
      if (judged === LETTERS_TO_JUDGE) refuseProtein();
      return visitor.endChunk?.();
    },
  });
  refuseProtein();
}

async function parseFastq(input: Input, visitor: DnaVisitor): Promise<void> {
  const reader = new FastqReader(input);
  while (await reader.fill()) {
    while (reader.next()) {
      visitor.letters(reader.bases.bytes, 0, reader.bases.length, reader.line);
      visitor.endRecord();
    }
    await visitor.endChunk?.();
  }
}
