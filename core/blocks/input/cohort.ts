import { openReference, type Reference } from "../../formats/fasta/reference.ts";
import type { Regions } from "../../formats/intervals.ts";
import { definitions } from "../../formats/vcf/header.ts";
import type { VcfReader } from "../../formats/vcf/reader.ts";
import { SortedVcfReader } from "../../formats/vcf/sorted_records.ts";
import { InputError, UsageError } from "../../runtime/errors.ts";
import { BgzfCodec } from "../../runtime/io/bgzf_codec.ts";
import type { InputOptions } from "../../runtime/io/input.ts";
import {
  canReadTwice,
  type DataSource,
  listOf,
  nameOf,
  trackReading,
} from "../../runtime/io/source.ts";
import { optionError } from "../../runtime/options.ts";
import { Resources } from "../../runtime/platform/resources.ts";
import { Pacer } from "../../runtime/threads/pacer.ts";
import { threadCount } from "../../runtime/threads/worker_pool.ts";
import {
  checkInputOptions,
  DEFAULT_MAX_MEMORY,
  DEFAULT_MAX_OPEN_FILES,
  type FuseOptions,
  type FuseRule,
  QUALITY_KEYS,
} from "../options.ts";
import type { EntryBatch } from "../order/entries.ts";
import { noCounts, warnOfCounts } from "../record_counts.ts";
import { CohortHeader } from "./cohort_header.ts";
import type { ContigLine } from "./contig_order.ts";
import { type GvcfFile, openGvcf } from "./gvcf_file.ts";
import { type CohortInput, mergeInputs, type MergeJob, SMALL_CHUNK } from "./merge_inputs.ts";
import { mergeOnThreads, workersFor } from "./merge_on_threads.ts";
import { joinRegions, type NamedInterval, readRegions } from "./regions.ts";
import { rangeOfShard, type ShardRange } from "./shard_range.ts";

/** The inputs of one job, once their headers have been read. */
export class Cohort implements Disposable {
  readonly header = new CohortHeader();
  /** The contigs in output order. With a single file, they are added as it reaches them. */
  contigs: string[] = [];
  /** As the user gave them. */
  targets: NamedInterval[] | undefined;
  /** Only the records that overlap these are read. A caller may narrow them before `entries`. */
  regions: Regions | undefined;
  reference: Reference | undefined;
  readonly counts = noCounts();
  readonly codec: BgzfCodec;
  readonly #resources = new Resources();
  /** By their samples. */
  readonly #inputs = new Map<string, CohortInput>();
  readonly #open = new Map<CohortInput, GvcfFile>();
  readonly #inputOptions: InputOptions;
  #range: ShardRange | undefined;

  /** Reads all the headers. Without a rule, blocks are not fused. */
  static async open(
    sources: DataSource | readonly DataSource[],
    options: FuseOptions,
    rule?: FuseRule,
  ): Promise<Cohort> {
    const cohort = new Cohort(listOf(sources), options, rule);
    try {
      await cohort.#readHeaders();
      return cohort;
    } catch (error) {
      cohort[Symbol.dispose]();
      throw error;
    }
  }

