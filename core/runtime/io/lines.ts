import { formatBytes, InputError, lineError } from "../errors.ts";
import { concatenate } from "./chunks.ts";
import type { Input } from "./input.ts";
import { LIMITS } from "./limits.ts";

export const TAB = 9;
export const SPACE = 32;
export const LF = 10;
const CR = 13;
/** DOS editors end a file with this byte. */
const END_OF_FILE = 26;

const strictUtf8 = new TextDecoder("utf-8", { fatal: true });

/** Takes a line as a part of `bytes`, and its number from 1. */
export type LineVisitor = (bytes: Uint8Array, from: number, to: number, number: number) => void;

export function isBlank(byte: number): boolean {
  return byte === SPACE || byte === TAB;
}

/**
 * Steps through the lines that are not blank, without their trailing blanks. LF, CRLF and CR end a
 * line. Call `next` until it returns false, and then `fill`, until that does too.
 */
export class LineCursor {
  /** The line is `bytes[from..to)`. */
  bytes: Uint8Array = new Uint8Array(0);
  from = 0;
  to = 0;
  /** The line's number, from 1. */
  number = 0;
  /** How many bytes of the input come before the line. */
  offset = 0;
  /** Whether the input ended in this line, with no line end. */
  isUnterminated = false;
  readonly #name: string;
  readonly #chunks: AsyncIterator<Uint8Array>;
  #chunk: Uint8Array = new Uint8Array(0);
  #chunkOffset = 0;
  #at = 0;
  #afterCr = false;
  #isMidLine = false;
  #isOver = false;
  /** The start of a line that earlier chunks hold. */
  readonly #carried: Uint8Array[] = [];
  #carriedSize = 0;

