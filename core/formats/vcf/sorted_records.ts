import { quote } from "../../runtime/errors.ts";
import { sameBytes } from "../../runtime/io/lines.ts";
import { altCount } from "./alleles.ts";
import { Genotype, genotypeField, NO_GENOTYPE } from "./genotype.ts";
import type { VcfReader } from "./reader.ts";
import { CHROM, FORMAT, SAMPLES, type VcfRecord } from "./record.ts";

const SORT_IT = 'Sort the file, as "bcftools sort" does.';

/** A VCF's records, checked to be in order, with each contig's together. */
export class SortedVcfReader {
  readonly record: VcfRecord;
  contig = "";
  /** Whether this record is its contig's first. */
  isNewContig = false;
  #contigBytes = new Uint8Array(0);
  #position = 0;
  readonly #seen = new Set<string>();

  constructor(readonly reader: VcfReader) {
    this.record = reader.record;
  }

  /** Notes that the caller has read the records up to this position from the bytes, by itself. */
  passTo(position: number): void {
    if (position > this.#position) this.#position = position;
  }

  /** Moves to the next record, as `VcfReader.next` does. */
  next(): boolean {
    if (!this.reader.next()) return false;
    const { record } = this;
    const { bytes, starts, position } = record;
    const known = this.#contigBytes;
    if (this.reader.lines.isUnterminated) checkWhole(record);
    this.isNewContig = !sameBytes(bytes, starts[CHROM], starts[CHROM + 1], known, 0, known.length);
    if (this.isNewContig) {
      const before = this.contig;
      this.#contigBytes = bytes.slice(starts[CHROM], starts[CHROM + 1]);
      this.contig = record.text(CHROM);
      if (this.#seen.has(this.contig)) {
        throw record.error(`${quote(this.contig)} comes again, after ${quote(before)}. ${SORT_IT}`);
      }
      this.#seen.add(this.contig);
    } else if (position < this.#position) {
      throw record.error(`position ${position} comes after ${this.#position}. ${SORT_IT}`);
    }
    this.#position = position;
    return true;
  }
}

/** A last line without a line end may be whole. It is not if it lacks fields or likelihoods. */
function checkWhole(record: VcfRecord): void {
  const column = record.text(SAMPLES);
  if (column.includes("\t")) return;
  const keys = record.text(FORMAT).split(":");
  const values = column.split(":");
  const last = values.at(-1)!;
  if (
    values.length < keys.length || /(^|,)$/.test(last) ||
    (keys.at(-1) === "PL" && lacksLikelihoods(record, last))
  ) {
    throw record.error("the file ends in the middle of a record. Is it truncated?");
  }
}

/** With any allele in ALT, there are more possible genotypes than the ploidy. */
function lacksLikelihoods(record: VcfRecord, likelihoods: string): boolean {
  const field = genotypeField(record);
  const alts = altCount(record);
  if (likelihoods === "." || alts === 0 || field === NO_GENOTYPE) return false;
  const genotype = new Genotype();
  genotype.read(record, record.starts[SAMPLES], field, alts);
  return likelihoods.split(",").length <= genotype.alleles.length;
}
