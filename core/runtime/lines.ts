import { InputError } from "./errors.ts";
import { concatenate, type Input } from "./input.ts";

export const TAB = 9, SPACE = 32;
const LF = 10, CR = 13;
/** DOS editors end a file with this byte. */
const END_OF_FILE = 26;

const strictUtf8 = new TextDecoder("utf-8", { fatal: true });

/** Takes a line as a part of `bytes`, and its number from 1. */
export type LineVisitor = (bytes: Uint8Array, from: number, to: number, number: number) => void;

export function isBlank(byte: number): boolean {
  return byte === SPACE || byte === TAB;
}

/** Visits each line that is not blank, without its trailing blanks. LF, CRLF and CR end a line. */
export async function forEachLine(input: Input, visit: LineVisitor): Promise<void> {
  const pending: Uint8Array[] = [];
  let number = 0, afterCr = false;
  const emit = (bytes: Uint8Array, from: number, to: number): void => {
    number++;
    while (to > from && (isBlank(bytes[to - 1]) || bytes[to - 1] === END_OF_FILE)) to--;
    if (to > from) visit(bytes, from, to, number);
  };
  const emitPending = (): void => {
    const line = concatenate(pending.splice(0));
    emit(line, 0, line.length);
  };
  for await (const chunk of input.chunks) {
    const find = (byte: number, from: number): number => {
      const at = chunk.indexOf(byte, from);
      return at < 0 ? chunk.length : at;
    };
    for (let from = 0, lf = -1, cr = -1; from < chunk.length;) {
      if (lf < from) lf = find(LF, from);
      if (cr < from) cr = find(CR, from);
      const to = Math.min(lf, cr);
      if (to === chunk.length) {
        pending.push(chunk.subarray(from));
      } else if (pending.length > 0) {
        pending.push(chunk.subarray(from, to));
        emitPending();
      } else if (!(afterCr && lf === from)) {
        emit(chunk, from, to);
      }
      afterCr = to < chunk.length && to === cr;
      from = to + 1;
    }
  }
  emitPending();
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
