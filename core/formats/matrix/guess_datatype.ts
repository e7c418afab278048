/** FASTA and PHYLIP do not say what they hold. */
import type { Datatype } from "./alphabet.ts";

/** Protein has about a quarter of these letters. With more, a stray one is a fault in DNA. */
const MIN_BASE_SHARE_OF_DNA = 0.75;

/** Counts the symbols of some sequences. */
export class SymbolTally {
  readonly #counts = new Int32Array(256);

  add(bytes: Uint8Array, from: number = 0, to: number = bytes.length): void {
    const counts = this.#counts;
    for (let i = from; i < to; i++) counts[bytes[i]]++;
  }

  get hasDigits(): boolean {
    return this.#count(/\d/) > 0;
  }

  /** Whether some are not for the reader of plain DNA, as the brackets of sets are. */
  get hasMoreThanDna(): boolean {
    return this.hasDigits || this.#count(/[({]/) > 0 || this.datatype !== "dna";
  }

  /** What most of them are. */
  get datatype(): Datatype {
    return this.#count(/\d/) > this.#count(/[a-z]/i) ? "standard" : this.datatypeOfLetters;
  }

  get datatypeOfLetters(): Datatype {
    const isMostlyBases =
      this.#count(/[acgtun]/i) >= MIN_BASE_SHARE_OF_DNA * this.#count(/[a-wyz]/i);
    return isMostlyBases || this.#count(/[efijlopqz]/i) === 0 ? "dna" : "protein";
  }

  #count(symbols: RegExp): number {
    return this.#counts.reduce(
      (sum, count, byte) =>
        count > 0 && symbols.test(String.fromCharCode(byte)) ? sum + count : sum,
      0,
    );
  }
}

/**
 * Per column, its kind. Sequences are mixed only if digits have columns of their own, and vary in
 * one of them: numbers that count positions would not.
 */
export function guessDatatypes(
  rows: readonly Uint8Array[],
  tally: SymbolTally,
): (column: number) => Datatype {
  const { datatype, datatypeOfLetters } = tally;
  if (!tally.hasDigits || rows.some(({ length }) => length !== rows[0].length)) {
    return () => datatype;
  }
  const columns = Array.from(
    rows[0],
    (_, column) => rows.map((row) => String.fromCharCode(row[column])).join(""),
  );
  const numeric = columns.filter((column) => /\d/.test(column));
  const isMixed = numeric.every((column) => !/[a-z({]/i.test(column)) &&
    numeric.some((column) => new Set(column.match(/\d/g)).size > 1) &&
    !columns.some((column) => /[({]/.test(column));
  if (!isMixed) return () => datatype;
  const kinds = columns.map((column) => /[a-z]/i.test(column) ? datatypeOfLetters : "standard");
  return (column) => kinds[column];
}
