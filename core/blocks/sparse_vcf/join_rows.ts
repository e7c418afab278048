import { CODE_OF_BYTE, NOT_A_BASE } from "../../formats/bases.ts";
import { ALT, CHROM, POS, REF } from "../../formats/vcf/record.ts";
import type { RowSink } from "../../formats/vcf/write.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { quote } from "../../runtime/errors.ts";
import { utf8 } from "../../runtime/io/chunks.ts";
import { TAB } from "../../runtime/io/lines.ts";
import {
  appendEntry,
  CONTIG,
  END,
  type EntryBatch,
  IS_BLOCK,
  SAMPLE,
  START,
} from "../order/entries.ts";
import { EntryRecord } from "../order/entry_record.ts";
import {
  allelesInRow,
  type OwnAlleles,
  refsDiffer,
  sharedRef,
  splitAlts,
  UNSPECIFIED,
} from "../row_alleles.ts";
import { ColumnWriter, type JoinSetup } from "./column_writer.ts";

const ONLY_UNSPECIFIED = [1];
const TO_CAPITAL = ~32;

/** What a row has besides its samples' columns. */
interface RowHead {
  readonly ref: string;
  readonly alt: string;
  /** The last position that any of its records covers. */
  readonly end: number;
}

/**
 * Turns entries into the rows of a sparse VCF. A locus has one row for all its blocks, and one for
 * its calls; a sample's second call there goes into a further row.
 */
export class RowJoiner {
  #contig = -1;
  #locus = -1;
  /** The locus's entries; and for each row, where its entries are among them. */
  readonly #held = new IntList();
  readonly #blocks: number[] = [];
  readonly #calls: number[][] = [];
  readonly #own = new EntryRecord();
  readonly #writer: ColumnWriter;
  /** Where each column of the row ends in the writer's text. */
  readonly #columnEnds = new IntList();
  /** As many empty columns as there are samples. */
  readonly #empty: Uint8Array;
  readonly #unspecified: string;

  constructor(private readonly setup: JoinSetup, private readonly sink: RowSink) {
    this.#writer = new ColumnWriter(setup);
    this.#empty = utf8("\t.".repeat(setup.samples.length));
    this.#unspecified = setup.isHail ? "<NON_REF>" : UNSPECIFIED;
  }

  /** The calls that Hail will not import. */
  get hiddenFromHail(): number {
    return this.#writer.noCalls;
  }

