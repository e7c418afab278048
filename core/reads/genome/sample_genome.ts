import type { Reference } from "../../formats/fasta/reference.ts";
import { type Pass, passesOver } from "../../formats/index/passes.ts";
import { Tabix } from "../../formats/index/tabix.ts";
import type { Interval, Regions } from "../../formats/intervals.ts";
import { contigHint, findAlias } from "../../formats/region.ts";
import { recordEnd } from "../../formats/vcf/extent.ts";
import { contigLength, definitions } from "../../formats/vcf/header.ts";
import { VcfReader } from "../../formats/vcf/reader.ts";
import { MAX_POSITION, type VcfRecord } from "../../formats/vcf/record.ts";
import { SortedVcfReader } from "../../formats/vcf/sorted_records.ts";
import { InputError, lineError, quote, quoteSome } from "../../runtime/errors.ts";
import { openInput } from "../../runtime/io/input.ts";
import { SeekableText } from "../../runtime/io/seekable_text.ts";
import type { DataSource } from "../../runtime/io/source.ts";
import { checkOptions, oneOf, optionError, type Rule } from "../../runtime/options.ts";
import { DEFAULT_SEED } from "../../runtime/random.ts";
import { warn, type Warning } from "../../runtime/task.ts";
import { Pacer } from "../../runtime/threads/pacer.ts";
import {
  type CallCounts,
  type CallOptions,
  type CallSettings,
  ContigCalls,
  describeSkipped,
} from "./calls.ts";
import { Karyotype, parsePloidy, type PloidyRegion } from "./ploidy.ts";
import { NO_SAMPLE, ploidyOf, readCall } from "./read_call.ts";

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

/**
 * Of so many contigs the first record is looked at, so that the regions do not decide the ploidy.
 */
const PROBED_CONTIGS = 32;

const GENOTYPE: Rule = {
  requirement: "a genotype such as 0/1, 1|1 or 1",
  accepts: (value) => typeof value === "string" && /^\d+(?:[/|]\d+){0,255}$/.test(value),
};

/** A sample's chromosome copies, with the variants that lie in some regions. */
export class SampleGenome {
  name: string;
  readonly counts: CallCounts = { applied: 0, skipped: {} };
  readonly calls = new Map<string, ContigCalls>();
  /** By contig, that of its first record. */
  readonly #firstPloidy = new Map<string, number | undefined>();
  readonly #pacer = new Pacer();
  #column = NO_SAMPLE;

  static async load(
    reference: Reference,
    regions: Regions,
    options: SampleOptions & Partial<CallSettings>,
  ): Promise<SampleGenome> {
    checkOptions(options, { unphased: oneOf(["random", "as-written"]), genotype: GENOTYPE });
    const genome = new SampleGenome(reference, regions, {
      ...options,
      seed: options.seed ?? DEFAULT_SEED,
      keepsTruth: options.keepsTruth ?? false,
      alleleFractions: options.alleleFractions,
      givenPloidy: options.givenPloidy ?? parsePloidy({}, reference),
    });
    if (options.vcf) await genome.#read(options.vcf);
    if (Object.keys(genome.counts.skipped).length > 0) {
      const subject = `some alleles of ${quote(genome.name)} were not applied`;
      warn(options, "allelesSkipped", `${subject}: ${describeSkipped(genome.counts)}`);
    }
    return genome;
  }

  private constructor(
    private readonly reference: Reference,
    private readonly regions: Regions,
    private readonly options: SampleOptions & CallSettings,
  ) {
    this.name = options.sample ?? "sample";
  }

  karyotype(): Karyotype {
    const { lengths } = this.reference;
    const called = new Map<string, PloidyRegion[]>();
    for (const [contig, end] of lengths) {
      const copies = this.#firstPloidy.get(contig);
      const regions = this.calls.get(contig)?.ploidy.regions(end) ?? [];
      if (regions.length === 0 && copies) regions.push({ start: 0, end, copies });
      if (this.calls.has(contig) || this.#firstPloidy.has(contig)) called.set(contig, regions);
    }
    return new Karyotype(called, this.options.givenPloidy, lengths);
  }

  async #read(vcf: DataSource): Promise<void> {
    using input = await openInput(vcf, "the VCF", this.options);
    const reader = await VcfReader.open(input);
    this.#chooseSample(reader);
    const tabix = reader.isBcf ? undefined : await Tabix.beside(vcf);
    this.#compareLengths(reader);
    using text = tabix && SeekableText.open(vcf);
    if (!tabix || !text?.isBgzf) {
      return this.#checkContigs(input.name, await this.#readRecords(reader));
    }
    this.#checkContigs(input.name, [...tabix.contigs.keys()]);
    // A probe ends at its contig's first record.
    const probes = [...tabix.contigs.keys().take(PROBED_CONTIGS)].flatMap((contig) => {
      const offset = tabix.firstOffset({ contig, start: 0, end: MAX_POSITION });
      return offset ? [{ offset, contig, after: -1, upTo: -1 }] : [];
    });
    for (const pass of [...probes, ...passesOver(tabix, this.regions)]) {
      reader.resume(text.inputFrom(pass.offset));
      await this.#readRecords(reader, pass);
    }
  }

  /**
   * Reads on to the end, or takes only a contig's records whose POS is in a range. Returns the
   * contigs met.
   */
  async #readRecords(
    reader: VcfReader,
    only?: Pass,
  ): Promise<string[]> {
    const records = new SortedVcfReader(reader);
    const { record } = reader;
    const met: string[] = [];
    let regions: readonly Interval[] = [];
    let next = 0;
    do {
      while (records.next()) {
        const { contig } = records;
        if (records.isNewContig) {
          met.push(contig);
          this.#probe(contig, record);
          regions = this.regions.get(contig) ?? [];
          next = 0;
        }
        if (only && (contig !== only.contig || record.position > only.upTo)) return met;
        while (regions[next]?.end < record.position) next++;
        if (next === regions.length || (only && record.position <= only.after)) continue;
        if (recordEnd(record) > regions[next].start) {
          this.#callsOf(contig).add(record, this.#column);
        }
      }
      if (this.#pacer.isDue()) await this.#pacer.yieldToEventLoop();
      this.options.signal?.throwIfAborted();
    } while (await reader.fill());
    return met;
  }

  #probe(contig: string, record: VcfRecord): void {
    if (this.#firstPloidy.has(contig) || this.#firstPloidy.size === PROBED_CONTIGS) return;
    this.#firstPloidy.set(contig, ploidyOf(readCall(record, this.#column, this.options.genotype)));
  }

  #callsOf(contig: string): ContigCalls {
    if (!this.calls.has(contig)) {
      this.calls.set(contig, new ContigCalls(contig, this.reference, this.options, this.counts));
    }
    return this.calls.get(contig)!;
  }

  #chooseSample({ samples, headerLine, record: { file } }: VcfReader): void {
    if (samples.length === 0) {
      if ((this.options.genotype ?? this.options.alleleFractions) !== undefined) return;
      throw optionError(
        (name) =>
          `${file} line ${headerLine}: there is no sample, and so no genotype to apply. ` +
          `Give one for all the sites with ${name("genotype")}.`,
        InputError,
      );
    }
    const { sample = samples.length === 1 ? samples[0] : undefined } = this.options;
    if (sample === undefined || !samples.includes(sample)) {
      const problem = sample === undefined
        ? "choose a sample"
        : `there is no sample ${quote(sample)}`;
      throw lineError(file, headerLine, `${problem}; there are ${quoteSome(samples, 20)}.`);
    }
    this.name = sample;
    this.#column = samples.indexOf(sample);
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
