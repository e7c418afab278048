import type { Reference } from "../../formats/fasta/reference.ts";
import { Tabix } from "../../formats/index/tabix.ts";
import { contigHint, findAlias } from "../../formats/region.ts";
import { recordEnd } from "../../formats/vcf/extent.ts";
import { columnLine, contigLength, definitionLine, definitions } from "../../formats/vcf/header.ts";
import { VcfReader } from "../../formats/vcf/reader.ts";
import { SortedVcfReader } from "../../formats/vcf/sorted_records.ts";
import { InputError, lineError, quote, quoteSome } from "../../runtime/errors.ts";
import { openInput } from "../../runtime/io/input.ts";
import { SeekableText } from "../../runtime/io/seekable_text.ts";
import type { DataSource } from "../../runtime/io/source.ts";
import { checkOptions, oneOf } from "../../runtime/options.ts";
import { DEFAULT_SEED } from "../../runtime/random.ts";
import { warn, type Warning } from "../../runtime/task.ts";
import { Pacer } from "../../runtime/threads/pacer.ts";
import { type Target, type Targets, widen } from "../sampling/targets.ts";
import { type CallCounts, type CallOptions, ContigCalls } from "./calls.ts";
import { Edits } from "./edits.ts";
import type { Nodes } from "./nodes.ts";

/** Where a sample's variants come from. */
export interface SampleOptions extends CallOptions {
  /** A VCF or gVCF. Without one, the sample is the reference. */
  vcf?: DataSource;
  /** Needed if the VCF has several. */
  sample?: string;
  /** Stops the work, which then throws the signal's reason. */
  signal?: AbortSignal;
  /** Told of each warning. */
  onWarn?: (warning: Warning) => void;
  /** Told of each warning's message. `onWarn` is the form that all tools share. */
  onWarning?: (message: string) => void;
}

/** Regions closer than this are read in one go, without seeking. */
const SEEK_DISTANCE = 1 << 18;

/** A sample's chromosome copies, with the variants that lie in some regions. */
export class SampleGenome {
  name = "sample";
  readonly counts: CallCounts = { applied: 0, skipped: {} };
  readonly #calls = new Map<string, ContigCalls>();
  readonly #pacer = new Pacer();

  /** Reads the records that overlap the targets, or lie within `margin` of them. */
  static async load(
    reference: Reference,
    targets: Targets,
    margin: number,
    options: SampleOptions,
    keepsTruth: boolean = false,
  ): Promise<SampleGenome> {
    checkOptions(options, { unphased: oneOf(["random", "as-written"]) });
    const { vcf, sample } = options;
    const regions = new Map(Array.from(targets, ([contig, list]) => [contig, widen(list, margin)]));
    const genome = new SampleGenome(reference, regions, {
      ...options,
      seed: options.seed ?? DEFAULT_SEED,
      keepsTruth,
    });
    if (vcf) await genome.#read(vcf);
    else genome.name = sample ?? genome.name;
    return genome;
  }

  private constructor(
    private readonly reference: Reference,
    private readonly regions: Targets,
    private readonly options: SampleOptions & { seed: number; keepsTruth: boolean },
  ) {}

  copiesOf(contig: string): Nodes[] {
    return (this.#calls.get(contig)?.copies ?? [new Edits()]).map((edits) =>
      edits.toNodes(this.reference.lengths.get(contig)!)
    );
  }

  /** A VCF of what was applied, with each allele on the copy that has it. */
  *truthVcf(): Generator<Uint8Array> {
    const { lengths } = this.reference;
    yield new TextEncoder().encode([
      "##fileformat=VCFv4.2",
      "##source=coppice reads simulate",
      ...Array.from(lengths, ([contig, length]) => `##contig=<ID=${contig},length=${length}>`),
      '##ALT=<ID=DEL,Description="Deletion">',
      definitionLine("INFO", "END", "1", "Integer", "Last deleted position"),
      definitionLine("FORMAT", "GT", "1", "String", "The allele on each chromosome copy"),
      `${columnLine([this.name.replace(/\p{Cc}/gu, " ")])}\n`,
    ].join("\n"));
    for (const contig of lengths.keys()) {
      if (this.#calls.has(contig)) yield this.#calls.get(contig)!.truth!.view();
    }
  }

  async #read(vcf: DataSource): Promise<void> {
    using input = await openInput(vcf, "the VCF", this.options);
    const reader = await VcfReader.open(input);
    const column = this.#chooseSample(reader);
    const tabix = await Tabix.beside(vcf);
    this.#compareLengths(reader);
    using text = tabix && SeekableText.open(vcf);
    if (!tabix || !text?.isBgzf) {
      return this.#checkContigs(input.name, await this.#readRecords(reader, column));
    }
    this.#checkContigs(input.name, [...tabix.contigs.keys()]);
    for (const [contig, regions] of this.regions) {
      let readTo = 0;
      for (const { start, end } of widen(regions, 0, SEEK_DISTANCE)) {
        const offset = tabix.firstOffset({ contig, start: start + 1, end });
        if (offset) {
          // A long record can overlap two regions, so those up to `readTo` are not taken again.
          reader.resume(text.inputFrom(offset));
          await this.#readRecords(reader, column, { contig, after: readTo, upTo: end });
        }
        readTo = end;
      }
    }
  }

