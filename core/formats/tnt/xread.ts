/** The matrix of a TNT file, and the commands that say how its characters count. */
import { InputError, quote } from "../../runtime/errors.ts";
import { Alphabet, type Datatype, GAP_CELL } from "../matrix/alphabet.ts";
import {
  type Character,
  type CharacterMatrix,
  type Fail,
  type MatrixReadOptions,
  plainCharacter,
} from "../matrix/matrix.ts";
import { checkRowLength, type RowBuilder, RowsByName } from "../matrix/row_builder.ts";
import { checkDecoded, failAt } from "../matrix/whole_text.ts";
import { applyCcode } from "./ccode.ts";
import { isCommand, type TntCommand, tntCommands } from "./commands.ts";

/** What `nstates`, or a block's `&[…]`, says of the characters that follow. */
interface DataFormat {
  readonly datatype: Datatype;
  readonly gapIsState?: boolean;
}

/** Commands that change lengths or constrain trees: the shortest form, and the text that does. */
const REFUSED: readonly (readonly [name: string, shortest: number, body: RegExp])[] = [
  ["costs", 3, /=/],
  ["smatrix", 2, /\+/],
  ["ancstates", 3, /\+|=/],
  ["piwe", 2, /=/],
  ["xpiwe", 3, /=/],
  ["taxcode", 4, /-/],
  ["force", 3, /\S/],
];

const WORD = /&\s*\[[^\]]*\]|\S+/g;

export function parseTntMatrix(
  text: string,
  file: string,
  options: MatrixReadOptions,
): CharacterMatrix {
  let format: DataFormat = { datatype: "standard" };
  let matrix: CharacterMatrix | undefined;
  for (const command of tntCommands(text, file)) {
    const fail = failAt(text, command.at, file);
    const refused = REFUSED.find(([name, shortest, body]) =>
      isCommand(command, name, shortest) && body.test(command.body)
    );
    if (refused) throw fail(`TNT's ${refused[0]} command is not supported. Remove it.`);

    if (isCommand(command, "nstates", 2)) {
      format = parseDataFormat(command.body, format, fail);
    } else if (isCommand(command, "xread", 2) && /\d/.test(command.body)) {
      if (matrix) throw fail("there is a second xread. Give one matrix per file.");
      const reader = new XreadReader(command, format, options, (at) => failAt(text, at, file));
      matrix = reader.read();
      if (reader.hasUnstatedGaps) {
        options.warn(`${file}: says nothing of gaps in DNA, which TNT would count as a state`);
      }
    } else if (isCommand(command, "ccode", 2) && matrix) {
      applyCcode(command.body, matrix.characters, fail);
    }
  }
  if (!matrix) throw new InputError(`${file}: this is a TNT file without a matrix (xread).`);
  return matrix;
}

function parseDataFormat(text: string, before: DataFormat, fail: Fail): DataFormat {
  let format = before;
  for (const word of text.toLowerCase().match(/[a-z]+|\d+/g) ?? []) {
    if (word === "dna") format = { ...format, datatype: "dna" };
    else if (word.startsWith("pro")) format = { ...format, datatype: "protein" };
    else if (/^(?:num|\d)/.test(word)) format = { ...format, datatype: "standard" };
    else if (/^(?:no)?gap/.test(word)) format = { ...format, gapIsState: word.startsWith("gap") };
    else if (word !== "min" && word !== "max") {
      throw fail(`${quote(word)} data is not supported: only numeric, DNA and protein are.`);
    }
  }
  return format;
}

/** Reads one `xread`: rows that may span lines, or blocks with a line for each taxon. */
class XreadReader {
  /** Whether DNA has gaps, and the file does not say what they are. */
  hasUnstatedGaps = false;
  readonly #rows = new RowsByName();
  readonly #characters: Character[] = [];
  readonly #words: RegExpExecArray[];
  #next = 0;

  constructor(
    private readonly command: TntCommand,
    private readonly format: DataFormat,
    private readonly options: MatrixReadOptions,
    private readonly failAt: (at: number) => Fail,
  ) {
    this.#words = [...command.body.matchAll(WORD)];
  }

  read(): CharacterMatrix {
    const [width, taxa] = [this.#take(), this.#take()].map(Number);
    if (![width, taxa].every((count) => Number.isInteger(count) && count > 0)) {
      throw this.#fail("xread must start with the numbers of characters and of taxa.");
    }
    while (this.#peek() !== undefined) {
      const header = this.#isAtHeader ? this.#take() : undefined;
      const format = parseDataFormat(header ?? "", this.format, this.#fail);
      this.#readBlock(format, header === undefined ? width : undefined);
    }
    const count = this.#characters.length;
    if (count !== width) {
      throw this.#fail(`there are ${count} characters, but xread says ${width}.`);
    }
    // A taxon may be absent from a block.
    for (const row of this.#rows.rows) row.padTo(width);
    return this.#rows.finish(this.#characters, taxa, this.#fail);
  }

  /** Without a `width`, each row ends with its line. */
  #readBlock({ datatype, gapIsState }: DataFormat, width: number | undefined): void {
    const alphabet = new Alphabet(this.options.datatype ?? datatype);
    const first = this.#characters.length;
    let end = width;
    while (this.#peek() !== undefined && !this.#isAtHeader) {
      const name = this.#take();
      checkDecoded(name, this.#fail);
      const row = this.#rows.get(name);
      if (row.cells.length > first) throw this.#fail(`the name ${quote(name)} is repeated.`);
      row.padTo(first);
      this.#readCells(row, alphabet, width);
      end ??= row.cells.length;
      checkRowLength(row, end, this.#fail);
      const isUnstated = alphabet.datatype === "dna" && gapIsState === undefined;
      this.hasUnstatedGaps ||= isUnstated && row.cells.view().includes(GAP_CELL, first);
    }
    for (let i = first; i < (end ?? first); i++) {
      const isMolecular = alphabet.datatype !== "standard";
      this.#characters.push({
        ...plainCharacter(alphabet),
        gapIsState: isMolecular && !!gapIsState,
      });
    }
  }

  #readCells(row: RowBuilder, alphabet: Alphabet, width: number | undefined): void {
    const format = { alphabetAt: (): Alphabet => alphabet };
    while (this.#peek() !== undefined) {
      const isOver = width === undefined ? this.#isAtNewLine : row.cells.length >= width;
      if (isOver && !row.isOpen) return;
      const problem = row.add(this.#take(), format);
      if (problem) throw this.#fail(problem);
    }
  }

  get #isAtHeader(): boolean {
    return this.#peek()?.startsWith("&") ?? false;
  }

  get #isAtNewLine(): boolean {
    const { 0: word, index } = this.#words[this.#next - 1];
    const between = this.command.body.slice(index + word.length, this.#words[this.#next].index);
    return /[\r\n]/.test(between);
  }

  #peek(): string | undefined {
    return this.#words[this.#next]?.[0];
  }

  #take(): string {
    return this.#words[this.#next++]?.[0] ?? "";
  }

  readonly #fail: Fail = (problem) =>
    this.failAt(this.command.at + (this.#words[this.#next - 1]?.index ?? 0))(problem);
}
