import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { LF } from "../../runtime/io/lines.ts";
import type { Mate } from "./mate.ts";

const AT = 64;
const PLUS = 43;

/** Text is copied as 8-byte floats: ASCII never makes a NaN, whose bits might change. */
export class FastqText {
  readonly out: ByteWriter;
  #view: DataView;

  constructor(buffer: ArrayBufferLike) {
    this.out = new ByteWriter(buffer);
    this.#view = new DataView(this.out.bytes.buffer);
  }

  add(name: DataView, nameSize: number, mate: Mate): void {
    const { out } = this;
    const { length, view: bases, at: from, qualities } = mate;
    const before = out.bytes;
    const bytes = out.reserve(nameSize + 2 * length + 32);
    if (bytes !== before) this.#view = new DataView(bytes.buffer);
    const view = this.#view;
    let at = out.length;
    bytes[at++] = AT;
    copyWords(name, 0, nameSize, view, at);
    at += nameSize;
    bytes[at++] = LF;

    copyWords(bases, from, length, view, at);
    at += length;
    bytes[at++] = LF;
    bytes[at++] = PLUS;
    bytes[at++] = LF;

    copyWords(qualities.view, 0, length, view, at);
    bytes[at + length] = LF;
    out.length = at + length + 1;
  }
}

/** It may copy up to seven bytes too many. Each turn takes two words, to halve the loop's cost. */
function copyWords(
  source: DataView,
  from: number,
  size: number,
  target: DataView,
  at: number,
): void {
  let i = 0;
  for (; i < size - 8; i += 16) {
    const first = source.getFloat64(from + i, true);
    const second = source.getFloat64(from + i + 8, true);
    target.setFloat64(at + i, first, true);
    target.setFloat64(at + i + 8, second, true);
  }
  if (i < size) target.setFloat64(at + i, source.getFloat64(from + i, true), true);
}
