import { decompress, startsWith } from "./compression.ts";
import { causeOf, InputError } from "./errors.ts";

/**
 * Bytes to read: a file's path (`"-"` is standard input) or `file:` URL, the bytes themselves, or
 * a stream. Compression and text encoding are recognised from the content.
 */
export type DataSource = string | URL | Uint8Array | ReadableStream<Uint8Array>;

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
}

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
  const isPath = typeof source === "string" || source instanceof URL;
  const name = source === "-" ? "standard input" : isPath ? String(source) : role;
  const raw = rawChunks(source, name, options);
  try {
    let input = await peek(name, raw);
    for (let layer = 0; layer < MAX_LAYERS; layer++) {
      const inner = decompress(name, input.head, input.chunks);
      if (!inner) break;
      input = await peek(name, inner);
    }
    const utf16 = utf16Encoding(input.head);
    if (utf16) input = await peek(name, toUtf8(input.chunks, utf16));
    else if (startsWith(input.head, [0xef, 0xbb, 0xbf])) input = await peek(name, input.chunks, 3);
    return await read(input);
  } catch (error) {
    options.signal?.throwIfAborted();
    throw error;
  } finally {
    // Not awaited: a pipe with a read under way would hold up the error until its writer ends.
    raw.return(undefined).catch(() => {});
  }
}

/** All the bytes of an input. */
export async function readAll(input: Input): Promise<Uint8Array> {
  return concatenate(await Array.fromAsync(input.chunks));
}

export function concatenate(parts: readonly Uint8Array[]): Uint8Array {
  if (parts.length === 1) return parts[0];
  const whole = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  parts.reduce((at, part) => (whole.set(part, at), at + part.length), 0);
  return whole;
}

async function* rawChunks(
  source: DataSource,
  name: string,
  { signal, onBytes }: InputOptions,
): AsyncGenerator<Uint8Array> {
  const chunks = source instanceof Uint8Array
    ? [source]
    : source instanceof ReadableStream
    ? source
    : fileChunks(source);
  try {
    for await (const chunk of chunks) {
      signal?.throwIfAborted();
      onBytes?.(chunk.length);
      yield chunk;
    }
  } catch (error) {
    throw new InputError(`cannot read ${name}: ${causeOf(error)}`, { cause: error });
  }
}

async function* fileChunks(path: string | URL): AsyncGenerator<Uint8Array> {
  const file = path === "-" ? undefined : await Deno.open(path);
  try {
    for (let buffer = new Uint8Array(0);;) {
      if (buffer.length < READ_SIZE / 4) buffer = new Uint8Array(READ_SIZE);
      const count = await (file ?? Deno.stdin).read(buffer);
      if (count === null) return;
      yield buffer.subarray(0, count);
      buffer = buffer.subarray(count);
    }
  } finally {
    file?.close();
  }
}

async function peek(
  name: string,
  source: AsyncIterable<Uint8Array>,
  skip: number = 0,
): Promise<Input> {
  const iterator = source[Symbol.asyncIterator](), first: Uint8Array[] = [];
  for (let size = 0; size < HEAD_SIZE;) {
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
  return { name, head: start.subarray(0, HEAD_SIZE), chunks: chunks() };
}

/** Our text formats all start in ASCII, so UTF-16 shows even without a byte-order mark. */
function utf16Encoding([a, b, c, d]: Uint8Array): string | undefined {
  if ((a === 0xff && b === 0xfe) || (a > 0 && b === 0 && c > 0 && d === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b > 0 && c === 0 && d > 0)) return "utf-16be";
  return undefined;
}

async function* toUtf8(
  chunks: AsyncIterable<Uint8Array>,
  encoding: string,
): AsyncGenerator<Uint8Array> {
  const decoder = new TextDecoder(encoding), encoder = new TextEncoder();
  for await (const chunk of chunks) yield encoder.encode(decoder.decode(chunk, { stream: true }));
  yield encoder.encode(decoder.decode());
}
