import { altCount, hasNoVariantAllele, unspecifiedAlleleEnd } from "../../formats/vcf/alleles.ts";
import { ALT, REF, type VcfRecord } from "../../formats/vcf/record.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import type { ByteWriter } from "../../runtime/io/byte_writer.ts";

const COMMA = 44;
const LOWER_CASE = 32;
const LOWER_A = 97;
const LOWER_Z = 122;

/** The alleles of a multi-sample row, as places in its bytes. 0 is REF. The object is reused. */
export class RowAlleles {
  readonly #starts = new IntList();
  #bytes: Uint8Array = new Uint8Array(0);
  /** How many alleles ALT has. */
  alts = 0;
  /** The number of the unspecified allele, or -1. */
  unspecified = -1;

  read(row: VcfRecord): void {
    const { bytes, starts } = row;
    this.#bytes = bytes;
    this.#starts.length = 0;
    this.#starts.push(starts[REF]);
    this.#starts.push(starts[ALT]);
    for (let i = starts[ALT]; i < starts[ALT + 1]; i++) {
      if (bytes[i] === COMMA) this.#starts.push(i + 1);
    }
    this.#starts.push(starts[ALT + 1]);
    this.alts = altCount(row);
    this.unspecified = hasNoVariantAllele(row) && this.alts > 0 ? 1 : -1;
    for (let allele = 1; allele <= this.alts; allele++) {
      const from = this.#starts.data[allele];
      if (unspecifiedAlleleEnd(bytes, from) === from + this.lengthOf(allele)) {
        this.unspecified = allele;
      }
    }
  }

  lengthOf(allele: number): number {
    return this.#starts.data[allele + 1] - this.#starts.data[allele] - 1;
  }

  /** Without its last `padding` bases, if it is spelled in bases. */
  write(out: ByteWriter, allele: number, padding: number): void {
    const from = this.#starts.data[allele];
    const cut = padding > 0 && this.#isSpelled(allele) ? padding : 0;
    out.copy(this.#bytes, from, from + Math.max(0, this.lengthOf(allele) - cut));
  }

  /** How many bases REF and some alleles of ALT share at their ends, and can do without. */
  sharedEnd(alleles: readonly number[]): number {
    if (this.lengthOf(0) === 1) return 0;
    const spelled = [0, ...alleles.filter((allele) => this.#isSpelled(allele))];
    const baseOf = (allele: number, fromEnd: number): number =>
      this.#bytes[this.#starts.data[allele + 1] - 2 - fromEnd];
    let shared = 0;
    const hasSpareBase = (allele: number): boolean =>
      this.lengthOf(allele) > shared + 1 && baseOf(allele, shared) === baseOf(0, shared);
    while (spelled.every(hasSpareBase)) shared++;
    return shared;
  }

  #isSpelled(allele: number): boolean {
    const from = this.#starts.data[allele];
    for (let i = from; i < from + this.lengthOf(allele); i++) {
      const letter = this.#bytes[i] | LOWER_CASE;
      if (letter < LOWER_A || letter > LOWER_Z) return false;
    }
    return true;
  }
}
