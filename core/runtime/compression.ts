import { once } from "node:events";
import type { Transform } from "node:stream";
import { createGunzip, createGzip } from "node:zlib";
import { causeOf, CoppiceError, InputError } from "./errors.ts";

export type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

const CHUNK_SIZE = 1 << 18;
/** On trees, 5% larger than the default level and over a third quicker. */
const GZIP_LEVEL = 4;

const DECODERS: readonly [string, number[], (chunks: Chunks) => AsyncIterable<Uint8Array>][] = [
  // `DecompressionStream` fails on gzip files of several members, which every BGZF file is.
  ["gzip", [0x1f, 0x8b], (chunks) => pipe(chunks, createGunzip({ chunkSize: CHUNK_SIZE }))],
  ["xz", [0xfd, 0x37, 0x7a, 0x58, 0x5a, 0x00], decodeXz],
];

/** The empty block that closes a BGZF file: a cut between two blocks is valid gzip without it. */
const BGZF_END = "1f8b08040000000000ff0600424302001b0003000000000000000000";

export function startsWith(bytes: Uint8Array, prefix: ArrayLike<number>): boolean {
  for (let i = 0; i < prefix.length; i++) if (bytes[i] !== prefix[i]) return false;
  return true;
}

/** The content of `chunks`, whose first bytes are `head`; undefined if it is not compressed. */
export function decompress(
  name: string,
  head: Uint8Array,
  chunks: AsyncIterable<Uint8Array>,
): AsyncIterable<Uint8Array> | undefined {
  const found = DECODERS.find(([, magic]) => startsWith(head, magic));
  if (!found) return undefined;
  const [format, , decode] = found;
  const isBgzf = format === "gzip" && head[3] === 4 && head[12] === 0x42 && head[13] === 0x43;
  return (async function* (): AsyncGenerator<Uint8Array> {
    try {
      yield* decode(isBgzf ? requireBgzfEnd(chunks) : chunks);
    } catch (error) {
      if (error instanceof CoppiceError) throw error;
      throw new InputError(
        `${name}: the ${format} data is truncated or damaged (${causeOf(error)}). ` +
          "Copy or download the file again.",
        { cause: error },
      );
    }
  })();
}

export function gzip(chunks: Chunks): AsyncIterable<Uint8Array> {
  return pipe(chunks, createGzip({ level: GZIP_LEVEL, chunkSize: CHUNK_SIZE }));
}

async function* requireBgzfEnd(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let tail = "";
  for await (const chunk of chunks) {
    tail = (tail + chunk.subarray(-BGZF_END.length / 2).toHex()).slice(-BGZF_END.length);
    yield chunk;
  }
  if (tail !== BGZF_END) throw new Error("no BGZF end-of-file block");
}

async function* decodeXz(chunks: Chunks): AsyncGenerator<Uint8Array> {
  const { default: xz } = await import("xz-decompress");
  yield* new xz.XzReadableStream(ReadableStream.from(chunks));
}

async function* pipe(chunks: Chunks, transform: Transform): AsyncGenerator<Uint8Array> {
  const feed = async (): Promise<void> => {
    for await (const chunk of chunks) {
      if (transform.destroyed) return;
      if (!transform.write(chunk)) await once(transform, "drain");
    }
    transform.end();
  };
  feed().catch((error: Error) => transform.destroy(error));
  for await (const buffer of transform) {
    yield new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.length);
  }
}
