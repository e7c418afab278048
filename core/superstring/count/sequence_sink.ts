import { CODE_OF_BYTE, NOT_A_BASE } from "../../formats/bases.ts";
import type { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { SPACE } from "../../runtime/io/lines.ts";

const LETTERS_PER_PAUSE = 1 << 18;

/**
 * Collects sequences as base codes. `NOT_A_BASE` stands for any other letter, and between two
 * sequences.
 */
export class SequenceSink {
  /** How many letters were not bases. */
  otherLetters = 0;

  constructor(readonly codes: ByteWriter) {}

  /** More letters of the current sequence. Blanks among them are passed over. */
  add(bytes: Uint8Array, from: number, to: number): void {
    const codes = this.codes.reserve(to - from);
    let at = this.codes.length;
    for (let i = from; i < to; i++) {
      const code = CODE_OF_BYTE[bytes[i]];
      codes[at++] = code;
      if (code !== NOT_A_BASE) continue;
      if (bytes[i] <= SPACE) at--;
      else this.otherLetters++;
    }
    this.codes.length = at;
  }

  endSequence(): void {
    this.codes.byte(NOT_A_BASE);
  }

  /** Called now and then, so that a subclass can pass the codes on. */
  flushIfDue(): Promise<void> {
    return Promise.resolve();
  }

  /** Adds whole sequences from memory. */
  async addAll(sequences: Iterable<Uint8Array>): Promise<void> {
    let since = 0;
    for (const letters of sequences) {
      for (let at = 0; at < letters.length; at += LETTERS_PER_PAUSE) {
        const end = Math.min(letters.length, at + LETTERS_PER_PAUSE);
        this.add(letters, at, end);
        since += end - at;
        if (since < LETTERS_PER_PAUSE) continue;
        since = 0;
        await this.flushIfDue();
      }
      this.endSequence();
    }
  }
}
