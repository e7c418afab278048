import type { Regions } from "../../formats/intervals.ts";
import { noSuchContig } from "../../formats/region.ts";
import { columnLine, definitionLine } from "../../formats/vcf/header.ts";
import { REF } from "../../formats/vcf/record.ts";
import type { RowSink } from "../../formats/vcf/write.ts";
import { InputError, quote } from "../../runtime/errors.ts";
import type { Cohort } from "../input/cohort.ts";
import type { CohortHeader } from "../input/cohort_header.ts";
import { overlapsAny } from "../input/regions.ts";
import {
  CONTIG,
  END,
  type EntryBatch,
  IS_BLOCK,
  nextEntry,
  SAMPLE,
  START,
} from "../order/entries.ts";
import { EntryRecord } from "../order/entry_record.ts";
import { splitAlts } from "../row_alleles.ts";
import { DenseRows } from "./dense_rows.ts";
import { SampleCall } from "./sample_call.ts";
import type { ContigSites } from "./sites.ts";

/** Sites that lie closer than this are read as one region. */
const SITE_GAP = 1 << 14;

export interface DenseSetup {
  readonly sites: ReadonlyMap<string, ContigSites> | undefined;
  readonly minQuality: number | undefined;
  /** The contigs that have had rows are added to this. */
  readonly contigs: string[];
}

/** The text of a cohort's dense VCF. */
export async function* denseVcfText(
  cohort: Cohort,
  setup: DenseSetup,
  sink: RowSink,
): AsyncGenerator<Uint8Array> {
  const sweep = new SiteSweep(cohort, setup, sink);
  const { sites } = setup;
  if (sites && !cohort.regions) {
    cohort.regions = new Map(Array.from(sites, ([contig, own]) => [contig, own.extent(SITE_GAP)]));
  }
  sink.out.text(denseHeader(cohort.header));
  for await (const batch of cohort.entries()) {
    for (let at = 0; at < batch.length; at = nextEntry(batch, at)) {
      // A long stretch of given sites makes many rows, so the text is passed on in between.
      while (!sweep.moveTo(cohort.contigs[batch[at + CONTIG]], batch[at + START])) {
        yield sink.take();
      }
      sweep.add(batch, at);
    }
  }
  while (!sweep.moveTo(undefined, Infinity)) yield sink.take();
  yield sink.take();
}

/** Goes along the genome, and has a row written at each site once all its entries are known. */
class SiteSweep {
  readonly #rows: DenseRows;
  readonly #own = new EntryRecord();
  /** The user's regions, within which the rows must lie. */
  readonly #regions: Regions | undefined;
  /** The contigs that have given sites and have not been reached, in the headers' order. */
  readonly #waiting: string[];
  readonly #ranks: Map<string, number>;
  #contig: string | undefined;
  #sites: ContigSites | undefined;
  #position = -1;
  /** The first base of a record that starts at the position. */
  #base = "N";

