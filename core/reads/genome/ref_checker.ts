import type { Reference } from "../../formats/fasta/reference.ts";
import { quote } from "../../runtime/errors.ts";

/** The reference is fetched this many bases at a time. */
const WINDOW = 1 << 16;

/** Checks the REF of one contig's records, which come from left to right. */
export class RefChecker {
  #window = "";
  #windowStart = 0;

  constructor(private readonly reference: Reference, private readonly contig: string) {}

  /** An N in REF, or an ambiguity code in the reference, agrees with any base. */
  problemWith(position: number, ref: string): string | undefined {
    const { contig, reference: { name, lengths } } = this;
    const length = lengths.get(contig)!;
    const start = position - 1;
    const end = start + ref.length;
    if (start < 0 || end > length) {
      return `the record ends at ${end}, but ${quote(contig)} has ${length} bases in ${name}.`;
    }
    if (start < this.#windowStart || end > this.#windowStart + this.#window.length) {
      const bases = this.reference.fetch(contig, start, Math.min(length, end + WINDOW));
      this.#window = new TextDecoder().decode(bases);
      this.#windowStart = start;
    }

    const actual = this.#window.slice(start - this.#windowStart, end - this.#windowStart);
    const agrees = (base: string, i: number): boolean =>
      base === actual[i] || base === "N" || !"ACGT".includes(actual[i]);
    if (actual === ref || (/^[A-Z]+$/.test(ref) && [...ref].every(agrees))) return undefined;
    return `REF is ${quote(ref)} but ${name} has ${quote(actual)} at ${contig}:${position}.`;
  }
}
