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
    while (start < this.file.size) {
      const size = this.isBgzf ? this.storedSize(start) : PLAIN_BLOCK_SIZE;
      yield start === 0 && this.#firstBlock ? this.#firstBlock : this.#blockAt(start, size);
      start += size;
    }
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

  #blockAt(start: number, size: number): TextBlock {
    const stored = readSome(this.file, start, size);
    if (!this.isBgzf) return { start, content: stored };
    return { start, content: this.#guard(() => inflateBlocks(stored, contentSize(stored, size))) };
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