  /** With `inParts`, a line that spans chunks comes in several parts, and is never held whole. */
  constructor(input: Pick<Input, "name" | "chunks">, private readonly inParts: boolean = false) {
    this.#name = input.name;
    this.#chunks = (async function* (): AsyncGenerator<Uint8Array> {
      yield* input.chunks;
    })();
  }

  /** Takes the next chunk. Returns false if the input has no more lines. */
  async fill(): Promise<boolean> {
    if (this.#isOver) return false;
    const { done, value } = await this.#chunks.next();
    this.#chunkOffset += this.#chunk.length;
    this.#isOver = Boolean(done);
    this.isUnterminated = Boolean(done);
    // A line end after the last chunk completes a last line that has none.
    this.#chunk = done ? Uint8Array.of(LF) : value;
    this.#at = 0;
    return true;
  }

  /** Moves to the next line. Returns false if the chunk has no more whole ones. */
  next(): boolean {
    const chunk = this.#chunk;
    while (this.#at < chunk.length) {
      const start = this.#at;
      const end = lineEnd(chunk, start);
      const endsCrLf = this.#afterCr && chunk[start] === LF;
      this.#afterCr = end < chunk.length && chunk[end] === CR;
      this.#at = end + 1;
      if (endsCrLf) continue;
      if (end === chunk.length && !this.inParts) this.#carry(chunk.subarray(start));
      else if (this.#take(start, end)) return true;
    }
    return false;
  }

  /** Where the next line starts in `bytes`, or -1 if it does not. */
  get resumeAt(): number {
    return this.bytes === this.#chunk && !this.#afterCr ? this.#at : -1;
  }

  /** Passes over lines from `resumeAt` to `to`, which the caller has read for itself. */
  skip(to: number, lines: number): void {
    this.#at = to;
    this.number += lines;
  }

  #carry(part: Uint8Array): void {
    this.#carried.push(part);
    this.#carriedSize += part.length;
    if (this.#carriedSize > LIMITS.line) throw lineTooLong(this.#name, this.number + 1);
  }

  /**
   * Makes `[from, to)` of the chunk, after any carried bytes, the line. Says if it is not blank.
   */
  #take(from: number, to: number): boolean {
    let bytes = this.#chunk;
    if (!this.#isMidLine) this.number++;
    this.#isMidLine = to === bytes.length;
    this.offset = this.#chunkOffset + from - this.#carriedSize;
    if (this.#carriedSize > 0) {
      bytes = concatenate([...this.#carried.splice(0), bytes.subarray(from, to)]);
      from = 0;
      to = bytes.length;
      this.#carriedSize = 0;
    }

    // Blanks at the end of a part may separate two words, so they go only at the end of a line.
    const trimsBlanks = !this.#isMidLine;
    while (
      to > from && ((trimsBlanks && isBlank(bytes[to - 1])) || bytes[to - 1] === END_OF_FILE)
    ) to--;
    this.bytes = bytes;
    this.from = from;
    this.to = to;
    return to > from;
  }
}

/** Visits each line that a `LineCursor` gives. */
export async function forEachLine(input: Input, visit: LineVisitor): Promise<void> {
  const lines = new LineCursor(input);
  while (await lines.fill()) {
    while (lines.next()) visit(lines.bytes, lines.from, lines.to, lines.number);
  }
}

/** Like `forEachLine`, with each line as text without blanks at its ends. */
export function forEachTextLine(
  input: Input,
  visit: (text: string, line: number) => void,
): Promise<void> {
  return forEachLine(input, (bytes, from, to, line) => {
    visit(decodeText(bytes.subarray(from, to), `${input.name} line ${line}`).trim(), line);
  });
}

export function lineTooLong(file: string, line: number): InputError {
  const problem = `the line is longer than ${formatBytes(LIMITS.line)}. Is this a text file?`;
  return lineError(file, line, problem);
}

/** Up to here a line's end is sought byte by byte, and then four at a time. */
const LONG_LINE = 256;

function lineEnd(bytes: Uint8Array, from: number): number {
  const stop = Math.min(bytes.length, from + LONG_LINE);
  let at = from;
  for (; at < stop; at++) if (bytes[at] === LF || bytes[at] === CR) return at;
  if (at + 2 * LONG_LINE < bytes.length) at = skipWordsWithoutLineEnd(bytes, at);
  for (; at < bytes.length; at++) if (bytes[at] === LF || bytes[at] === CR) return at;
  return bytes.length;
}

/** It goes back to the start of a word, so the three bytes before `at` must hold no line end. */
function skipWordsWithoutLineEnd(bytes: Uint8Array, at: number): number {
  const first = at - (bytes.byteOffset + at) % 4;
  const words = new Int32Array(bytes.buffer, bytes.byteOffset + first, (bytes.length - first) >> 2);
  let i = 0;
  for (; i < words.length; i++) {
    // Subtracting 1 sets the high bit of a byte that was 0.
    const feeds = words[i] ^ 0x0a0a0a0a;
    const returns = words[i] ^ 0x0d0d0d0d;
    const zeros = ((feeds - 0x01010101) & ~feeds) | ((returns - 0x01010101) & ~returns);
    if ((zeros & 0x80808080) !== 0) break;
  }
  return first + 4 * i;
}

/** Whether two parts of byte arrays are equal. */
export function sameBytes(
  a: Uint8Array,
  from: number,
  to: number,
  b: Uint8Array,
  start: number,
  end: number,
): boolean {
  if (to - from !== end - start) return false;
  for (let i = from, j = start; i < to; i++, j++) if (a[i] !== b[j]) return false;
  return true;
}

/** Decodes text that names something, where a guess at another encoding could merge two names. */
export function decodeText(bytes: Uint8Array, place: string): string {
  try {
    return strictUtf8.decode(bytes);
  } catch (error) {
    const problem = error instanceof TypeError
      ? "the text is not UTF-8. Save the file as UTF-8."
      : "the text is longer than the 512 MiB that a string can hold.";
    throw new InputError(`${place}: ${problem}`, { cause: error });
  }
}

/** The whole number in a part of `bytes`, or -1 if that holds anything but digits. */
export function parseCount(bytes: Uint8Array, from: number, to: number): number {
  let value = from < to ? 0 : -1;
  for (let i = from; i < to; i++) {
    const digit = bytes[i] - 48;
    if (digit < 0 || digit > 9) return -1;
    value = value * 10 + digit;
  }
  return value;
}

/** The index of the first blank in a part of `bytes`, or `to`. */
export function wordEnd(bytes: Uint8Array, from: number, to: number): number {
  while (from < to && !isBlank(bytes[from])) from++;
  return from;
}

/** The index of the first byte in a part of `bytes` that is not blank, or `to`. */
export function skipBlanks(bytes: Uint8Array, from: number, to: number): number {
  while (from < to && isBlank(bytes[from])) from++;
  return from;
}

/** A part of `bytes` for a message, in whatever encoding. */
export function excerpt(bytes: Uint8Array, from: number, to: number): string {
  return new TextDecoder().decode(bytes.subarray(from, Math.min(to, from + 200)));
}
