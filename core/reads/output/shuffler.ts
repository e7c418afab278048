import { type Shard, shardRange } from "../../formats/shards/shard.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { concatenate } from "../../runtime/io/chunks.ts";
import { LF } from "../../runtime/io/lines.ts";
import { ScratchFile } from "../../runtime/io/scratch.ts";
import type { Random } from "../../runtime/random.ts";
import { Random128 } from "../../runtime/random128.ts";
import { type ReadPipeline, WHOLE_JOB } from "../pipeline/pipeline.ts";

/** About how much text a bucket has, and how much is held before it goes to the disk. */
const BUCKET_BYTES = 64 << 20;
/** So that a small job too can be divided among shards. */
const MIN_BUCKETS = 256;
const LINES_PER_READ = 4;

/**
 * Puts fragments in a random order in bounded memory. Each goes to a random bucket, and each bucket
 * is then shuffled by itself. A shard is given all the fragments, and keeps those of its buckets.
 */
export class Shuffler implements Disposable {
  readonly #scratch = new ScratchFile();
  readonly #random: Random;
  readonly #bucketCount: number;
  readonly #firstBucket: number;
  /** Per bucket: the latest fragments, and the start and size of each earlier part on the disk. */
  readonly #buckets: { held: ByteWriter; parts: number[] }[];
  readonly #linesPerFile: number;
  #heldBytes = 0;

  /** A fragment's reads are all in one file, or each in its own. */
  constructor(
    private readonly pipeline: ReadPipeline,
    private readonly files: number,
    shard: Shard = WHOLE_JOB,
  ) {
    const bytes = pipeline.plan.count * pipeline.bytesPerFragment;
    this.#bucketCount = Math.max(MIN_BUCKETS, Math.ceil(bytes / BUCKET_BYTES));
    const [from, to] = shardRange(shard, this.#bucketCount);
    this.#firstBucket = from;
    this.#buckets = Array.from(
      { length: to - from },
      () => ({ held: new ByteWriter(), parts: [] }),
    );
    this.#linesPerFile = LINES_PER_READ * pipeline.mates / files;
    this.#random = new Random128(pipeline.simulation.library.key, "buckets");
  }

  /** Takes a batch's text for each file. */
  add(texts: readonly Uint8Array[]): void {
    for (const starts = texts.map(() => 0); starts[0] < texts[0].length;) {
      const bucket = this.#buckets[this.#random.below(this.#bucketCount) - this.#firstBucket];
      texts.forEach((text, file) => {
        const end = this.#fragmentEnd(text, starts[file]);
        bucket?.held.copy(text, starts[file], end);
        if (bucket) this.#heldBytes += end - starts[file];
        starts[file] = end;
      });
    }
    if (this.#heldBytes < BUCKET_BYTES) return;
    for (const { held, parts } of this.#buckets) {
      parts.push(this.#scratch.append(held.view()), held.length);
      held.length = 0;
    }
    this.#heldBytes = 0;
  }

  /** Per bucket that is not empty, the text for each file. */
  *buckets(): Generator<Uint8Array[]> {
    for (const [i, { held, parts }] of this.#buckets.entries()) {
      const stored: Uint8Array[] = [];
      for (let at = 0; at < parts.length; at += 2) {
        stored.push(this.#scratch.read(parts[at], parts[at + 1]));
      }
      const text = concatenate([...stored, held.view()]);
      const { key } = this.pipeline.simulation.library;
      if (text.length > 0) {
        yield this.#shuffle(text, new Random128(key, "bucket", this.#firstBucket + i));
      }
    }
  }

  [Symbol.dispose](): void {
    this.#scratch[Symbol.dispose]();
  }

  #shuffle(text: Uint8Array, random: Random): Uint8Array[] {
    const { files } = this;
    const bounds = [0];
    while (bounds.at(-1)! < text.length) bounds.push(this.#fragmentEnd(text, bounds.at(-1)!));
    const outs = Array.from(
      { length: files },
      () => new ByteWriter(Math.ceil(text.length / files)),
    );
    for (const fragment of random.order((bounds.length - 1) / files)) {
      outs.forEach((out, file) => {
        out.copy(text, bounds[fragment * files + file], bounds[fragment * files + file + 1]);
      });
    }
    return outs.map((out) => out.view());
  }

  #fragmentEnd(text: Uint8Array, start: number): number {
    let end = start;
    for (let line = 0; line < this.#linesPerFile; line++) end = text.indexOf(LF, end) + 1;
    return end;
  }
}
