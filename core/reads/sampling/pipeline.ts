import { openReference, type Reference } from "../../formats/fasta/reference.ts";
import { InputError } from "../../runtime/errors.ts";
import type { DataSource } from "../../runtime/io/input.ts";
import { DEFAULT_SEED } from "../../runtime/random.ts";
import { threadCount, WorkerPool } from "../../runtime/threads/worker_pool.ts";
import { SampleGenome } from "../genome/sample_genome.ts";
import {
  checkOptions,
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

/** A run whose inputs have been read and checked. */
export class ReadPipeline implements Disposable {
  readonly counts = { fragments: 0, errors: 0, readsInInsertions: 0 };

  static async open(
    source: DataSource,
    options: SimulateOptions,
    keepsTruthVcf: boolean = false,
  ): Promise<ReadPipeline> {
    checkOptions(options);
    const {
      bed,
      depthColumn,
      count,
      coverage = count ? 1 : DEFAULT_COVERAGE,
      seed = DEFAULT_SEED,
      paired = true,
      signal,
    } = options;
    const model = options.model ? await readModel(options.model) : defaultModel();
    const { readLength = model.qualities[0].length } = options,
      quantiles = chooseFragments(options, model, readLength);
    const reference = await openReference(source, { signal });
    try {
      const asked = await readTargets(reference, bed, coverage, depthColumn),
        targets = await withoutGaps(asked, reference, readLength, signal);
      if (targets.size === 0) {
        throw new InputError(
          `${reference.name}: no read of ${readLength} bases fits, since the regions are all N or their contigs too short.`,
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
      const recipe = {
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
        recipe,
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
    readonly recipe: Omit<ReadSettings, "fastq" | "truth">,
    private readonly options: SimulateOptions,
  ) {}

  /**
   * The reads, batch by batch, in the reference's order. A batch's FASTQ lasts only until the next.
   */
  async *batches(outputs: Pick<ReadSettings, "fastq" | "truth">): AsyncGenerator<ReadBatch> {
    const {
      reference,
      options: { count, shard = { index: 1, count: 1 }, threads, signal, onProgress },
      counts: tally,
    } = this;
    const recipe = { ...this.recipe, ...outputs },
      numbers = new Map(reference.lengths.keys().map((name, i) => [name, i]));
    const plan = planBatches({
      ...this as ReadPipeline,
      ...recipe,
      mates: recipe.pieces.length,
      count,
    });
    const started:
      (Omit<FragmentBatch, "load" | "contig"> & Pick<GenerateJob, "contig" | "buffers">)[] = [];
    const spare: SharedArrayBuffer[] = [],
      room = maxFragmentsPerBatch(recipe.readLength, recipe.pieces.length) * recipe.pieces.length *
        bytesPerRead(recipe.readLength);
    function* jobs(): Generator<GenerateJob> {
      for (const { load, contig: name, ...batch } of plan) {
        const owner = 1 + Math.min(shard.count - 1, Math.floor(batch.done * shard.count));
        if (owner > shard.index) return;
        if (owner < shard.index) continue;
        const contig = { name, number: numbers.get(name)!, length: reference.lengths.get(name)! };
        const buffers = recipe.fastq.map(() => spare.pop() ?? new SharedArrayBuffer(room));
        started.push({ ...batch, contig, buffers });
        yield {
          settings: recipe,
          contig,
          firstIndex: batch.firstIndex,
          count: batch.count,
          slices: load(),
          buffers,
        };
      }
    }
    const pool = new WorkerPool(
      threadCount(threads),
      () => new Worker(new URL("../sequencer/worker.ts", import.meta.url), { type: "module" }),
      generate,
    );
    try {
      for await (const generated of pool.stream(jobs())) {
        signal?.throwIfAborted();
        const { contig, completeBefore, done, count, buffers } = started.shift()!;
        tally.fragments += count;
        tally.errors += generated.errors;
        tally.readsInInsertions += generated.readsInInsertions;
        onProgress?.({ done: done * shard.count - shard.index + 1, fragments: tally.fragments });
        yield { ...generated, contig, completeBefore };
        spare.push(...buffers);
      }
    } finally {
      pool.close();
    }
  }

  [Symbol.dispose](): void {
    this.reference[Symbol.dispose]();
  }
}
