import { causeOf, formatBytes, InputError } from "../errors.ts";
import { fileSystem } from "../platform/file_system.ts";
import type { BgzfCodec } from "./bgzf_codec.ts";
import { type Chunks, concatenate, startsWith } from "./chunks.ts";
import { decompress } from "./compression.ts";
import { guardExpansion, LIMITS } from "./limits.ts";
import { type DataSource, nameOf } from "./source.ts";

/** An opened source, decompressed, and in UTF-8 without a byte-order mark if it is text. */
export interface Input {
  /** What to call it in messages. */
  readonly name: string;
  /** The first bytes, for telling formats apart. `chunks` starts with them too. */
  readonly head: Uint8Array;
  readonly chunks: AsyncIterable<Uint8Array>;
}

export interface InputOptions {
  signal?: AbortSignal;
  /** Told the number of further bytes read, before decompression. */
  onBytes?: (count: number) => void;
  /** About how many bytes to hold at a time. Lower it when many inputs are open at once. */
  chunkSize?: number;
  /** Decompresses BGZF on its threads. */
  codec?: BgzfCodec;
}

export const BYTE_ORDER_MARK = [0xef, 0xbb, 0xbf];
const READ_SIZE = 1 << 18;
const HEAD_SIZE = 1024;
/** A file that was compressed twice is common; more layers than this are not. */
const MAX_LAYERS = 3;

/** Opens a source, hands it to `read`, and closes it. `role` names a source that has no path. */
export async function withInput<T>(
  source: DataSource,
  role: string,
  read: (input: Input) => Promise<T>,
  options: InputOptions = {},
): Promise<T> {
  try {
    using input = await openInput(source, role, options);
    return await read(input);
  } catch (error) {
    options.signal?.throwIfAborted();
    throw error;
  }
}

/** Like `withInput`, for a caller that closes the input itself. */
export async function openInput(
  source: DataSource,
  role: string,
  options: InputOptions = {},
): Promise<Input & Disposable> {
  const name = nameOf(source, role);
  const stored = { bytes: 0 };
  const onBytes = (count: number): void => {
    stored.bytes += count;
    options.onBytes?.(count);
  };
  const raw = rawChunks(source, name, { ...options, onBytes });
  const layers = [raw];
  const close = (): void => {
    // This does not wait: a pipe with a read under way would hold up an error until its writer
    // ends.
    for (const layer of layers) layer.return(undefined).catch(() => {});
  };

  try {
    let input = await peek(name, raw);
    for (let layer = 0; layer < MAX_LAYERS; layer++) {
      const inner = decompress(name, input.head, input.chunks, options);
      if (!inner) break;
      layers.push(inner);
      input = await peek(name, guardExpansion(name, inner, stored));
    }
    return { ...await asPlainUtf8(input), [Symbol.dispose]: close };
  } catch (error) {
    close();
    throw error;
  }
}

async function asPlainUtf8(input: Input): Promise<Input> {
  const { name, head, chunks } = input;
  const utf16 = utf16Encoding(head);
  if (utf16) return await peek(name, toUtf8(chunks, utf16));
  if (startsWith(head, BYTE_ORDER_MARK)) return await peek(name, chunks, BYTE_ORDER_MARK.length);
  return input;
}

/** The same input, none of which has been read yet, with up to `size` bytes in its `head`. */
export function withLongerHead({ name, chunks }: Input, size: number): Promise<Input> {
  return peek(name, chunks, 0, size);
}

/** All the bytes of an input, of which there may be at most `limit`. */
export async function readAll(input: Input, limit: number = LIMITS.wholeFile): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of input.chunks) {
    size += chunk.length;
    if (size > limit) {
      throw new InputError(
        `${input.name}: such a file may hold at most ${formatBytes(limit)}, and this holds more.`,
      );
    }
    parts.push(chunk);
  }
  return concatenate(parts);
}

/** Undefined unless the bytes are a JSON object. */
export function parseJson(bytes: Uint8Array): Record<string, unknown> | undefined {
  try {
    const value = JSON.parse(new TextDecoder().decode(bytes));
    return typeof value === "object" && value !== null ? value : undefined;
  } catch {
    return undefined;
  }
}

async function* rawChunks(
  source: DataSource,
  name: string,
  { signal, onBytes, chunkSize = READ_SIZE }: InputOptions,
): AsyncGenerator<Uint8Array> {
  try {
    for await (const chunk of chunksOf(source, chunkSize)) {
      signal?.throwIfAborted();
      onBytes?.(chunk.length);
      yield chunk;
    }
  } catch (error) {
    signal?.throwIfAborted();
    throw new InputError(`cannot read ${name}: ${causeOf(error)}`, { cause: error });
  }
}

function chunksOf(source: DataSource, size: number): Chunks {
  if (source instanceof Uint8Array) return slices(source, size);
  return source instanceof ReadableStream ? source : fileChunks(source, size);
}

function* slices(bytes: Uint8Array, size: number): Generator<Uint8Array> {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

async function* fileChunks(path: string | URL, size: number): AsyncGenerator<Uint8Array> {
  const file = path === "-" ? undefined : await fileSystem.open(path);
  let buffer = new Uint8Array(0);
  let ahead: Promise<number | null> | undefined;
  const read = (): Promise<number | null> => {
    // A pipe gives little at a time, so the unused rest of a buffer serves the next read.
    if (buffer.length < size / 4) buffer = new Uint8Array(size);
    return (file ?? fileSystem.stdin).read(buffer);
  };
  try {
    // A regular file's next chunk is read while this one is used. A pipe's might never come.
    const readsAhead = file && (await file.stat()).isFile;
    for (;;) {
      const count = await (ahead ?? read());
      if (count === null) return;
      const chunk = buffer.subarray(0, count);
      buffer = buffer.subarray(count);
      if (readsAhead) {
        ahead = read();
        // A failure is thrown when the chunk is awaited, and must not count as unhandled before
        // then.
        ahead.catch(() => {});
      }
      yield chunk;
    }
  } finally {
    await ahead?.catch(() => {});
    file?.close();
  }
}

/** Reads the head of `source`, less its first `skip` bytes, without taking it from the chunks. */
async function peek(
  name: string,
  source: AsyncIterable<Uint8Array>,
  skip: number = 0,
  headSize: number = HEAD_SIZE,
): Promise<Input> {
  const iterator = source[Symbol.asyncIterator]();
  const first: Uint8Array[] = [];
  for (let size = 0; size < headSize;) {
    const { done, value } = await iterator.next();
    if (done) break;
    first.push(value);
    size += value.length;
  }
  const start = concatenate(first).subarray(skip);
  async function* chunks(): AsyncGenerator<Uint8Array> {
    yield start;
    yield* { [Symbol.asyncIterator]: (): AsyncIterator<Uint8Array> => iterator };
  }
  return { name, head: start.subarray(0, headSize), chunks: chunks() };
}

/** Our text formats all start in ASCII, so UTF-16 shows even without a byte-order mark. */
export function utf16Encoding([a, b, c, d]: Uint8Array): string | undefined {
  if ((a === 0xff && b === 0xfe) || (a > 0 && b === 0 && c > 0 && d === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b > 0 && c === 0 && d > 0)) return "utf-16be";
  return undefined;
}

async function* toUtf8(
  chunks: AsyncIterable<Uint8Array>,
  encoding: string,
): AsyncGenerator<Uint8Array> {
  const decoder = new TextDecoder(encoding);
  const encoder = new TextEncoder();
  for await (const chunk of chunks) yield encoder.encode(decoder.decode(chunk, { stream: true }));
  yield encoder.encode(decoder.decode());
}