  /** Takes the entry at `at`. */
  add(batch: EntryBatch, at: number): void {
    if (batch[at + START] !== this.#locus || batch[at + CONTIG] !== this.#contig) {
      this.flush();
      this.#contig = batch[at + CONTIG];
      this.#locus = batch[at + START];
    }
    const place = appendEntry(this.#held, batch, at);
    if (batch[at + IS_BLOCK]) return void this.#blocks.push(place);
    const { data } = this.#held;
    const row = this.#calls.find((places) => data[places.at(-1)! + SAMPLE] !== batch[at + SAMPLE]);
    if (row) row.push(place);
    else this.#calls.push([place]);
  }

  flush(): void {
    if (this.#blocks.length > 0) this.#writeRow(this.#blocks, this.#joinBlocks(this.#blocks), true);
    for (const places of this.#calls) this.#writeRow(places, this.#joinCalls(places), false);
    this.#blocks.length = 0;
    this.#calls.length = 0;
    this.#held.length = 0;
  }

  /** A block's REF is one base, which may be unknown. */
  #joinBlocks(places: readonly number[]): RowHead {
    const own = this.#own;
    const { data } = this.#held;
    const letterOf = (base: number, place: number): Pick<OwnAlleles, "ref" | "owner"> => (
      { ref: String.fromCharCode(base), owner: () => this.#nameAt(place) }
    );
    let ref = 0;
    let refPlace = 0;
    let end = 0;
    this.#beginRow();
    for (const place of places) {
      own.read(data, place);
      const base = own.record.bytes[own.record.starts[REF]] & TO_CAPITAL;
      const isKnown = CODE_OF_BYTE[base] !== NOT_A_BASE;
      if (ref === 0 || (isKnown && CODE_OF_BYTE[ref] === NOT_A_BASE)) {
        ref = base;
        refPlace = place;
      } else if (isKnown && base !== ref) {
        throw refsDiffer(this.#place(), letterOf(ref, refPlace), letterOf(base, place));
      }
      end = Math.max(end, data[place + END]);
      const length = data[place + END] - this.#locus + 1;
      this.#columnEnds.push(this.#writer.write(own, ONLY_UNSPECIFIED, length, false));
    }
    return { ref: String.fromCharCode(ref), alt: this.#unspecified, end };
  }

  #joinCalls(places: readonly number[]): RowHead {
    const own = this.#own;
    const { data } = this.#held;
    const { calls, callOfPlace } = this.#distinctCalls(places);
    const ref = sharedRef(calls, () => this.#place());
    const spelled = calls.map((call) => allelesInRow(call, ref));
    const alleles: string[] = [];
    for (const list of spelled) {
      for (const allele of list) if (!alleles.includes(allele)) alleles.push(allele);
    }
    // The unspecified allele goes last, where GATK and bcftools expect it.
    const unspecifiedAt = alleles.indexOf(UNSPECIFIED);
    if (unspecifiedAt >= 0) alleles.push(...alleles.splice(unspecifiedAt, 1));

    const indexes = spelled.map((list) => list.map((allele) => alleles.indexOf(allele) + 1));
    let end = this.#locus + ref.length - 1;
    this.#beginRow();
    for (let i = 0; i < places.length; i++) {
      if (places.length > 1) own.read(data, places[i]);
      this.#columnEnds.push(this.#writer.write(own, indexes[callOfPlace[i]], 0, ref.length > 1));
      end = Math.max(end, data[places[i] + END]);
    }
    if (unspecifiedAt >= 0) alleles[alleles.length - 1] = this.#unspecified;
    return { ref, alt: alleles.join(",") || ".", end };
  }

  /** Most calls at a site have the REF and ALT of the one before, and are not decoded again. */
  #distinctCalls(places: readonly number[]): { calls: OwnAlleles[]; callOfPlace: number[] } {
    const own = this.#own;
    const { data } = this.#held;
    const calls: OwnAlleles[] = [];
    const callOfPlace: number[] = [];
    for (const place of places) {
      if (calls.length === 0 || !own.hasAllelesOf(place)) {
        own.read(data, place);
        const owner = (): string => this.#nameAt(place);
        calls.push({ ref: own.text(REF), alts: splitAlts(own.text(ALT)), owner });
      }
      callOfPlace.push(calls.length - 1);
    }
    return { calls, callOfPlace };
  }

  #beginRow(): void {
    this.#writer.beginRow();
    this.#columnEnds.length = 0;
  }

  /** END is what indexes go by, so it is given wherever a record reaches beyond REF. */
  #writeRow(places: readonly number[], { ref, alt, end }: RowHead, areBlocks: boolean): void {
    const { out } = this.sink;
    const { fields } = this.#writer;
    const { bytes, starts } = this.#own.record;
    const from = out.length;
    out.copy(bytes, starts[CHROM], starts[POS]);
    out.number(this.#locus);
    out.text("\t.\t");
    out.text(ref);
    out.byte(TAB);
    out.text(alt);
    if (areBlocks || end >= this.#locus + ref.length) {
      out.text("\t.\t.\tEND=");
      out.number(end);
    } else out.text("\t.\t.\t.");
    out.byte(TAB);
    fields.writeFormat(out);

    const ends = this.#columnEnds.data;
    let next = 0;
    for (let i = 0; i < places.length; i++) {
      const sample = this.#held.data[places[i] + SAMPLE];
      out.copy(this.#empty, 0, 2 * (sample - next) + 1);
      out.copy(fields.text.bytes, i > 0 ? ends[i - 1] : 0, ends[i]);
      next = sample + 1;
    }
    out.copy(this.#empty, 2 * next);
    this.sink.endRow(this.#contig, this.#locus, end, from);
  }

  #nameAt(place: number): string {
    return quote(this.setup.samples[this.#held.data[place + SAMPLE]]);
  }

  #place(): string {
    return `${this.#own.text(CHROM)}:${this.#locus}`;
  }
}
