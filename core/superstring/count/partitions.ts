import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { asBytes, release } from "../../runtime/io/chunks.ts";
import { Spool } from "../../runtime/io/spool.ts";
import type { KmerSettings } from "../options.ts";
import { type Goal, type Job, openPool, type Pool, type Results } from "./jobs.ts";
import { MemoryBudget } from "./memory.ts";
import { SequenceSink } from "./sequence_sink.ts";
import { PARTITIONS, type SplitJob, type SplitResult } from "./super_kmers.ts";

const CODES_PER_JOB = 1 << 20;
const JOBS_PER_THREAD = 2;
/** Small partitions are handed out together, up to about this many words. */
const WORDS_PER_JOB = 1 << 17;

/** What each super-k-mer is told apart by: nothing, the input that it is from, or its position. */
export type Labels = "none" | "inputs" | "positions";

/** One job's super-k-mers, by partition. */
interface Slice {
  readonly position: number;
  readonly starts: Int32Array;
}

/** Takes sequences, and keeps their k-mers in partitions, on disk where memory is short. */
export class Partitions extends SequenceSink implements Disposable {
  #pool: Pool;
  readonly #spool: Spool;
  readonly #slices: Slice[] = [];
  /** Per partition, in words. */
  readonly #sizes = new Float64Array(PARTITIONS);
  /** The input's number, or the position of the first waiting code. */
  #label = 0;

  constructor(
    readonly settings: KmerSettings,
    readonly budget: MemoryBudget,
    private readonly labels: Labels,
  ) {
    super(
      new ByteWriter(new SharedArrayBuffer((JOBS_PER_THREAD * budget.threads + 1) * CODES_PER_JOB)),
    );
    this.#pool = openPool(budget.threads);
    this.#spool = new Spool(budget.spoolBytes, settings.tempFolder);
  }

  override async flushIfDue(): Promise<void> {
    const batch = JOBS_PER_THREAD * this.#pool.threads * CODES_PER_JOB;
    if (this.codes.length >= batch) await this.#split(batch);
  }

  /** What follows gets the next label. */
  async nextInput(): Promise<void> {
    await this.finish();
    this.#label++;
  }

  /** Returns the memory that `run` needs to be free. */
  async finish(): Promise<number> {
    await this.#split(this.codes.length);
    this.codes.length = 0;
    return MemoryBudget.forPartition(this.#largestBytes);
  }

  /** After `finish`. It gives back the partitions' memory and stops the threads when it ends. */
  async *run<G extends Goal>(goal: G): AsyncGenerator<Results[G["goal"]]> {
    if (!this.budget.allowsThreads(this.#largestBytes)) {
      this.#pool.close();
      this.#pool = openPool(1);
    }
    for await (const result of this.#pool.stream(this.#jobs(goal))) {
      this.settings.signal?.throwIfAborted();
      yield result as Results[G["goal"]];
    }
    this[Symbol.dispose]();
  }

  [Symbol.dispose](): void {
    this.#pool.close();
    this.#spool[Symbol.dispose]();
  }

  get #largestBytes(): number {
    return Int32Array.BYTES_PER_ELEMENT * Math.max(...this.#sizes);
  }

  /** Passes on the k-mers within the first `count` codes. */
  async #split(count: number): Promise<void> {
    const { k, bothStrands, signal } = this.settings;
    const { codes, labels } = this;
    const addsPosition = labels === "positions";
    const jobs: SplitJob[] = [];
    for (let at = 0; at + k <= count; at += CODES_PER_JOB) {
      const part = codes.bytes.subarray(at, Math.min(count, at + CODES_PER_JOB + k - 1));
      const label = labels === "none" ? undefined : this.#label + (addsPosition ? at : 0);
      jobs.push({ kind: "split", k, bothStrands, codes: part, label, addsPosition });
    }
    for await (const result of this.#pool.map(jobs, signal)) this.#store(result as SplitResult);
    signal?.throwIfAborted();

    // The last k - 1 of those stay, since they begin k-mers that end later.
    const done = Math.max(0, count - (k - 1));
    codes.bytes.copyWithin(0, done, codes.length);
    codes.length -= done;
    if (addsPosition) this.#label += done;
  }

  #store({ words, starts }: SplitResult): void {
    this.#slices.push({ position: this.#spool.append(asBytes(words)), starts });
    for (let i = 0; i < PARTITIONS; i++) this.#sizes[i] += starts[i + 1] - starts[i];
    release(words);
  }

  *#jobs(goal: Goal): Generator<Job> {
    const { k, bothStrands } = this.settings;
    for (let first = 0, size = 0, last = 1; last <= PARTITIONS; last++) {
      size += this.#sizes[last - 1];
      if (size === 0 || (size < WORDS_PER_JOB && last < PARTITIONS)) continue;
      const words = this.#gather(first, last, size);
      yield {
        kind: "partition",
        k,
        bothStrands,
        hasLabels: this.labels !== "none",
        words,
        ...goal,
      };
      // By now the job is done, or a worker has its copy.
      release(words);
      first = last;
      size = 0;
    }
  }

  #gather(first: number, last: number, size: number): Int32Array {
    const words = new Int32Array(size);
    let at = 0;
    for (const { position, starts } of this.#slices) {
      const part = words.subarray(at, at + starts[last] - starts[first]);
      this.#spool.readInto(position + words.BYTES_PER_ELEMENT * starts[first], asBytes(part));
      at += part.length;
    }
    return words;
  }
}
