import { openReference, type Reference } from "../../formats/fasta/reference.ts";
import type { Shard } from "../../formats/shards/shard.ts";
import { InputError } from "../../runtime/errors.ts";
import type { DataSource } from "../../runtime/io/source.ts";
import { DEFAULT_SEED } from "../../runtime/random.ts";
import { threadCount, WorkerPool } from "../../runtime/threads/worker_pool.ts";
import { SampleGenome } from "../genome/sample_genome.ts";
import {
  checkSimulateOptions,
  chooseFragments,
  DEFAULT_COVERAGE,
  type SimulateOptions,
} from "../options.ts";
import {
  bytesPerRead,
  generate,
  type Generated,
  type GenerateJob,
  type ReadSettings,
} from "../sequencer/generate.ts";
import { defaultModel, readModel } from "../sequencer/model.ts";
import { drawPieces } from "../sequencer/qualities.ts";
import { QUANTILES } from "./fragments.ts";
import { type FragmentBatch, maxFragmentsPerBatch, planBatches } from "./plan.ts";
import { readTargets, type Targets, totalLength, withoutGaps } from "./targets.ts";

/** A batch's reads, and where they lie. */
export interface ReadBatch extends Generated, Pick<FragmentBatch, "completeBefore"> {
  readonly contig: GenerateJob["contig"];
}

/** What is still needed of a batch once its job has gone to a thread. */
type StartedJob =
  & Pick<FragmentBatch, "count" | "done" | "completeBefore">
  & Pick<GenerateJob, "contig" | "buffers">;

const WHOLE_JOB: Shard = { index: 1, count: 1 };

/**
 * A simulation whose inputs have been read and checked. It plans batches, and has threads make
 * them.
 */
export class ReadPipeline implements Disposable {
  readonly counts = { fragments: 0, errors: 0, readsInInsertions: 0 };

  static async open(
    source: DataSource,
    options: SimulateOptions,
    keepsTruthVcf: boolean = false,
  ): Promise<ReadPipeline> {
    checkSimulateOptions(options);
    const { bed, depthColumn, seed = DEFAULT_SEED, paired = true, signal } = options;
    // With a count, depths are only weights, so any will do.
    const coverage = options.coverage ?? (options.count ? 1 : DEFAULT_COVERAGE);
    const model = options.model ? await readModel(options.model) : defaultModel();
    const { readLength = model.qualities[0].length } = options;
    const quantiles = chooseFragments(options, model, readLength);
    const reference = await openReference(source, { signal });
    try {
      const asked = await readTargets(reference, bed, coverage, depthColumn);
      const targets = await withoutGaps(asked, reference, readLength, signal);
      if (targets.size === 0) {
        throw new InputError(
          `${reference.name}: no read of ${readLength} bases fits, ` +
            `since the regions are all N or their contigs too short.`,
        );
      }
      const genome = await SampleGenome.load(
        reference,
        targets,
        quantiles[QUANTILES - 1],
        options,
        keepsTruthVcf,
      );
      const pieces = (paired ? [0, 1] : [0]).map((mate) =>
        drawPieces(model.qualities[mate] ?? model.qualities[0], readLength, seed + mate)
      );
      const settings = {
        seed,
        sample: genome.name,
        readLength,
        quantiles,
        pieces,
        hasErrors: !options.errorFree,
      };
      return new ReadPipeline(
        reference,
        genome,
        targets,
        totalLength(asked) - totalLength(targets),
        settings,
        options,
      );
    } catch (error) {
      reference[Symbol.dispose]();
      throw error;
    }
  }

  private constructor(
    readonly reference: Reference,
    readonly genome: SampleGenome,
    readonly targets: Targets,
    /** The bases asked for that are in long runs of N, or on contigs shorter than a read. */
    readonly skippedBases: number,
    readonly settings: Omit<ReadSettings, "fastq" | "truth">,
    private readonly options: SimulateOptions,
  ) {}

  /**
   * The reads, batch by batch, in the reference's order. A batch's FASTQ lasts only until the next.
   */
  async *batches(outputs: Pick<ReadSettings, "fastq" | "truth">): AsyncGenerator<ReadBatch> {
    const { reference, counts } = this;
    const { shard = WHOLE_JOB, threads, signal, onProgress } = this.options;
    const settings = { ...this.settings, ...outputs };
    const { readLength, pieces: { length: mates } } = settings;
    const contigNumbers = new Map(reference.lengths.keys().map((name, i) => [name, i]));
    const plan = this.#batchesOf(shard);

    // Results come back in the order of their jobs, so the oldest of these belongs to the next one.
    const started: StartedJob[] = [];
    const spareBuffers: SharedArrayBuffer[] = [];
    const bufferSize = maxFragmentsPerBatch(readLength, mates) * mates * bytesPerRead(readLength);
    function* jobs(): Generator<GenerateJob> {
      for (const { load, contig: name, firstIndex, count, done, completeBefore } of plan) {
        const contig = {
          name,
          number: contigNumbers.get(name)!,
          length: reference.lengths.get(name)!,
        };
        const buffers = settings.fastq.map(() =>
          spareBuffers.pop() ?? new SharedArrayBuffer(bufferSize)
        );
        started.push({ contig, count, done, completeBefore, buffers });
        yield { settings, contig, firstIndex, count, slices: load(), buffers };
      }
    }

    const startWorker = (): Worker =>
      new Worker(new URL("../sequencer/worker.ts", import.meta.url), { type: "module" });
    using pool = new WorkerPool(threadCount(threads), startWorker, generate);
    for await (const generated of pool.stream(jobs())) {
      signal?.throwIfAborted();
      const { contig, completeBefore, done, count, buffers } = started.shift()!;
      counts.fragments += count;
      counts.errors += generated.errors;
      counts.readsInInsertions += generated.readsInInsertions;
      const doneOfShard = done * shard.count - shard.index + 1;
      onProgress?.({ stage: "simulating", done: doneOfShard, fragments: counts.fragments });
      yield { ...generated, contig, completeBefore };
      spareBuffers.push(...buffers);
    }
  }

  /** Every shard plans the whole job, and keeps the batches that start in its share of it. */
  *#batchesOf(shard: Shard): Generator<FragmentBatch> {
    const { reference, genome, targets, options: { count } } = this;
    const { quantiles, readLength, pieces: { length: mates } } = this.settings;
    for (
      const batch of planBatches({
        reference,
        genome,
        targets,
        quantiles,
        readLength,
        mates,
        count,
      })
    ) {
      const owner = 1 + Math.min(shard.count - 1, Math.floor(batch.done * shard.count));
      if (owner > shard.index) return;
      if (owner === shard.index) yield batch;
    }
  }

  [Symbol.dispose](): void {
    this.reference[Symbol.dispose]();
  }
}
