import { readBed } from "../../formats/bed.ts";
import { detectFormat } from "../../formats/detect.ts";
import { type Interval, widen } from "../../formats/intervals.ts";
import { VcfReader } from "../../formats/vcf/reader.ts";
import { ALT, ID, REF } from "../../formats/vcf/record.ts";
import { SortedVcfReader } from "../../formats/vcf/sorted_records.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { type InputOptions, withInput } from "../../runtime/io/input.ts";
import type { DataSource } from "../../runtime/io/source.ts";
import { excerptOf } from "../sample_column.ts";

/** One contig's given sites: positions, and for those of a VCF their ID, REF and ALT. */
export class ContigSites {
  /** Two integers each: `[start, end)`, counted from 0. A VCF's site is one base. */
  readonly #bounds = new IntList(2);
  readonly #texts = new ByteWriter(16);
  readonly #textEnds = new IntList(1);
  #next = 0;
  #position = 0;

  /** They must come in order. */
  add(start: number, end: number, text: string = ""): void {
    this.#bounds.push(start);
    this.#bounds.push(end);
    this.#texts.text(text);
    this.#textEnds.push(this.#texts.length);
  }

  /** The next site's position, from 1, or Infinity. */
  get position(): number {
    const { data, length } = this.#bounds;
    return 2 * this.#next < length ? Math.max(this.#position, data[2 * this.#next] + 1) : Infinity;
  }

  /**
   * The ID, REF and ALT of the records at `position`, which then moves on. A BED file gives none.
   */
  take(): string[][] {
    const { position } = this;
    const ends = this.#textEnds.data;
    const records: string[][] = [];
    for (
      ;
      this.position === position && this.#bounds.data[2 * this.#next + 1] === position;
      this.#next++
    ) {
      const text = excerptOf(this.#texts.bytes, ends[this.#next - 1] ?? 0, ends[this.#next]);
      if (text) records.push(text.split("\t"));
    }
    this.#position = position + 1;
    return records;
  }

  /** Intervals that hold all the sites, joined where they lie within `gap`. */
  extent(gap: number): Interval[] {
    const { data, length } = this.#bounds;
    const intervals: { start: number; end: number }[] = [];
    for (let at = 0; at < length; at += 2) {
      const last = intervals.at(-1);
      if (last && data[at] <= last.end + gap) last.end = data[at + 1];
      else intervals.push({ start: data[at], end: data[at + 1] });
    }
    return intervals;
  }
}

/** The records of a VCF, or each base of a BED file. */
export function readSites(
  source: DataSource,
  options: InputOptions,
): Promise<Map<string, ContigSites>> {
  return withInput(source, "the sites", async (input) => {
    const sites = new Map<string, ContigSites>();
    const sitesOf = (contig: string): ContigSites => {
      if (!sites.has(contig)) sites.set(contig, new ContigSites());
      return sites.get(contig)!;
    };
    const format = detectFormat(input);
    if (format !== "vcf" && format !== "bcf") {
      for (const [contig, lines] of Map.groupBy(await readBed(input), ({ contig }) => contig)) {
        for (const { start, end } of widen(lines, 0)) {
          if (start < end) sitesOf(contig).add(start, end);
        }
      }
      return sites;
    }

    const reader = await VcfReader.open(input);
    const records = new SortedVcfReader(reader);
    const { record } = reader;
    do {
      while (records.next()) {
        const text = [ID, REF, ALT].map((column) => record.text(column)).join("\t");
        sitesOf(records.contig).add(record.position - 1, record.position, text);
      }
    } while (await reader.fill());
    return sites;
  }, options);
}
