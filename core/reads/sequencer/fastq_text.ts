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
    const { length, view: bases, at: from, qualities: { words } } = mate;
    const before = out.bytes;
    const bytes = out.reserve(nameSize + 2 * length + 32);
    if (bytes !== before) this.#view = new DataView(bytes.buffer);
    const view = this.#view;
    let at = out.length;
    bytes[at++] = AT;
    for (let i = 0; i < nameSize; i += 8) view.setFloat64(at + i, name.getFloat64(i, true), true);
    at += nameSize;
    bytes[at++] = LF;

    for (let i = 0; i < length; i += 8) {
      view.setFloat64(at + i, bases.getFloat64(from + i, true), true);
    }
    at += length;
    bytes[at++] = LF;
    bytes[at++] = PLUS;
    bytes[at++] = LF;

    for (let i = 0; i < length; i += 8) view.setFloat64(at + i, words[i >> 3], true);
    bytes[at + length] = LF;
    out.length = at + length + 1;
  }
}