  /**
   * Reads on to the end, or takes only a contig's records whose POS is in a range. Returns the
   * contigs met.
   */
  async #readRecords(
    reader: VcfReader,
    column: number,
    only?: { contig: string; after: number; upTo: number },
  ): Promise<string[]> {
    const records = new SortedVcfReader(reader);
    const { record } = reader;
    const met: string[] = [];
    let regions: readonly Target[] = [];
    let next = 0;
    do {
      while (records.next()) {
        const { contig } = records;
        if (only && (contig !== only.contig || record.position > only.upTo)) return met;
        if (records.isNewContig) {
          met.push(contig);
          regions = this.regions.get(contig) ?? [];
          next = 0;
        }
        while (regions[next]?.end < record.position) next++;
        if (next === regions.length || (only && record.position <= only.after)) continue;
        const end = recordEnd(record);
        if (end > regions[next].start) this.#callsOf(contig).add(record, column, end);
      }
      if (this.#pacer.isDue()) await this.#pacer.yieldToEventLoop();
      this.options.signal?.throwIfAborted();
    } while (await reader.fill());
    return met;
  }

  #callsOf(contig: string): ContigCalls {
    if (!this.#calls.has(contig)) {
      this.#calls.set(contig, new ContigCalls(contig, this.reference, this.options, this.counts));
    }
    return this.#calls.get(contig)!;
  }

  #chooseSample({ samples, headerLine, record: { file } }: VcfReader): number {
    if (samples.length === 0) {
      const problem = "there is no sample, and so no genotype to apply.";
      throw lineError(file, headerLine, `${problem} A VCF with genotypes is needed.`);
    }
    const { sample = samples.length === 1 ? samples[0] : undefined } = this.options;
    if (sample === undefined || !samples.includes(sample)) {
      const problem = sample === undefined
        ? "choose a sample"
        : `there is no sample ${quote(sample)}`;
      throw lineError(file, headerLine, `${problem}; there are ${quoteSome(samples, 20)}.`);
    }
    this.name = sample;
    return samples.indexOf(sample);
  }

  #compareLengths({ meta, record: { file } }: VcfReader): void {
    const { lengths, name } = this.reference;
    const other = definitions(meta, "contig").find(({ id, text }) =>
      this.regions.has(id) &&
      (contigLength(text) ?? lengths.get(id)) !== lengths.get(id)
    );
    if (!other) return;
    const problem = `${quote(other.id)} has ${lengths.get(other.id)} bases in ${name}.`;
    warn(
      this.options,
      "contigLengthDiffers",
      `${file} line ${other.line}: ${problem} Is this the right assembly?`,
    );
  }

  /**
   * A contig that the reference lacks is no fault, unless it has it under another name, or has
   * none.
   */
  #checkContigs(file: string, contigs: readonly string[]): void {
    const { lengths, name } = this.reference;
    const unknown = contigs.filter((contig) => !lengths.has(contig));
    if (unknown.length === 0) return;
    const wanted = [...this.regions.keys()].filter((contig) => !contigs.includes(contig));
    const misnamed = unknown.find((contig) => findAlias(contig, wanted)) ??
      (unknown.length === contigs.length ? unknown[0] : undefined);
    if (misnamed) {
      const problem = `${file} has records on ${quote(misnamed)}, but ${name} has no such contig.`;
      throw new InputError(`${problem} ${contigHint(misnamed, [...lengths.keys()])}`);
    }
    const leftOut = `${file}: the records on ${quoteSome(unknown)} are left out`;
    warn(this.options, "contigsSkipped", `${leftOut}, since ${name} has no such contig`);
  }
}