  private constructor(
    private readonly sources: readonly DataSource[],
    private readonly options: FuseOptions,
    private readonly rule: FuseRule | undefined,
  ) {
    const { signal, onProgress } = options;
    if (sources.length === 0) throw new UsageError("give at least one gVCF");
    checkInputOptions(options);
    this.codec = this.#resources.use(new BgzfCodec(threadCount(options.threads)));
    this.#inputOptions = {
      signal,
      onBytes: trackReading("reading", sources, onProgress),
      ...sources.length > 1 ? { chunkSize: SMALL_CHUNK } : { codec: this.codec },
    };
  }

  /** What messages call it. */
  get name(): string {
    return nameOf(this.sources[0], role(0));
  }

  /** All entries in order. It can be called once. */
  async *entries(): AsyncGenerator<EntryBatch> {
    const { options, counts, reference, rule } = this;
    const job: MergeJob = {
      inputs: [...this.#inputs.values()],
      rule,
      isStrict: options.strict ?? false,
      contigs: this.contigs,
      findsContigs: this.sources.length === 1 && !this.#range,
      regions: this.regions,
      range: this.#range,
      maxMemory: options.maxMemory ?? DEFAULT_MAX_MEMORY,
      maxOpenFiles: options.maxOpenFiles ?? DEFAULT_MAX_OPEN_FILES,
      tempFolder: options.tempFolder,
    };
    const context = { counts, inputOptions: this.#inputOptions, open: this.#open, reference };
    const threads = threadCount(options.threads);
    const workers = reference && rule ? 0 : workersFor(job, threads, this.header.hasSparseInput);
    yield* workers > 0 ? mergeOnThreads(job, workers, context) : mergeInputs(job, context);
    warnOfCounts(counts, rule, options);
  }

  [Symbol.dispose](): void {
    this.#resources[Symbol.dispose]();
  }

  async #readHeaders(): Promise<void> {
    const { sources, header, options } = this;
    const pacer = new Pacer();
    for (let i = 0; i < sources.length; i++) {
      await this.#readHeader(i);
      if (pacer.isDue()) await pacer.yieldToEventLoop();
    }

    const order = header.contigOrder();
    this.#range = options.shard && rangeOfShard(options.shard, header);
    if (sources.length > 1 || options.shard) this.contigs = order;
    this.targets = await readRegions(options, order, this.name);
    this.regions = this.targets && joinRegions(this.targets);
    if (options.reference) {
      this.reference = this.#resources.use(await openReference(options.reference, options));
    }
  }

  /** A file among several is closed again, so that thousands of them need few descriptors. */
  async #readHeader(i: number): Promise<void> {
    const { sources, header, rule } = this;
    const part = { source: sources[i], role: role(i) };
    const staysOpen = sources.length === 1 || !canReadTwice(part.source);
    // Bytes that will be read a second time do not count as progress.
    const onBytes = staysOpen ? this.#inputOptions.onBytes : undefined;
    const file = await openGvcf(part.source, part.role, { ...this.#inputOptions, onBytes });
    using _closed = staysOpen ? undefined : file;
    if (staysOpen) this.#resources.use(file);
    if (rule) checkBandField(file.reader, rule);

    // The files of one sample are read in turns, which a pipe does not allow.
    const key = file.reader.samples.join("\t");
    const input = this.#inputs.get(key) ?? { parts: [], firstSample: header.samples.length };
    const listsContigs = header.add(
      file.reader,
      input.parts.length > 0 && !staysOpen && !this.#open.has(input),
    );
    input.parts.push(part);
    this.#inputs.set(key, input);
    if (staysOpen) this.#open.set(input, file);
    if (listsContigs || sources.length === 1) return;
    // Merging needs the order of the contigs in advance, which only the records can now tell.
    if (staysOpen) {
      const name = nameOf(part.source, part.role);
      throw new InputError(`${name}: to be merged from a pipe, a gVCF needs "##contig" lines.`);
    }
    header.addContigs(file.reader.record.file, await scanContigs(file));
  }
}

function role(i: number): string {
  return `gVCF ${i + 1}`;
}

async function scanContigs({ reader }: GvcfFile): Promise<ContigLine[]> {
  const records = new SortedVcfReader(reader);
  const contigs: ContigLine[] = [];
  do {
    while (records.next()) {
      if (records.isNewContig) {
        contigs.push({ id: records.contig, length: undefined, line: records.record.line });
      }
    }
  } while (await reader.fill());
  return contigs;
}

/** Refuses a file that lacks the field to band by. All its blocks would fall into one band. */
function checkBandField(
  { meta, record }: VcfReader,
  { bands, bandBy, areDefault }: FuseRule,
): void {
  if (bands.length === 0 || (areDefault && !bandBy)) return;
  const declared = definitions(meta, "FORMAT").map(({ id }) => id);
  let wanted = bandBy ? [bandBy] : QUALITY_KEYS;
  if (bandBy === "DP") wanted = ["MIN_DP", "DP"];
  const accepted = bandBy ? wanted : [...wanted, "TLOD", "LTLOD"];
  if (declared.length === 0 || accepted.some((key) => declared.includes(key))) return;
  const problem = `${record.file} has no ${wanted.join(" or ")} to band by; it has ${
    declared.join(", ")
  }.`;
  throw optionError(
    (name) => `${problem} Choose another field, such as DP, with ${name("bandBy")}.`,
    InputError,
  );
}