  constructor(
    private readonly cohort: Cohort,
    private readonly setup: DenseSetup,
    private readonly sink: RowSink,
  ) {
    const order = cohort.header.contigOrder();
    this.#rows = new DenseRows(cohort.header.samples.length, setup.minQuality, sink);
    this.#regions = cohort.regions;
    this.#ranks = new Map(order.map((contig, rank) => [contig, rank]));
    this.#waiting = [...setup.sites?.keys() ?? []].sort((a, b) =>
      this.#rankOf(a) - this.#rankOf(b) || 0
    );
    const unknown = order.length > 0 && this.#waiting.find((contig) => !this.#ranks.has(contig));
    if (unknown) throw new InputError(noSuchContig(cohort.name, unknown, order));
  }

  /** Writes the rows before a locus. Returns false if it has stopped since the sink is full. */
  moveTo(contig: string | undefined, position: number): boolean {
    while (contig !== this.#contig || position !== this.#position) {
      if (this.sink.isFull) return false;
      this.#finishPosition();
      const nextSite = this.#sites?.position ?? Infinity;
      if (contig === this.#contig) this.#position = Math.min(position, nextSite);
      else if (nextSite < Infinity) this.#position = nextSite;
      else this.#startContig(contig);
    }
    return true;
  }

  add(batch: EntryBatch, at: number): void {
    const own = this.#own;
    const sample = batch[at + SAMPLE];
    own.read(batch, at);
    if (this.#sites && this.#base === "N") this.#base = own.text(REF)[0].toUpperCase();
    if (batch[at + IS_BLOCK]) return this.#rows.blocks.set(sample, batch[at + END], own);
    const name = this.cohort.header.samples[sample];
    this.#rows.addCall(new SampleCall(own, sample, name, this.#position, batch[at + END]));
  }

  #finishPosition(): void {
    const position = this.#position;
    const given = this.#sites?.position === position ? this.#sites.take() : undefined;
    const isSite = this.setup.sites ? given : this.#rows.hasVariant;
    const regions = this.#regions && (this.#regions.get(this.#contig!) ?? []);
    if (isSite && (!regions || overlapsAny(regions, position, position))) {
      const records = given?.length === 0 ? [[".", this.#referenceBase(), "."]] : given ?? [];
      this.#rows.write(
        position,
        records.map(([id, ref, alt]) => (
          { id, ref: ref.toUpperCase(), alts: splitAlts(alt), owner: () => "the sites" }
        )),
      );
    }
    this.#rows.leavePosition(position);
    this.#base = "N";
  }

  #referenceBase(): string {
    const { reference } = this.cohort;
    const position = this.#position;
    if (!reference || !(position <= reference.lengths.get(this.#contig!)!)) return this.#base;
    const letter = String.fromCharCode(...reference.fetch(this.#contig!, position - 1, position));
    return /[ACGT]/.test(letter) ? letter : this.#base;
  }

  /** Before `target`, a contig that has given sites but no record may have its turn. */
  #startContig(target: string | undefined): void {
    const waiting = this.#waiting;
    const isEarlier = waiting.length > 0 &&
      (target === undefined || this.#rankOf(waiting[0]) < this.#rankOf(target));
    const contig = isEarlier ? waiting[0] : target;
    if (contig !== undefined) {
      if (this.setup.contigs.includes(contig)) {
        throw new InputError(
          `${this.cohort.name}: ${quote(contig)} does not come in the order of the header.`,
        );
      }
      this.setup.contigs.push(contig);
      this.#rows.startContig(contig);
      if (waiting.includes(contig)) waiting.splice(waiting.indexOf(contig), 1);
    }
    this.#contig = contig;
    this.#sites = this.setup.sites?.get(contig!);
    this.#position = -1;
  }

  #rankOf(contig: string): number {
    return this.#ranks.get(contig) ?? Infinity;
  }
}

function denseHeader(header: CohortHeader): string {
  const { defined, first, samples } = header;
  return [
    "##fileformat=VCFv4.2",
    "##source=coppice blocks densify",
    ...first.map(({ text }) => text).filter((text) => text.startsWith("##reference=")),
    ...header.contigOrder().map((id) => defined.contig.get(id) ?? `##contig=<ID=${id}>`),
    ...[...defined.ALT].filter(([id]) => id !== "*" && id !== "NON_REF").map(([, text]) => text),
    ...defined.FILTER.values(),
    definitionLine("INFO", "END", "1", "Integer", "Last position of the longest symbolic allele"),
    definitionLine("INFO", "AC", "A", "Integer", "Count of each allele of ALT in the genotypes"),
    definitionLine("INFO", "AN", "1", "Integer", "Count of all alleles that are called"),
    definitionLine("FORMAT", "GT", "1", "String", "Genotype"),
    definitionLine("FORMAT", "GQ", "1", "Integer", "Quality of the call, or of the covering block"),
    definitionLine(
      "FORMAT",
      "DP",
      "1",
      "Integer",
      "Depth of the call, or minimum of the covering block",
    ),
    definitionLine("FORMAT", "FT", "1", "String", "Filters that the sample's record has failed"),
    definitionLine("FORMAT", "AD", "R", "Integer", "Reads of each allele"),
    definitionLine("FORMAT", "PL", "G", "Integer", "Phred-scaled likelihood of each genotype"),
    definitionLine("FORMAT", "PS", "1", "Integer", "Phase set"),
    columnLine(samples),
    "",
  ].join("\n");
}
