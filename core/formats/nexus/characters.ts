/** The DATA and CHARACTERS blocks of a NEXUS file. */
import { InputError, quote } from "../../runtime/errors.ts";
import { inWords } from "../../runtime/options.ts";
import type { Datatype } from "../matrix/alphabet.ts";
import { parseCharacterList } from "../matrix/character_list.ts";
import {
  type CharacterMatrix,
  type Fail,
  joinMatrices,
  type MatrixReadOptions,
  plainCharacter,
} from "../matrix/matrix.ts";
import { checkRowLength, type RowBuilder, RowsByName } from "../matrix/row_builder.ts";
import { Assumptions, listText } from "./assumptions.ts";
import { type MatrixFormat, parseFormat } from "./format.ts";
import { type NexusCommand, NexusScanner, settingsOf } from "./scanner.ts";
import { NexusContext, taxonLookup } from "./taxa.ts";

const MATRIX_BLOCKS = ["data", "characters"];

/** All of a file's matrices as one, with the assumptions that the file makes its defaults. */
export function parseNexusMatrix(
  text: string,
  file: string,
  options: MatrixReadOptions,
): CharacterMatrix {
  const scanner = new NexusScanner(text, file);
  const context = new NexusContext(scanner);
  const blocks = new MatrixBlocks(scanner, context, options.datatype);
  const assumptions = new Assumptions(scanner, context, blocks.matrices, options.warn);
  let openBlock = "";
  for (const command of scanner.commands()) {
    openBlock = command.name === "end" ? "" : command.block;
    context.read(command);
    blocks.read(command);
    assumptions.read(command);
  }
  // What is cut off may have held weights or exclusions.
  if (openBlock !== "") {
    throw scanner.fail(`the ${openBlock.toUpperCase()} block has no END. Is the file truncated?`);
  }

  const matrices = blocks.matrices.map(({ matrix }) => matrix);
  if (matrices.length === 0) {
    throw new InputError(`${file}: this is a NEXUS file without a MATRIX of characters.`);
  }
  if (matrices.length > 1) {
    const sizes = matrices.map(({ taxa, characters }) => `${taxa.length} × ${characters.length}`);
    options.warn(`${file}: joined its matrices end to end: ${inWords(sizes, "and")}`);
  }
  return joinMatrices(matrices);
}

export interface TitledMatrix {
  readonly title: string | undefined;
  readonly matrix: CharacterMatrix;
}

/** Reads the commands that give the matrices. */
export class MatrixBlocks {
  readonly matrices: TitledMatrix[] = [];
  #dimensions = new Map<string, string | undefined>();
  #format = {
    settings: new Map<string, string | undefined>(),
    fail: undefined as Fail | undefined,
  };
  #eliminated: { list: string; fail: Fail } | undefined;

  constructor(
    private readonly scanner: NexusScanner,
    private readonly context: NexusContext,
    private readonly datatype?: Datatype,
  ) {}

  read({ block, name }: NexusCommand): void {
    if (!MATRIX_BLOCKS.includes(block)) return;
    const { scanner } = this;
    const { fail } = scanner;
    if (name === "begin") {
      this.#dimensions = new Map();
      this.#format = { settings: new Map(), fail: undefined };
      this.#eliminated = undefined;
    } else if (name === "dimensions") {
      this.#dimensions = settingsOf(scanner.rest());
    } else if (name === "format") {
      this.#format = { settings: settingsOf(scanner.rest()), fail };
    } else if (name === "eliminate") {
      this.#eliminated = { list: listText(scanner.rest()), fail };
    } else if (name === "matrix") {
      this.matrices.push({ title: this.context.title, matrix: this.#readMatrix() });
    }
  }

  #readMatrix(): CharacterMatrix {
    const { scanner } = this;
    const width = Number(this.#dimensions.get("nchar"));
    // Each character takes some of the file, so a wild number is caught before it takes memory.
    if (!Number.isInteger(width) || width < 1 || width > scanner.text.length) {
      throw scanner.fail("a MATRIX needs DIMENSIONS before it, with the right NCHAR.");
    }
    const { settings, fail = scanner.fail } = this.#format;
    const format = parseFormat(settings, width, this.datatype, fail);
    const stated = this.#dimensions.get("ntax");
    const known = stated === undefined || !format.hasLabels ? this.context.taxa : [];
    const rows = this.#readRows(format, width, known);

    const characters = Array.from(
      { length: width },
      (_, i) => plainCharacter(format.alphabetAt(i)),
    );
    const taxa = stated === undefined ? known.length || undefined : Number(stated);
    const matrix = rows.finish(characters, taxa, scanner.fail);
    if (this.#eliminated) {
      const { list, fail } = this.#eliminated;
      for (const i of parseCharacterList(list, matrix, fail)) characters[i].isExcluded = true;
    }
    return matrix;
  }

  /** `known` has the taxa of the TAXA block, if the matrix is to have just those. */
  #readRows(format: MatrixFormat, width: number, known: readonly string[]): RowsByName {
    const { scanner } = this;
    const rows = new RowsByName();
    const lookUp = taxonLookup(known);
    const isKnown = new Set(known);
    for (let count = 0; scanner.peek() !== ";"; count++) {
      const name = format.hasLabels ? lookUp(scanner.name()) : known[count % known.length];
      if (name === undefined) throw scanner.fail("a matrix without labels needs TAXLABELS.");
      if (known.length > 0 && !isKnown.has(name)) {
        throw scanner.fail(`${quote(name)} is not in TAXLABELS. Is the row before it too long?`);
      }
      const row = rows.get(name);
      if (row.cells.length === width) {
        throw scanner.fail(`${quote(name)} has a whole row already. Is the name repeated?`);
      }
      this.#readCells(row, format, width);
    }
    return rows;
  }

  #readCells(row: RowBuilder, format: MatrixFormat, width: number): void {
    const { scanner } = this;
    const start = row.cells.length;
    const isRowOver = (): boolean => {
      if (scanner.peek() === ";") return true;
      if (row.isOpen || row.cells.length === start) return false;
      return format.isInterleaved ? scanner.isOnNewLine : row.cells.length >= width;
    };
    while (!isRowOver()) {
      const mayBeName = scanner.isOnNewLine && row.cells.length > 0;
      const problem = row.add(scanner.word(), format);
      const hint = mayBeName ? " Is its row too short, or INTERLEAVE missing from FORMAT?" : "";
      if (problem) throw scanner.fail(problem + hint);
    }
    if (!format.isInterleaved) checkRowLength(row, width, scanner.fail);
  }
}
