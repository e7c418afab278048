/** BGZF: gzip in members of at most 64 KiB, each of which says how long it is. */
import { crc32, deflateRawSync, gunzipSync } from "node:zlib";
import { fromHex } from "../platform/encodings.ts";
import { ByteWriter } from "./byte_writer.ts";

/** The empty block that closes a BGZF file: a cut between two blocks is valid gzip without it. */
export const BGZF_EOF_HEX = "1f8b08040000000000ff0600424302001b0003000000000000000000";
export const BGZF_EOF_SIZE: number = BGZF_EOF_HEX.length / 2;
export const BLOCK_HEADER_SIZE = 18;
/** The CRC-32 and the size of the content. */
const BLOCK_TRAILER_SIZE = 8;
const MAX_BLOCK_SIZE = 1 << 16;
/** Every block that we write holds this much, but the last. Even stored as it is, that fits. */
export const BLOCK_CONTENT_SIZE = 0xff00;
/** On trees, 5% larger than zlib's default level and over a third quicker. */
export const DEFAULT_LEVEL = 4;

/** Looks for gzip's magic number, its flag for an extra field, and that field's name, "BC". */
export function isBgzf(head: Uint8Array, at: number = 0): boolean {
  return head[at] === 0x1f && head[at + 1] === 0x8b && head[at + 3] === 4 &&
    head[at + 12] === 0x42 && head[at + 13] === 0x43;
}

/** The stored size of the block at `at`. */
export function blockSize(bytes: Uint8Array, at: number): number {
  const size = bytes[at + 16] + 256 * bytes[at + 17] + 1;
  if (!isBgzf(bytes, at) || size < BGZF_EOF_SIZE) throw new Error("a block is not BGZF");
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

/** Where the blocks of a file start, which turns a place in its content into a virtual offset. */
export class BlockStarts {
  readonly #starts = [0];

  add(blocks: Uint8Array): void {
    for (let at = 0; at < blocks.length; at += blockSize(blocks, at)) {
      this.#starts.push(this.#starts.at(-1)! + blockSize(blocks, at));
    }
  }

  /** The block's start, times 65,536, plus the place within it. */
  virtualOffset(contentOffset: number): bigint {
    const blockStart = this.#starts[Math.floor(contentOffset / BLOCK_CONTENT_SIZE)];
    return (BigInt(blockStart) << 16n) | BigInt(contentOffset % BLOCK_CONTENT_SIZE);
  }
}

/** Fresh memory costs a good part of compressing into it, so all of a thread's calls share this. */
const deflated = new ByteWriter();
/**
 * What a block may take beyond the size of the one before, and still fit the buffer made for it.
 */
const SIZE_MARGIN = 1 << 12;

/** `content` as blocks, without the one that ends a file. */
export function deflateBlocks(content: Uint8Array, level: number = DEFAULT_LEVEL): Uint8Array {
  const out = deflated;
  // All blocks start as the empty one does, up to the two bytes that give their size less one.
  const header = fromHex(BGZF_EOF_HEX).subarray(0, BLOCK_HEADER_SIZE - 2);
  const overhead = BLOCK_HEADER_SIZE + BLOCK_TRAILER_SIZE;
  let chunkSize = SIZE_MARGIN;
  for (let at = 0; at < content.length; at += BLOCK_CONTENT_SIZE) {
    const part = content.subarray(at, at + BLOCK_CONTENT_SIZE);
    let packed = deflateRawSync(part, { level, chunkSize });
    chunkSize = packed.length + SIZE_MARGIN;
    if (packed.length + overhead > MAX_BLOCK_SIZE) packed = deflateRawSync(part, { level: 0 });

    const sizeLessOne = packed.length + overhead - 1;
    out.copy(header);
    out.byte(sizeLessOne);
    out.byte(sizeLessOne >> 8);
    out.copy(packed);
    out.int32(crc32(part));
    out.int32(part.length);
  }
  return out.take();
}
