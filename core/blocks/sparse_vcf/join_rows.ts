import { isSpelledAllele, isUnspecifiedAllele } from "../../formats/vcf/alleles.ts";
import { isGenotypeKey, renumberAlleles } from "../../formats/vcf/genotype.ts";
import { ALT, CHROM, REF } from "../../formats/vcf/record.ts";
import type { RowSink } from "../../formats/vcf/write.ts";
import { InputError, quote } from "../../runtime/errors.ts";
import type { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { decodeText } from "../../runtime/io/lines.ts";
import { CONTIG, END, type EntryBatch, IS_BLOCK, lineOf, SAMPLE, START } from "../order/entries.ts";
import { escapeField, withoutEnd } from "./sparse_fields.ts";

/** A sample's record at the current locus. */
interface Cell {
  readonly sample: number;
  readonly end: number;
  readonly columns: string[];
}

export interface JoinSetup {
  readonly samples: readonly string[];
  /** The FORMAT fields that are per allele, and so get an L before their name. */
  readonly perAllele: ReadonlySet<string>;
  /** How the stand-in for all other alleles is spelled. */
  readonly otherAllele: string;
}

/**
 * Turns entries into the rows of a sparse VCF. A locus has one row for all its blocks, and one for
 * its calls; a sample's second call there goes into a further row.
 */
export class RowJoiner {
  #contig = -1;
  #locus = -1;
  #blocks: Cell[] = [];
  #calls: Cell[][] = [];
  /** As many empty columns as there are samples. */
  readonly #empty: Uint8Array;

  constructor(private readonly setup: JoinSetup, private readonly sink: RowSink) {
    this.#empty = new TextEncoder().encode("\t.".repeat(setup.samples.length));
  }

  /** Takes the entry at `at`. */
  add(batch: EntryBatch, at: number): void {
    if (batch[at + START] !== this.#locus || batch[at + CONTIG] !== this.#contig) {
      this.flush();
      this.#contig = batch[at + CONTIG];
      this.#locus = batch[at + START];
    }
    const sample = batch[at + SAMPLE];
    const place = `sample ${this.setup.samples[sample]} at ${this.#locus}`;
    const cell = {
      sample,
      end: batch[at + END],
      columns: decodeText(lineOf(batch, at), place).split("\t"),
    };
    const row = batch[at + IS_BLOCK]
      ? this.#blocks
      : this.#calls.find((cells) => cells.at(-1)!.sample !== sample);
    if (row) row.push(cell);
    else this.#calls.push([cell]);
  }

  flush(): void {
    if (this.#blocks.length > 0) this.#writeRow(this.#blocks, true);
    for (const cells of this.#calls) this.#writeRow(cells, false);
    this.#blocks = [];
    this.#calls = [];
  }

  #writeRow(cells: Cell[], areBlocks: boolean): void {
    const { out } = this.sink;
    const from = out.length;
    const { otherAllele } = this.setup;
    const ref = this.#sharedRef(cells, areBlocks);
    const own = cells.map((cell) => this.#allelesInRow(cell, ref));
    // The unspecified allele goes last, where GATK and bcftools expect it.
    const alleles = [...new Set(own.flat())].sort((a, b) =>
      +(a === otherAllele) - +(b === otherAllele)
    );
    if (areBlocks && alleles.length === 0) alleles.push(otherAllele);

    const keys = new Map([["GT", 0], ["LAA", 1]]);
    const columns = cells.map((cell, i) =>
      this.#column(cell, areBlocks, ref, own[i].map((allele) => alleles.indexOf(allele) + 1), keys)
    );
    const end = areBlocks
      ? cells.reduce((last, cell) => Math.max(last, cell.end), 0)
      : this.#locus + ref.length - 1;
    const chrom = cells[0].columns[CHROM];
    const alt = alleles.join(",") || ".";
    const info = areBlocks ? `END=${end}` : ".";
    const format = [...keys.keys()].join(":");
    out.text([chrom, this.#locus, ".", ref, alt, ".", ".", info, format].join("\t"));
    this.#writeColumns(out, cells, columns);
    this.sink.endRow(this.#contig, this.#locus, end, from);
  }

  /** A sample's ALT alleles as the row spells them: extended by the bases that its REF adds. */
  #allelesInRow({ columns }: Cell, ref: string): string[] {
    if (columns[ALT] === ".") return [];
    const padding = ref.slice(columns[REF].length);
    return columns[ALT].split(",").map((allele) => {
      if (isUnspecifiedAllele(allele)) return this.setup.otherAllele;
      return isSpelledAllele(allele) ? allele + padding : allele;
    });
  }

  #writeColumns(out: ByteWriter, cells: Cell[], columns: string[]): void {
    let next = 0;
    cells.forEach(({ sample }, i) => {
      out.copy(this.#empty, 0, 2 * (sample - next));
      out.text(`\t${columns[i]}`);
      next = sample + 1;
    });
    out.copy(this.#empty, 2 * next);
  }

  /** The longest REF, with which the others must agree. A block's is one base, and may be N. */
  #sharedRef(cells: Cell[], areBlocks: boolean): string {
    const refOf = ({ columns }: Cell): string =>
      (areBlocks ? columns[REF][0] : columns[REF]).toUpperCase();
    const worth = (cell: Cell): number => refOf(cell).length + +(refOf(cell) !== "N");
    const best = cells.reduce((a, b) => worth(b) > worth(a) ? b : a);
    const ref = refOf(best);
    const other = cells.find((cell) =>
      !ref.startsWith(refOf(cell)) && !(areBlocks && !/[ACGT]/.test(refOf(cell)))
    );
    if (!other || (areBlocks && !/[ACGT]/.test(ref))) return ref;
    const inSample = (cell: Cell): string =>
      `${quote(refOf(cell))} in ${quote(this.setup.samples[cell.sample])}`;
    throw new InputError(
      `at ${best.columns[CHROM]}:${this.#locus}, REF is ${inSample(best)} but ${
        inSample(other)
      }. ` +
        "Were they called against one reference?",
    );
  }

  /** A sample's column. Its fields join `keys`, which gives each one's place in FORMAT. */
  #column(
    { columns, end }: Cell,
    isBlock: boolean,
    ref: string,
    indexes: number[],
    keys: Map<string, number>,
  ): string {
    const [, , id, ownRef, , qual, filter, info, format, column] = columns;
    const values = [".", "."];
    const put = (key: string, value: string | undefined): void => {
      if (value === undefined || value === ".") return;
      if (!keys.has(key)) keys.set(key, keys.size);
      while (values.length < keys.get(key)!) values.push(".");
      values[keys.get(key)!] = value;
    };
    const optional = (text: string): string => text === "." ? text : escapeField(text);
    const ownKeys = format.split(":");
    const ownValues = column.split(":");
    put("LAA", indexes.join(","));
    if (values[1] === "") values[1] = ".";
    if (isBlock) put("LEN", String(end - this.#locus + 1));
    ownKeys.forEach((key, i) => {
      const value = ownValues[i];
      if (isGenotypeKey(key)) {
        put(
          "GT",
          value && renumberAlleles(value, (allele) => indexes[allele - 1]),
        );
      } else put(this.setup.perAllele.has(key) ? `L${key}` : key, value);
    });

    // The row's fixed columns are shared, so the sample's own go into fields.
    if ((ownValues[ownKeys.indexOf("FT")] ?? ".") !== ".") put("SFILTER", escapeField(filter));
    else put("FT", filter);
    put("SID", optional(id));
    put("SQUAL", qual);
    put("SINFO", optional(isBlock ? withoutEnd(info) : info));
    // Alleles that share their last base could not otherwise be told from padded ones.
    if (!isBlock && ref.length > 1) put("SREFLEN", String(ownRef.length));
    return values.join(":");
  }
}
