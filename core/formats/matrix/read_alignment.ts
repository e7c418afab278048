/** Any file of aligned sequences or characters. */
import { lineError, quote } from "../../runtime/errors.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { type Input, withLongerHead } from "../../runtime/io/input.ts";
import { detectFormat, expectFormat } from "../detect.ts";
import { parseFasta } from "../fasta/parser.ts";
import {
  appendSymbols,
  type RawSequence,
  readFasta,
  type Sequence,
  SequenceBuilder,
} from "../fasta/sequence.ts";
import { parseNexusMatrix } from "../nexus/characters.ts";
import { readPhylip } from "../phylip.ts";
import { parseTntMatrix } from "../tnt/xread.ts";
import { Alphabet, type Datatype, DATATYPES } from "./alphabet.ts";
import { guessDatatypes, SymbolTally } from "./guess_datatype.ts";
import {
  type CharacterMatrix,
  type Fail,
  type MatrixReadOptions,
  plainCharacter,
} from "./matrix.ts";
import { checkRowLength, RowBuilder } from "./row_builder.ts";
import { readWholeText } from "./whole_text.ts";

/** So much of a FASTA file tells whether it is DNA, which is then read as a stream. */
const SAMPLE_BYTES = 1 << 20;

export interface AlignmentReadOptions extends MatrixReadOptions {
  /**
   * Takes the sequences of a FASTA or PHYLIP file of DNA, one by one, and then there is no matrix.
   * Such a file may be far too large for one.
   */
  readonly visitDna?: (sequence: Sequence) => void;
}

export async function readAlignment(
  input: Input,
  options: AlignmentReadOptions,
): Promise<CharacterMatrix | undefined> {
  const needed = "an alignment or matrix in FASTA, PHYLIP, NEXUS or TNT's format";
  expectFormat(input, needed, "fasta", "phylip", "nexus", "tnt");
  const format = detectFormat(input);
  if (format === "nexus") return parseNexusMatrix(await readWholeText(input), input.name, options);
  if (format === "tnt") return parseTntMatrix(await readWholeText(input), input.name, options);
  if (format === "phylip") return await readFromPhylip(input, options);
  return await readFromFasta(input, options);
}

async function readFromPhylip(
  input: Input,
  options: AlignmentReadOptions,
): Promise<CharacterMatrix | undefined> {
  const sequences = await readPhylip(input);
  const tally = tallyOf(sequences);
  if (!options.visitDna || !isPlainDna(tally, options)) {
    return matrixOf(sequences, tally, input.name, options.datatype);
  }
  const first = new SequenceBuilder();
  for (const [i, { name, symbols, line }] of sequences.entries()) {
    const builder = new SequenceBuilder();
    const problem = builder.add(symbols, 0, symbols.length, first);
    if (problem) throw lineError(input.name, line, problem);
    if (i === 0) first.add(symbols, 0, symbols.length);
    options.visitDna({ name, sets: builder.take(), line });
  }
  return undefined;
}

async function readFromFasta(
  file: Input,
  options: AlignmentReadOptions,
): Promise<CharacterMatrix | undefined> {
  const input = await withLongerHead(file, SAMPLE_BYTES);
  if (options.visitDna && isPlainDna(await tallyHead(input), options)) {
    await readFasta(input, options.visitDna);
    return undefined;
  }
  const sequences: RawSequence[] = [];
  const symbols = new ByteWriter();
  await parseFasta(input, {
    letters: (bytes, from, to) => appendSymbols(symbols, bytes, from, to),
    endRecord(header): void {
      sequences.push({ name: header.name(), symbols: symbols.view().slice(), line: header.line });
      symbols.length = 0;
    },
  });
  return matrixOf(sequences, tallyOf(sequences), input.name, options.datatype);
}

function isPlainDna(tally: SymbolTally, { datatype }: MatrixReadOptions): boolean {
  return datatype === undefined ? !tally.hasMoreThanDna : datatype === "dna";
}

async function tallyHead({ name, head }: Input): Promise<SymbolTally> {
  const tally = new SymbolTally();
  const chunks = ReadableStream.from([head]);
  await parseFasta({ name, head, chunks }, {
    letters: (bytes, from, to) => tally.add(bytes, from, to),
    endRecord: () => {},
  });
  return tally;
}

function tallyOf(sequences: readonly RawSequence[]): SymbolTally {
  const tally = new SymbolTally();
  for (const { symbols } of sequences) tally.add(symbols);
  return tally;
}

function matrixOf(
  sequences: readonly RawSequence[],
  tally: SymbolTally,
  file: string,
  datatype: Datatype | undefined,
): CharacterMatrix {
  const datatypeAt = datatype
    ? (): Datatype => datatype
    : guessDatatypes(sequences.map(({ symbols }) => symbols), tally);
  const alphabets = new Map(DATATYPES.map((kind) => [kind, new Alphabet(kind)]));
  const byColumn = Array.from(sequences[0].symbols, (_, i) => alphabets.get(datatypeAt(i))!);
  const alphabetAt = (column: number): Alphabet => byColumn[column] ?? byColumn[0];

  const rows: RowBuilder[] = [];
  for (const { name, symbols, line } of sequences) {
    const fail: Fail = (problem) => lineError(file, line, problem);
    if (symbols.length === 0) throw fail(`${quote(name)} has no characters.`);
    const row = new RowBuilder(name, rows[0]);
    const problem = row.add(new TextDecoder().decode(symbols), { alphabetAt, matchChar: "." });
    if (problem) throw fail(problem);
    rows.push(row);
    checkRowLength(row, rows[0].cells.length, (problem) => fail(`${problem} Align them first.`));
  }
  return {
    taxa: rows.map(({ name }) => name),
    rows: rows.map(({ cells }) => cells.view()),
    characters: byColumn.slice(0, rows[0].cells.length).map(plainCharacter),
    sets: new Map(),
  };
}
