import { once } from "node:events";
import type { Transform } from "node:stream";
import { createGunzip } from "node:zlib";
import { causeOf, CoppiceError, InputError } from "../errors.ts";
import { toHex } from "../platform/encodings.ts";
import { BGZF_EOF_HEX, BGZF_EOF_SIZE, isBgzf } from "./bgzf.ts";
import type { BgzfCodec } from "./bgzf_codec.ts";
import { type Chunks, startsWith } from "./chunks.ts";

const CHUNK_SIZE = 1 << 18;

const GZIP_MAGIC = [0x1f, 0x8b];
const XZ_MAGIC = [0xfd, 0x37, 0x7a, 0x58, 0x5a, 0x00];

export function compressionOf(head: Uint8Array): "gzip" | "xz" | undefined {
  if (startsWith(head, GZIP_MAGIC)) return "gzip";
  return startsWith(head, XZ_MAGIC) ? "xz" : undefined;
}

/** The content of `chunks`, whose first bytes are `head`; undefined if it is not compressed. */
export function decompress(
  name: string,
  head: Uint8Array,
  chunks: AsyncIterable<Uint8Array>,
  { codec, chunkSize = CHUNK_SIZE }: { codec?: BgzfCodec; chunkSize?: number } = {},
): AsyncGenerator<Uint8Array> | undefined {
  const format = compressionOf(head);
  if (!format) return undefined;
  return (async function* (): AsyncGenerator<Uint8Array> {
    try {
      const whole = isBgzf(head) ? requireBgzfEnd(chunks) : chunks;
      if (format === "xz") yield* decodeXz(chunks);
      else if (codec && isBgzf(head)) yield* codec.inflate(whole);
      // `DecompressionStream` fails on gzip files of several members, which every BGZF file is.
      else yield* pipe(whole, createGunzip({ chunkSize }));
    } catch (error) {
      if (error instanceof CoppiceError || error instanceof DOMException) throw error;
      throw new InputError(
        `${name}: the ${format} data is truncated or damaged (${causeOf(error)}). ` +
          "Copy or download the file again.",
        { cause: error },
      );
    }
  })();
}

async function* requireBgzfEnd(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let tail = "";
  for await (const chunk of chunks) {
    tail += toHex(chunk.subarray(-BGZF_EOF_SIZE));
    tail = tail.slice(-BGZF_EOF_HEX.length);
    yield chunk;
  }
  if (tail !== BGZF_EOF_HEX) throw new Error("no BGZF end-of-file block");
}

async function* decodeXz(chunks: Chunks): AsyncGenerator<Uint8Array> {
  const { default: xz } = await import("xz-decompress");
  yield* new xz.XzReadableStream(ReadableStream.from(chunks));
}

/** Passes chunks through one of `node:zlib`'s streams. A failure on either side ends both. */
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
