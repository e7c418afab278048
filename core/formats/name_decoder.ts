import { Buffer } from "node:buffer";
import { decodeText } from "../runtime/io/lines.ts";

const WINDOW_SIZE = 1 << 18;
const LAST_ASCII = 127;

/**
 * Decodes the many names in a file, which come in its order. A call of the decoder costs far more
 * than a name's bytes do, so ASCII names are cut from one string for a whole window of the file.
 */
export class NameDecoder {
  readonly #buffer: Buffer;
  #window = "";
  #windowStart = 0;

  constructor(private readonly bytes: Uint8Array, private readonly place: string) {
    this.#buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  decode(from: number, to: number): string {
    const { bytes } = this;
    if (from === to) return "";
    let bits = 0;
    for (let i = from; i < to; i++) bits |= bytes[i];
    if (bits > LAST_ASCII || to - from > WINDOW_SIZE) {
      return decodeText(bytes.slice(from, to), this.place);
    }

    if (from < this.#windowStart || to > this.#windowStart + this.#window.length) {
      this.#window = this.#buffer.toString("latin1", from, from + WINDOW_SIZE);
      this.#windowStart = from;
    }
    return this.#window.slice(from - this.#windowStart, to - this.#windowStart);
  }
}
