/**
 * One gzip member from parts that are deflated apart. Each ends on a byte, so they can be joined.
 */
import { constants, crc32, deflateRawSync } from "node:zlib";
import { ByteWriter } from "./byte_writer.ts";
import type { Chunks } from "./chunks.ts";

/** Deflate's method, no name, no time, and an unknown system. */
export const GZIP_HEADER_HEX = "1f8b08000000000000ff";
const EMPTY_LAST_BLOCK = Uint8Array.of(0x03, 0x00);

export function deflatePart(content: Uint8Array, level: number): Uint8Array {
  const packed = deflateRawSync(content, { level, finishFlush: constants.Z_SYNC_FLUSH });
  // Node's buffer may be a part of one that it uses again.
  return new Uint8Array(packed);
}

/** Keeps what the end of a member says about its content. */
export class GzipMember {
  #crc = 0;
  #size = 0;

  async *count(chunks: Chunks): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) {
      if (chunk.length === 0) continue;
      this.#crc = crc32(chunk, this.#crc);
      this.#size += chunk.length;
      yield chunk;
    }
  }

  /** What follows the last part. */
  end(): Uint8Array {
    const out = new ByteWriter();
    out.copy(EMPTY_LAST_BLOCK);
    out.int32(this.#crc);
    out.int32(this.#size);
    return out.take();
  }
}
