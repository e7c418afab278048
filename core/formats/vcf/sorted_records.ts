import { quote } from "../../runtime/errors.ts";
import { sameBytes } from "../../runtime/io/lines.ts";
import { ALT, CHROM, FORMAT, SAMPLES, type VcfReader, type VcfRecord } from "./reader.ts";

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

  /** Notes that records up to this position were read behind its back. */
  passTo(position: number): void {
    if (position > this.#position) this.#position = position;
  }

  /** As the reader's own. */
  next(): boolean {
    if (!this.reader.next()) return false;
    const { record } = this, { bytes, starts, position } = record, known = this.#contigBytes;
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
  const keys = record.text(FORMAT).split(":"),
    column = record.text(SAMPLES),
    values = column.split(":");
  if (column.includes("\t")) return;
  const ploidy = keys[0] === "GT" ? values[0].split(/[/|]/).length : 0, last = values.at(-1)!;
  const lacksLikelihoods = keys.at(-1) === "PL" && last !== "." &&
    !record.text(ALT).startsWith(".") &&
    last.split(",").length <= ploidy;
  if (values.length < keys.length || /(^|,)$/.test(last) || lacksLikelihoods) {
    throw record.error("the file ends in the middle of a record. Is it truncated?");
  }
}
