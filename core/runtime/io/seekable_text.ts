import { causeOf, InputError } from "../errors.ts";
import { toHex } from "../platform/encodings.ts";
import {
  BGZF_EOF_HEX,
  BGZF_EOF_SIZE,
  BLOCK_HEADER_SIZE,
  blockSize,
  contentSize,
  inflateBlocks,
  isBgzf,
} from "./bgzf.ts";
import { ByteWriter } from "./byte_writer.ts";
import { startsWith } from "./chunks.ts";
import { compressionOf } from "./compression.ts";
import { BYTE_ORDER_MARK, type Input, utf16Encoding } from "./input.ts";
import { openSeekable, readSome, type Seekable } from "./seekable.ts";
import type { DataSource } from "./source.ts";

const PLAIN_BLOCK_SIZE = 1 << 16;

/** As in BGZF's indexes: where a byte's block is stored, and its offset in that block's content. */
export type VirtualOffset = readonly [block: number, within: number];

export interface TextBlock {
  readonly start: number;
  readonly content: Uint8Array;
}

/** A plain or BGZF file, which can be read from the middle. A plain one's blocks start anywhere. */
export class SeekableText implements Disposable {
  readonly isBgzf: boolean;
  /** Where the text starts. */
  readonly start: VirtualOffset;
  readonly #firstBlock: TextBlock | undefined;

  /** Undefined for other compression, for UTF-16, and for what is not a regular file. */
  static open(source: DataSource): SeekableText | undefined {
    const file = openSeekable(source);
    if (!file) return undefined;
    let text: SeekableText | undefined;
    try {
      const stored = readSome(file, 0, BLOCK_HEADER_SIZE);
      if (compressionOf(stored) && !isBgzf(stored)) return undefined;
      const opened = new SeekableText(file, stored);
      // Content that is compressed once more, or is UTF-16, can only be read from its start.
      const head = opened.#head();
      if (!compressionOf(head) && !utf16Encoding(head)) text = opened;
      return text;
    } finally {
      if (!text) file[Symbol.dispose]();
    }
  }

  private constructor(readonly file: Seekable, stored: Uint8Array) {
    this.isBgzf = isBgzf(stored);
    if (this.isBgzf && !hasEofBlock(file)) {
      throw this.#damaged("no BGZF end-of-file block");
    }
    this.#firstBlock = this.blocks(0).next().value;
    this.start = [0, startsWith(this.#head(), BYTE_ORDER_MARK) ? BYTE_ORDER_MARK.length : 0];
  }

  *blocks(start: number): Generator<TextBlock> {
    if (start === 0 && this.#firstBlock) {
      yield this.#firstBlock;
      start = this.isBgzf ? this.storedSize(0) : PLAIN_BLOCK_SIZE;
    }
    yield* this.isBgzf ? this.#inflatedBlocks(start) : this.#plainBlocks(start);
  }

  /** The stored size of the BGZF block at `start`. */
  storedSize(start: number): number {
    return this.#guard(() => blockSize(readSome(this.file, start, BLOCK_HEADER_SIZE), 0));
  }

  /**
   * The content from a place on. `onBlock` is told of each block, and how much of it is skipped.
   */
  inputFrom(
    [first, within]: VirtualOffset,
    onBlock?: (block: TextBlock, skipped: number) => void,
  ): Input {
    const blocks = this.blocks(first);
    async function* chunks(): AsyncGenerator<Uint8Array> {
      for (const block of blocks) {
        const skipped = block.start === first ? within : 0;
        onBlock?.(block, skipped);
        yield block.content.subarray(skipped);
      }
    }
    return { name: this.file.name, head: this.#head().subarray(this.start[1]), chunks: chunks() };
  }

  [Symbol.dispose](): void {
    this.file[Symbol.dispose]();
  }

  *#plainBlocks(start: number): Generator<TextBlock> {
    for (; start < this.file.size; start += PLAIN_BLOCK_SIZE) {
      yield { start, content: readSome(this.file, start, PLAIN_BLOCK_SIZE) };
    }
  }

  /** Each read brings the rest of a block and the header of the next, which tells its size. */
  *#inflatedBlocks(start: number): Generator<TextBlock> {
    const { file } = this;
    const stored = new ByteWriter();
    stored.copy(readSome(file, start, BLOCK_HEADER_SIZE));
    while (start < file.size) {
      const size = this.#guard(() => blockSize(stored.view(), 0));
      if (start + size > file.size) throw this.#damaged("the last block is incomplete");
      const wanted = Math.min(size + BLOCK_HEADER_SIZE, file.size - start);
      const bytes = stored.reserve(size);
      file.read(bytes.subarray(stored.length, wanted), start + stored.length);
      stored.length = wanted;
      const block = bytes.subarray(0, size);
      yield { start, content: this.#guard(() => inflateBlocks(block, contentSize(block, size))) };
      stored.dropFirst(size);
      start += size;
    }
  }

  #head(): Uint8Array {
    return this.#firstBlock?.content.subarray(0, 1024) ?? new Uint8Array(0);
  }

  #guard<T>(read: () => T): T {
    try {
      return read();
    } catch (error) {
      throw error instanceof InputError ? error : this.#damaged(causeOf(error));
    }
  }

  #damaged(cause: string): InputError {
    return new InputError(
      `${this.file.name}: the gzip data is truncated or damaged (${cause}), or its index is out of date.`,
    );
  }
}

function hasEofBlock(file: Seekable): boolean {
  const tail = readSome(file, Math.max(0, file.size - BGZF_EOF_SIZE), BGZF_EOF_SIZE);
  return toHex(tail) === BGZF_EOF_HEX;
}
