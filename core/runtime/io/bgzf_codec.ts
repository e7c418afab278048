/** BGZF on several threads. A job is a few blocks. */
import { causeOf } from "../errors.ts";
import { fromHex } from "../platform/encodings.ts";
import { startThread, type Thread } from "../platform/threads.ts";
import { WorkerPool } from "../threads/worker_pool.ts";
import {
  BGZF_EOF_HEX,
  BLOCK_CONTENT_SIZE,
  BLOCK_HEADER_SIZE,
  blockSize,
  type BlockStarts,
  contentSize,
  DEFAULT_LEVEL,
  deflateBlocks,
  inflateBlocks,
} from "./bgzf.ts";
import { ByteWriter } from "./byte_writer.ts";
import type { Chunks } from "./chunks.ts";

const JOB_SIZE = 8 * BLOCK_CONTENT_SIZE;

export interface BgzfJob {
  readonly bytes: Uint8Array;
  /** To compress. Without it, `bytes` are whole blocks that hold `size` bytes. */
  readonly level?: number;
  readonly size?: number;
}

/** Returns the bytes, or why they are damaged. That is the input's fault, not the worker's. */
// deno-lint-ignore require-yield
export function* runBgzfJob({ bytes, level, size }: BgzfJob): Generator<void, Uint8Array | string> {
  if (level !== undefined) return deflateBlocks(bytes, level);
  try {
    return inflateBlocks(bytes, size!);
  } catch (error) {
    return causeOf(error);
  }
}

/** Compresses and decompresses on several threads. The bytes do not depend on how many. */
export class BgzfCodec implements Disposable {
  readonly #pool: WorkerPool<BgzfJob, Uint8Array | string>;
  /** Fresh memory costs a good part of compressing it, so a finished job's is used again. */
  readonly #spare: Uint8Array[] = [];

  constructor(threads: number) {
    const start = (): Thread => startThread(new URL("./bgzf_worker.ts", import.meta.url));
    this.#pool = new WorkerPool(threads, start, runBgzfJob);
  }

  async *inflate(chunks: Chunks): AsyncGenerator<Uint8Array> {
    for await (const result of this.#pool.stream(inflateJobs(chunks))) {
      if (typeof result === "string") throw new Error(result);
      yield result;
    }
  }

  /**
   * A whole BGZF file. `starts` learns where its blocks are. Each chunk is copied before the next
   * is asked for.
   */
  async *deflate(
    chunks: Chunks,
    starts?: BlockStarts,
    level: number = DEFAULT_LEVEL,
  ): AsyncGenerator<Uint8Array> {
    const buffers: JobBuffers = { inUse: [], spare: this.#spare };
    for await (const result of this.#pool.stream(deflateJobs(chunks, level, buffers))) {
      buffers.spare.push(buffers.inUse.shift()!);
      starts?.add(result as Uint8Array);
      yield result as Uint8Array;
    }
    yield fromHex(BGZF_EOF_HEX);
  }

  [Symbol.dispose](): void {
    this.#pool.close();
  }
}

interface JobBuffers {
  /** In the order of their jobs. */
  readonly inUse: Uint8Array[];
  readonly spare: Uint8Array[];
}

async function* deflateJobs(
  chunks: Chunks,
  level: number,
  { inUse, spare }: JobBuffers,
): AsyncGenerator<BgzfJob> {
  // A worker reads shared memory in place, and would get a copy of any other. Copying into it is
  // quick only from an equally aligned place, so the content is first gathered apart.
  const content = new ByteWriter();
  const takeJob = (): BgzfJob => {
    const shared = spare.pop() ?? new Uint8Array(new SharedArrayBuffer(JOB_SIZE));
    const bytes = shared.subarray(0, content.length);
    bytes.set(content.view());
    inUse.push(shared);
    content.length = 0;
    return { bytes, level };
  };
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length;) {
      const end = Math.min(chunk.length, at + JOB_SIZE - content.length);
      content.copy(chunk, at, end);
      at = end;
      if (content.length === JOB_SIZE) yield takeJob();
    }
  }
  if (content.length > 0) yield takeJob();
}

/** Cuts stored bytes at the ends of blocks. A block that a chunk leaves incomplete waits. */
async function* inflateJobs(chunks: Chunks): AsyncGenerator<BgzfJob> {
  const stored = new ByteWriter();
  const hasWholeBlock = (at: number): boolean =>
    at + BLOCK_HEADER_SIZE <= stored.length && at + blockSize(stored.bytes, at) <= stored.length;
  for await (const chunk of chunks) {
    stored.copy(chunk);
    let end = 0;
    while (hasWholeBlock(end)) {
      const start = end;
      let size = 0;
      while (size < JOB_SIZE && hasWholeBlock(end)) {
        end += blockSize(stored.bytes, end);
        size += contentSize(stored.bytes, end);
      }
      yield { bytes: stored.bytes.slice(start, end), size };
    }
    stored.dropFirst(end);
  }
  if (stored.length > 0) throw new Error("the last block is incomplete");
}
