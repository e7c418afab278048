import { openReference, type Reference } from "../../formats/fasta/reference.ts";
import { noSuchContig, parseRegion, type Region } from "../../formats/region.ts";
import { CHROM, REF, type VcfRecord } from "../../formats/vcf/record.ts";
import { SortedVcfReader } from "../../formats/vcf/sorted_records.ts";
import { InputError, quote, UsageError } from "../../runtime/errors.ts";
import { BgzfCodec } from "../../runtime/io/bgzf_codec.ts";
import type { InputOptions } from "../../runtime/io/input.ts";
import { ScratchFile } from "../../runtime/io/scratch.ts";
import {
  canReadTwice,
  type DataSource,
  listOf,
  nameOf,
  trackReading,
} from "../../runtime/io/source.ts";
import { threadCount } from "../../runtime/threads/worker_pool.ts";
import type { RecordCounts } from "../fuse/block_fuser.ts";
import {
  checkInputOptions,
  DEFAULT_MAX_MEMORY,
  DEFAULT_MAX_OPEN_FILES,
  type FuseOptions,
  type FuseRule,
} from "../options.ts";
import type { EntryBatch } from "../order/entries.ts";
import { mergeEntries, type Workspace } from "../order/merge.ts";
import { ReorderBuffer } from "../order/reorder.ts";
import { CohortHeader } from "./cohort_header.ts";
import type { ContigLine } from "./contig_order.ts";
import { type GvcfFile, openGvcf, streamEntries } from "./gvcf_file.ts";
import { ShardRange } from "./shard_range.ts";

// What an open input takes, with its buffers and its decompressor, when there are several.
const MEMORY_PER_FILE = 1 << 20;
const SMALL_CHUNK = 1 << 14;

const MAX_BATCH = 1 << 16;
/**
 * The queues get this share of the memory, since their arrays are up to three times their content.
 */
const QUEUE_SHARE = 1 / 8;
const N = 78;

/** The inputs of one job. Each is fused by itself, and the results are merged. */
export class Cohort implements Disposable {
  readonly header = new CohortHeader();
  /** The contigs in output order. With a single input, they are added as it reaches them. */
  contigs: string[] = [];
  region: Region | undefined;
  readonly counts: RecordCounts = { blocks: 0, calls: 0, blocksWritten: 0 };
  readonly spilled = { ordered: 0, unordered: 0 };
  readonly codec: BgzfCodec;
  readonly workspace: Workspace;
  readonly #resources = new DisposableStack();
  /** Inputs that cannot be opened again, and so stay open from the reading of their header. */
  readonly #open: (GvcfFile | undefined)[] = [];
  readonly #firstSamples: number[] = [];
  readonly #inputOptions: InputOptions;
  readonly #queueBudget: number;
  #ranks = new Map<string, number>();
  #reference: Reference | undefined;
  #range: ShardRange | undefined;

