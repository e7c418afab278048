import { InputError, quote } from "../../runtime/errors.ts";
import type { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { decodeText } from "../../runtime/io/lines.ts";
import {
  CONTIG,
  END,
  type EntryBatch,
  IS_BLOCK,
  lineOf,
  nextEntry,
  SAMPLE,
  START,
} from "../order/entries.ts";
import type { RowSink } from "../output/vcf_text.ts";
import { escapeField, isBases, OTHER_ALLELES } from "./sparse_fields.ts";
import { withoutEnd } from "./split_rows.ts";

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

  /** Takes the entry at `at`, and returns where the next one is. */
  add(batch: EntryBatch, at: number): number {
    if (batch[at + START] !== this.#locus || batch[at + CONTIG] !== this.#contig) {
      this.flush();
      [this.#contig, this.#locus] = [batch[at + CONTIG], batch[at + START]];
    }
    const sample = batch[at + SAMPLE],
      place = `sample ${this.setup.samples[sample]} at ${this.#locus}`;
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
    return nextEntry(batch, at);
  }

  flush(): void {
    if (this.#blocks.length > 0) this.#writeRow(this.#blocks, true);
    for (const cells of this.#calls) this.#writeRow(cells, false);
    this.#blocks = [];
    this.#calls = [];
  }

  #writeRow(cells: Cell[], areBlocks: boolean): void {
    const { out } = this.sink, from = out.length, { otherAllele } = this.setup;
    const ref = this.#sharedRef(cells, areBlocks);
    const own = cells.map(({ columns: [, , , ownRef, alt] }) =>
      alt === "."
        ? []
        : alt.split(",").map((allele) =>
          OTHER_ALLELES.includes(allele)
            ? otherAllele
            : isBases(allele)
            ? allele + ref.slice(ownRef.length)
            : allele
        )
    );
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
    const [chrom] = cells[0].columns, info = areBlocks ? `END=${end}` : ".";
    out.text(
      [
        chrom,
        this.#locus,
        ".",
        ref,
        alleles.join(",") || ".",
        ".",
        ".",
        info,
        [...keys.keys()].join(":"),
      ].join("\t"),
    );
    this.#writeColumns(out, cells, columns);
    this.sink.endRow(this.#contig, this.#locus, end, from);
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
      (areBlocks ? columns[3][0] : columns[3]).toUpperCase();
    const worth = (cell: Cell): number => refOf(cell).length + +(refOf(cell) !== "N");
    const best = cells.reduce((a, b) => worth(b) > worth(a) ? b : a), ref = refOf(best);
    const other = cells.find((cell) =>
      !ref.startsWith(refOf(cell)) && !(areBlocks && !/[ACGT]/.test(refOf(cell)))
    );
    if (!other || (areBlocks && !/[ACGT]/.test(ref))) return ref;
    const { samples } = this.setup;
    throw new InputError(
      `at ${best.columns[0]}:${this.#locus}, REF is ${quote(ref)} in ${
        quote(samples[best.sample])
      } but ` +
        `${quote(refOf(other))} in ${
          quote(samples[other.sample])
        }. Were they called against one reference?`,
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
    const [, , id, ownRef, , qual, filter, info, format, column] = columns, values = [".", "."];
    const put = (key: string, value: string | undefined): void => {
      if (value === undefined || value === ".") return;
      if (!keys.has(key)) keys.set(key, keys.size);
      while (values.length < keys.get(key)!) values.push(".");
      values[keys.get(key)!] = value;
    };
    const optional = (text: string): string => text === "." ? text : escapeField(text);
    const ownKeys = format.split(":"), ownValues = column.split(":");
    put("LAA", indexes.join(","));
    if (values[1] === "") values[1] = ".";
    if (isBlock) put("LEN", String(end - this.#locus + 1));
    ownKeys.forEach((key, i) => {
      if (key !== "GT") return put(this.setup.perAllele.has(key) ? `L${key}` : key, ownValues[i]);
      put(
        key,
        ownValues[i]?.replace(/[1-9]\d*/g, (allele) => {
          if (indexes[+allele - 1]) return String(indexes[+allele - 1]);
          const sample = `${columns[0]}:${this.#locus}`;
          throw new InputError(
            `at ${sample}, a GT is ${quote(ownValues[i])}, but ALT is ${quote(columns[4])}.`,
          );
        }),
      );
    });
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
