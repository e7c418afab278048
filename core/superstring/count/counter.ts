import { CODE_OF_BYTE, NOT_A_BASE } from "../../formats/bases.ts";
import { SPACE } from "../../runtime/io/lines.ts";
import type { KmerSettings } from "../options.ts";
import { BUCKETS, hashOf, type Job, type Pool, type SpreadJob } from "./jobs.ts";
import { comparePrefixes, type Kmers, widthOf } from "./kmers.ts";
import type { MemoryBudget } from "./memory.ts";

const MIN_BATCH_SIZE = 1 << 20;
const JOB_SIZE = 1 << 18;
/** A column up to this size is allocated as it grows. */
const SMALL_COLUMN = 1 << 22;

/**
 * Shared memory that grows. Untouched pages cost nothing, so past a small size it takes its limit
 * at once.
 */
class SharedColumn {
  buffer = new SharedArrayBuffer(0);

  constructor(private readonly limit: number) {}

  reserve(bytes: number, kept: number): SharedArrayBuffer {
    if (bytes <= this.buffer.byteLength) return this.buffer;
    const old = new Uint8Array(this.buffer, 0, kept);
    const size = bytes < SMALL_COLUMN ? 2 * bytes : Math.max(2 * bytes, this.limit);
    this.buffer = new SharedArrayBuffer(8 * Math.ceil(size / 8));
    new Uint8Array(this.buffer).set(old);
    return this.buffer;
  }
}

/**
 * Collects the distinct k-mers of sequences. Bases wait until they are half as many as the k-mers
 * so far; then their k-mers are sorted on all threads, and the new ones are merged into the set.
 */
export class KmerCounter {
  /** How many letters were not bases. */
  otherLetters = 0;
  #count = 0;
  /** Once the set is too large, only a sample of it is counted on, to say how large. */
  #skipBits = 0;
  #codes: Uint8Array = new Uint8Array(0);
  #waiting = 0;
  readonly #width: number;
  readonly #columns: Record<"codes" | "set" | "batch" | "setCounts" | "batchCounts", SharedColumn>;

