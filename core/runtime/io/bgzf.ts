/** BGZF: gzip in members of at most 64 KiB, each of which says how long it is. */
import { crc32, deflateRawSync, gunzipSync } from "node:zlib";
import { causeOf } from "../errors.ts";
import { WorkerPool } from "../threads/worker_pool.ts";
import { ByteWriter } from "./byte_writer.ts";
import type { Chunks } from "./compression.ts";

/** The empty block that closes a BGZF file: a cut between two blocks is valid gzip without it. */
export const BGZF_EOF_HEX = "1f8b08040000000000ff0600424302001b0003000000000000000000";
export const BLOCK_HEADER_SIZE = 18;
/** Every block that we write holds this much, but the last. */
const BLOCK_CONTENT_SIZE = 0xff00, MAX_BLOCK_SIZE = 1 << 16;
const JOB_SIZE = 8 * BLOCK_CONTENT_SIZE, DEFAULT_LEVEL = 4;

export interface BgzfJob {
  readonly bytes: Uint8Array;
  /** To compress. Without it, `bytes` are whole blocks that hold `size` bytes. */
  readonly level?: number;
  readonly size?: number;
}

export function isBgzf(head: Uint8Array, at: number = 0): boolean {
  return head[at] === 0x1f && head[at + 1] === 0x8b && head[at + 3] === 4 &&
    head[at + 12] === 0x42 && head[at + 13] === 0x43;
}

/** The stored size of the block at `at`. */
export function blockSize(bytes: Uint8Array, at: number): number {
  const size = bytes[at + 16] + 256 * bytes[at + 17] + 1;
  if (!isBgzf(bytes, at) || size < BGZF_EOF_HEX.length / 2) throw new Error("a block is not BGZF");
  return size;
}

/** The size of the content of the block that ends at `end`. */
export function contentSize(bytes: Uint8Array, end: number): number {
  const size = bytes[end - 4] +
    256 * (bytes[end - 3] + 256 * (bytes[end - 2] + 256 * bytes[end - 1]));
  if (size > MAX_BLOCK_SIZE) throw new Error("a BGZF block is too large");
  return size;
}

export function inflateBlocks(bytes: Uint8Array, size: number): Uint8Array {
  const content = gunzipSync(bytes, { chunkSize: size + 64, maxOutputLength: size + 1 });
  return new Uint8Array(content.buffer, content.byteOffset, content.length);
}

/** A damaged block is the input's fault, not the worker's, so it is a result: the cause. */
// deno-lint-ignore require-yield
export function* runBgzfJob({ bytes, level, size }: BgzfJob): Generator<void, Uint8Array | string> {
  if (level !== undefined) return deflateBlocks(bytes, level);
  try {
    return inflateBlocks(bytes, size!);
  } catch (error) {
    return causeOf(error);
  }
}

/** Where the blocks of a file start, which turns a place in its content into a virtual offset. */
export class BlockStarts {
  readonly #starts = [0];

  add(blocks: Uint8Array): void {
    for (let at = 0; at < blocks.length; at += blockSize(blocks, at)) {
      this.#starts.push(this.#starts.at(-1)! + blockSize(blocks, at));
    }
  }

  /** The block's start, times 65,536, plus the place within it. */
  virtualOffset(place: number): bigint {
    return BigInt(this.#starts[Math.floor(place / BLOCK_CONTENT_SIZE)]) << 16n |
      BigInt(place % BLOCK_CONTENT_SIZE);
  }
}

/** Compresses and decompresses on several threads. The bytes do not depend on how many. */
export class BgzfCodec implements Disposable {
  readonly #pool: WorkerPool<BgzfJob, Uint8Array | string>;

  constructor(threads: number) {
    const start = (): Worker =>
      new Worker(new URL("./bgzf_worker.ts", import.meta.url), { type: "module" });
    this.#pool = new WorkerPool(threads, start, runBgzfJob);
  }

  async *inflate(chunks: Chunks): AsyncGenerator<Uint8Array> {
    for await (const result of this.#pool.stream(inflateJobs(chunks))) {
      if (typeof result === "string") throw new Error(result);
      yield result;
    }
  }

  /** A whole BGZF file. `starts` learns where its blocks are. */
  async *deflate(
    chunks: Chunks,
    starts?: BlockStarts,
    level: number = DEFAULT_LEVEL,
  ): AsyncGenerator<Uint8Array> {
    for await (const result of this.#pool.stream(deflateJobs(chunks, level))) {
      starts?.add(result as Uint8Array);
      yield result as Uint8Array;
    }
    yield Uint8Array.fromHex(BGZF_EOF_HEX);
  }

  [Symbol.dispose](): void {
    this.#pool.close();
  }
}

/** `content` as blocks, without the one that ends a file. */
export function deflateBlocks(content: Uint8Array, level: number = DEFAULT_LEVEL): Uint8Array {
  const out = new ByteWriter(content.length >> 1), header = Uint8Array.fromHex(BGZF_EOF_HEX);
  for (let at = 0; at < content.length; at += BLOCK_CONTENT_SIZE) {
    const part = content.subarray(at, at + BLOCK_CONTENT_SIZE);
    let packed = deflateRawSync(part, { level, chunkSize: MAX_BLOCK_SIZE });
    if (packed.length > MAX_BLOCK_SIZE - 26) packed = deflateRawSync(part, { level: 0 });
    const last = BLOCK_HEADER_SIZE + packed.length + 8 - 1;
    out.copy(header, 0, BLOCK_HEADER_SIZE - 2);
    out.byte(last);
    out.byte(last >> 8);
    out.copy(packed);
    out.int32(crc32(part));
    out.int32(part.length);
  }
  return out.take();
}

async function* deflateJobs(chunks: Chunks, level: number): AsyncGenerator<BgzfJob> {
  let held = new ByteWriter(JOB_SIZE);
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length;) {
      held.copy(chunk, at, at = Math.min(chunk.length, at + JOB_SIZE - held.length));
      if (held.length < JOB_SIZE) continue;
      yield { bytes: held.bytes, level };
      held = new ByteWriter(JOB_SIZE);
    }
  }
  if (held.length > 0) yield { bytes: held.take(), level };
}

async function* inflateJobs(chunks: Chunks): AsyncGenerator<BgzfJob> {
  const held = new ByteWriter();
  for await (const chunk of chunks) {
    held.copy(chunk);
    let from = 0, to = 0, size = 0;
    const job = (): BgzfJob => {
      const made = { bytes: held.bytes.slice(from, to), size };
      [from, size] = [to, 0];
      return made;
    };
    while (to + BLOCK_HEADER_SIZE <= held.length && to + blockSize(held.bytes, to) <= held.length) {
      to += blockSize(held.bytes, to);
      size += contentSize(held.bytes, to);
      if (size >= JOB_SIZE) yield job();
    }
    if (to > from) yield job();
    held.bytes.copyWithin(0, to, held.length);
    held.length -= to;
  }
  if (held.length > 0) throw new Error("the last block is incomplete");
}