  /** Reads all the headers. */
  static async open(
    sources: DataSource | readonly DataSource[],
    options: FuseOptions,
  ): Promise<Cohort> {
    const cohort = new Cohort(listOf(sources), options);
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
  ) {
    const {
      maxMemory = DEFAULT_MAX_MEMORY,
      maxOpenFiles = DEFAULT_MAX_OPEN_FILES,
      signal,
      onProgress,
    } = options;
    if (sources.length === 0) throw new UsageError("give at least one gVCF");
    checkInputOptions(options);

    // Open files get half of the memory. More inputs than that allows are merged in several passes.
    const fanIn = Math.max(2, Math.floor(Math.min(maxOpenFiles, maxMemory / 2 / MEMORY_PER_FILE)));
    const scratch = this.#resources.use(new ScratchFile(options.tempFolder));
    this.codec = this.#resources.use(new BgzfCodec(threadCount(options.threads)));
    this.workspace = { scratch, fanIn, batchSize: Math.min(MAX_BATCH, maxMemory / 16 / fanIn) };
    this.#queueBudget = QUEUE_SHARE * maxMemory / Math.min(fanIn, sources.length);
    this.#inputOptions = {
      signal,
      onBytes: trackReading("reading", sources, onProgress),
      ...sources.length > 1 ? { chunkSize: SMALL_CHUNK } : { codec: this.codec },
    };
  }

  /** All entries in order. Without a rule, blocks stay as they are. It can be called once. */
  entries(rule: FuseRule | undefined): AsyncGenerator<EntryBatch> {
    return mergeEntries(this.sources.map((_, i) => this.#entriesOf(i, rule)), this.workspace);
  }

  [Symbol.dispose](): void {
    this.#resources.dispose();
  }

  async #readHeaders(): Promise<void> {
    const { sources, header, options: { shard, region, reference } } = this;
    for (let i = 0; i < sources.length; i++) await this.#readHeader(i);

    const order = header.contigOrder();
    if (shard) {
      this.#range = new ShardRange(
        shard,
        order,
        order.map((contig) => header.lengthOf(contig)),
      );
    }
    if (sources.length > 1 || shard) this.contigs = order;
    this.#ranks = new Map(this.contigs.map((contig, rank) => [contig, rank]));

    if (region !== undefined) {
      this.region = parseRegion(region, (name) => order.includes(name));
      if (order.length > 0 && !order.includes(this.region.contig)) {
        throw new InputError(noSuchContig(nameOf(sources[0], role(0)), this.region.contig, order));
      }
    }
    if (reference) {
      this.#reference = this.#resources.use(await openReference(reference, this.options));
    }
  }

  /** A file among several is closed again, so that thousands of them need few descriptors. */
  async #readHeader(i: number): Promise<void> {
    const { sources, header } = this;
    const staysOpen = sources.length === 1 || !canReadTwice(sources[i]);
    // Bytes that will be read a second time do not count as progress.
    const onBytes = staysOpen ? this.#inputOptions.onBytes : undefined;
    const file = await openGvcf(sources[i], role(i), { ...this.#inputOptions, onBytes });
    using _closed = staysOpen ? undefined : file;
    if (staysOpen) this.#open[i] = this.#resources.use(file);

    this.#firstSamples.push(header.samples.length);
    const listsContigs = header.add(file.reader);
    if (listsContigs || sources.length === 1) return;
    // Merging needs the order of the contigs in advance, which only the records can now tell.
    if (staysOpen) {
      throw new InputError(
        `${nameOf(sources[i], role(i))}: to be merged from a pipe, a gVCF needs "##contig" lines.`,
      );
    }
    header.addContigs(file.reader.record.file, await scanContigs(file));
  }

  async *#entriesOf(i: number, rule: FuseRule | undefined): AsyncGenerator<EntryBatch> {
    using file = this.#open[i] ?? await openGvcf(this.sources[i], role(i), this.#inputOptions);
    const reorder = new ReorderBuffer(this.#queueBudget, this.workspace);
    yield* streamEntries(file, {
      rule,
      reorder,
      region: this.region,
      range: this.#range,
      counts: this.counts,
      firstSample: this.#firstSamples[i],
      contigOf: (records, previous) => this.#rankOf(records, previous),
      baseAt: (record, position) => this.#baseAt(record, position),
    });
    this.spilled.ordered += reorder.spilled.ordered;
    this.spilled.unordered += reorder.spilled.unordered;
  }

  #rankOf({ contig, record }: SortedVcfReader, previous: number): number {
    if (this.sources.length === 1 && !this.#range) return this.contigs.push(contig) - 1;
    const rank = this.#ranks.get(contig);
    if (rank === undefined) {
      throw record.error(
        `no header has a "##contig" line for ${quote(contig)}, so its place is not known.`,
      );
    }
    if (rank > previous) return rank;
    const before = quote(this.contigs[previous]);
    throw record.error(
      `${quote(contig)} comes after ${before} here, but before it in the headers. ` +
        "All files need one order of contigs.",
    );
  }

  /** Without a reference, only lengths are wanted, and any base will do. */
  #baseAt(record: VcfRecord, position: number): number {
    const reference = this.#reference;
    if (!reference) return N;
    const contig = record.text(CHROM);
    const length = reference.lengths.get(contig);
    if (length === undefined) {
      throw record.error(
        noSuchContig(reference.name, contig, reference.lengths.keys()),
      );
    }
    const wrong = (problem: string): InputError =>
      record.error(`${problem} Is this the right assembly?`);
    if (position > length) {
      const size = `${quote(contig)} has ${length} bases in ${reference.name}`;
      throw wrong(`the block reaches ${position}, but ${size}.`);
    }
    if (position === 0) return N;
    const [base] = reference.fetch(contig, position - 1, position);
    const letter = String.fromCharCode(base);
    const stated = record.text(REF)[0].toUpperCase();
    if (position === record.position && stated !== letter && /[ACGT]{2}/.test(stated + letter)) {
      throw wrong(
        `REF is "${stated}" but ${reference.name} has "${letter}" at ${contig}:${position}.`,
      );
    }
    return /[ACGT]/.test(letter) ? base : N;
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