  constructor(
    private readonly settings: KmerSettings,
    private readonly budget: MemoryBudget,
    private readonly pool: Pool,
  ) {
    const width = widthOf(settings.k);
    const maxKmers = Math.min(budget.capacity, 2 ** 28) + 2 * MIN_BATCH_SIZE;
    this.#width = width;
    this.#columns = {
      codes: new SharedColumn(maxKmers),
      set: new SharedColumn(8 * width * maxKmers),
      batch: new SharedColumn(Math.max(4 * width, 8) * maxKmers),
      setCounts: new SharedColumn(4 * maxKmers),
      batchCounts: new SharedColumn(2 * maxKmers),
    };
  }

  get kmers(): Kmers {
    const width = this.#width;
    const count = this.#count;
    return {
      k: this.settings.k,
      width,
      count,
      words: new Int32Array(this.#columns.set.buffer, 0, count * width),
    };
  }

  /** More letters of the current sequence. Blanks among them are passed over. */
  add(bytes: Uint8Array, from: number, to: number): void {
    const codes = this.#room(to - from);
    let at = this.#waiting;
    for (let i = from; i < to; i++) {
      const code = CODE_OF_BYTE[bytes[i]];
      codes[at++] = code;
      if (code !== NOT_A_BASE) continue;
      if (bytes[i] <= SPACE) at--;
      else this.otherLetters++;
    }
    this.#waiting = at;
  }

  endSequence(): void {
    this.#room(1)[this.#waiting++] = NOT_A_BASE;
  }

  /** Call now and then, to keep the waiting bases few. */
  async countIfDue(): Promise<void> {
    if (this.#waiting >= Math.max(MIN_BATCH_SIZE, this.#count / 2)) await this.#countWaiting();
  }

  /** The k-mers that came often enough, the lesser strand of each. */
  async finish(): Promise<Kmers> {
    await this.#countWaiting();
    if (this.#skipBits !== 0) {
      // This throws, with an estimate of the whole set from the sample.
      this.budget.spareBytes(
        Math.max(this.#count * (this.#skipBits + 1), this.budget.capacity + 1),
      );
    }
    const { minCount } = this.settings;
    const counts = new Uint16Array(this.#columns.setCounts.buffer);
    if (minCount > 1) this.#keep((index) => counts[index] >= minCount);
    return this.kmers;
  }

  /** After `finish`: adds each k-mer's reverse complement. */
  async addComplements(): Promise<Kmers> {
    const { words, width } = this.kmers;
    const parts: Int32Array[] = [];
    for (let at = 0; at < words.length; at += JOB_SIZE * width) {
      parts.push(words.subarray(at, at + JOB_SIZE * width));
    }
    await this.#merge(parts, false);
    return this.kmers;
  }

  /** Zeros in shared memory, in place of the batch. No k-mers can be added afterwards. */
  recycle(length: number): Int32Array {
    return new Int32Array(this.#columns.batch.reserve(4 * length, 0), 0, length).fill(0);
  }

  #room(extra: number): Uint8Array {
    if (this.#waiting + extra <= this.#codes.length) return this.#codes;
    this.#codes = new Uint8Array(this.#columns.codes.reserve(this.#waiting + extra, this.#waiting));
    return this.#codes;
  }

  async #countWaiting(): Promise<void> {
    const { k, minCount } = this.settings;
    const waiting = this.#waiting;
    const parts: Uint8Array[] = [];
    for (let at = 0; at + k <= waiting; at += JOB_SIZE) {
      parts.push(this.#codes.subarray(at, Math.min(waiting, at + JOB_SIZE + k - 1)));
    }
    await this.#merge(parts, minCount > 1);

    // The last k - 1 bases stay, since they begin k-mers that end in the next batch.
    this.#waiting = Math.min(waiting, k - 1);
    this.#codes.copyWithin(0, waiting - this.#waiting, waiting);
    while (this.#count > this.budget.capacity && this.#skipBits < 2 ** 30) {
      // The set does not fit, so from now on only half as many hashes are counted.
      const { words, width } = this.kmers;
      const skipBits = 2 * this.#skipBits + 1;
      this.#skipBits = skipBits;
      this.#keep((index) => (hashOf(words, index * width, width) & skipBits) === 0);
    }
  }

  /** Adds the sources' k-mers to the set: a counting sort into buckets, then a sort of each. */
  async #merge(sources: SpreadJob["source"][], isCounted: boolean): Promise<void> {
    const { k, bothStrands } = this.settings;
    const width = this.#width;
    const columns = this.#columns;
    const spread = { kind: "spread", k, bothStrands, skipBits: this.#skipBits } as const;
    const cursors = await this.#run(
      sources.map((source) => ({ ...spread, source, cursors: new Int32Array(BUCKETS) })),
    );
    const starts = countsToCursors(cursors);
    const size = starts[BUCKETS];
    const batch = new Int32Array(columns.batch.reserve(4 * width * size, 0), 0, width * size);
    await this.#run(
      sources.map((source, i) => ({ ...spread, source, cursors: cursors[i], batch })),
    );

    const counts = isCounted
      ? [
        new Uint16Array(columns.setCounts.reserve(2 * (this.#count + size), 2 * this.#count)),
        new Uint16Array(columns.batchCounts.reserve(2 * size, 0)),
      ] as const
      : undefined;
    const sorts: Job[] = [];
    const set = this.kmers;
    for (let first = 0, last = 1; last <= BUCKETS; last++) {
      if (last < BUCKETS && starts[last] - starts[first] < JOB_SIZE) continue;
      sorts.push({ kind: "sort", set, batch, counts, starts: starts.slice(first, last + 1) });
      first = last;
    }
    this.#insert(batch, starts, (await this.#run(sorts)).flatMap((kept) => [...kept]), counts);
  }

  /** Merges from the back, so that the set needs no second copy. */
  #insert(
    batch: Int32Array,
    starts: Int32Array,
    kept: number[],
    counts?: readonly [Uint16Array, Uint16Array],
  ): void {
    const { k } = this.settings;
    const width = this.#width;
    const total = kept.reduce((a, b) => a + b, this.#count);
    const words = new Int32Array(
      this.#columns.set.reserve(4 * width * total, 4 * width * this.#count),
      0,
      width * total,
    );
    let old = this.#count - 1;
    let to = total - 1;
    for (let bucket = BUCKETS - 1; bucket >= 0; bucket--) {
      for (let fresh = starts[bucket] + kept[bucket] - 1; fresh >= starts[bucket]; to--) {
        const isOld = old >= 0 && comparePrefixes(words, old * width, batch, fresh * width, k) > 0;
        const source = isOld ? words : batch;
        const from = isOld ? old-- : fresh--;
        for (let w = 0; w < width; w++) words[to * width + w] = source[from * width + w];
        if (counts) counts[0][to] = counts[isOld ? 0 : 1][from];
      }
    }
    this.#count = total;
  }

  #keep(isKept: (index: number) => boolean): void {
    const { words, width, count } = this.kmers;
    this.#count = 0;
    for (let index = 0; index < count; index++) {
      if (!isKept(index)) continue;
      for (let w = 0; w < width; w++) words[this.#count * width + w] = words[index * width + w];
      this.#count++;
    }
  }

  async #run(jobs: Job[]): Promise<Int32Array[]> {
    const results = await Array.fromAsync(this.pool.map(jobs, this.settings.signal));
    this.settings.signal?.throwIfAborted();
    return results;
  }
}

/**
 * Turns each job's count per bucket into the place where it writes. Returns the buckets' starts.
 */
function countsToCursors(jobs: readonly Int32Array[]): Int32Array {
  const starts = new Int32Array(BUCKETS + 1);
  let at = 0;
  for (let bucket = 0; bucket < BUCKETS; bucket++) {
    for (const cursors of jobs) {
      const count = cursors[bucket];
      cursors[bucket] = at;
      at += count;
    }
    starts[bucket + 1] = at;
  }
  return starts;
}
