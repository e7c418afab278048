import { openReference, type Reference } from "../../formats/fasta/reference.ts";
import { type Shard, shardRange } from "../../formats/shards/shard.ts";
import { InputError } from "../../runtime/errors.ts";
import type { DataSource } from "../../runtime/io/source.ts";
import { startThread, type Thread } from "../../runtime/platform/threads.ts";
import { threadCount, WorkerPool } from "../../runtime/threads/worker_pool.ts";
import type { SimulateOptions } from "../options.ts";
import { loadSimulation, type Simulation } from "../sampling/library.ts";
import { type FragmentBatch, Plan } from "../sampling/plan.ts";
import type { ReadModel } from "../sequencer/model.ts";
import {
  EXPECTED_NAME_SIZE,
  generate,
  type Generated,
  type GenerateJob,
  type ReadOutputs,
} from "./generate.ts";

/** A batch's reads, and where they lie. */
export interface ReadBatch extends Generated, Pick<FragmentBatch, "completeBefore"> {
  readonly contig: GenerateJob["contig"];
  /** Hands back the memory of `truth`, for a later batch. */
  releaseTruth(): void;
}

/** What is still needed of a batch once its job has gone to a thread. */
type StartedJob =
  & Pick<FragmentBatch, "count" | "completeBefore">
  & Pick<GenerateJob, "contig" | "buffers">;

export const WHOLE_JOB: Shard = { index: 1, count: 1 };

/**
 * A simulation whose inputs have been read and checked. It plans batches, and has threads make
 * them.
 */
export class ReadPipeline implements Disposable {
  readonly counts = { fragments: 0, bases: [0, 0], errors: 0, readsInInsertions: 0 };
  readonly reference: Reference;
  readonly plan: Plan;

  static async open(
    source: DataSource,
    model: ReadModel,
    options: SimulateOptions,
    keepsTruthVcf: boolean = false,
  ): Promise<ReadPipeline> {
    const reference = await openReference(source, { signal: options.signal });
    try {
      return new ReadPipeline(
        await loadSimulation(reference, model, options, keepsTruthVcf),
        options,
      );
    } catch (error) {
      reference[Symbol.dispose]();
      throw error;
    }
  }

  private constructor(readonly simulation: Simulation, private readonly options: SimulateOptions) {
    this.reference = simulation.library.reference;
    this.plan = new Plan(simulation.library);
    if (this.plan.expected === 0) {
      throw new InputError(
        "no read fits: the sample has no copy of the regions, or too short a one.",
      );
    }
  }

  get mates(): number {
    return this.simulation.instrument.mates.length;
  }

  /** About how much FASTQ text a fragment makes. */
  get bytesPerFragment(): number {
    return Math.ceil(2 * this.plan.meanBases) + this.mates * EXPECTED_NAME_SIZE;
  }

  /**
   * The reads, batch by batch, in the reference's order. A batch's FASTQ lasts only until the next.
   * Every shard plans the whole job, and keeps the batches that start in its share of it.
   */
  async *batches(outputs: ReadOutputs, shard: Shard = WHOLE_JOB): AsyncGenerator<ReadBatch> {
    const { reference, counts, plan, simulation: { instrument, library } } = this;
    const { threads, signal, onProgress } = this.options;
    const { key, shape, isEven, gcCurve } = library;
    const settings = { sampling: { key, shape, isEven, gcCurve }, instrument, outputs };
    const contigNumbers = new Map(reference.lengths.keys().map((name, i) => [name, i]));
    const [from, to] = shardRange(shard, plan.count);

    // Results come back in the order of their jobs, so the oldest of these belongs to the next one.
    const started: StartedJob[] = [];
    const spareBuffers: ArrayBufferLike[] = [];
    // Copying out of shared memory is slow, so a single thread does without.
    const Memory = threadCount(threads) === 1 ? ArrayBuffer : SharedArrayBuffer;
    const bufferSize = 2 * plan.fragmentsPerJob * this.bytesPerFragment;
    function* jobs(): Generator<GenerateJob> {
      for (const { load, contig: name, firstIndex, count, completeBefore } of plan.batches()) {
        if (firstIndex >= to) return;
        if (firstIndex < from) continue;
        const contig = {
          name,
          number: contigNumbers.get(name)!,
          length: reference.lengths.get(name)!,
        };
        const buffers = Array.from(
          { length: outputs.fastq.length + (outputs.truth ? 1 : 0) },
          () => spareBuffers.pop() ?? new Memory(bufferSize),
        );
        started.push({ contig, count, completeBefore, buffers });
        yield { ...settings, contig, firstIndex, count, slices: load(), buffers };
      }
    }

    const startWorker = (): Thread => startThread(new URL("./worker.ts", import.meta.url));
    using pool = new WorkerPool(threadCount(threads), startWorker, generate);
    for await (const generated of pool.stream(jobs())) {
      signal?.throwIfAborted();
      const { contig, completeBefore, count, buffers } = started.shift()!;
      counts.fragments += count;
      generated.counts.bases.forEach((bases, mate) => counts.bases[mate] += bases);
      counts.errors += generated.counts.errors;
      counts.readsInInsertions += generated.counts.readsInInsertions;
      const done = Math.min(1, counts.fragments / (to - from));
      onProgress?.({ stage: "simulating", done, fragments: counts.fragments });
      const releaseTruth = (): void =>
        void spareBuffers.push(...buffers.slice(outputs.fastq.length));
      yield { ...generated, contig, completeBefore, releaseTruth };
      spareBuffers.push(...buffers.slice(0, outputs.fastq.length));
    }
  }

  [Symbol.dispose](): void {
    this.reference[Symbol.dispose]();
  }
}
