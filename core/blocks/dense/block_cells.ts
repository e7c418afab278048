import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { utf8 } from "../../runtime/io/chunks.ts";
import type { EntryRecord } from "../order/entry_record.ts";

/** A cell takes up to so many words of 8 bytes, with its tab. A longer one is kept apart. */
const WORDS = 2;
const NO_CALL = "\t./.";
const NO_CALL_WORD = new DataView(utf8(NO_CALL.padEnd(8)).buffer).getFloat64(0, true);
const COLON = 58;
const DOT = 46;

/** Each sample's latest block, as the text of its column in a dense row. */
export class BlockCells {
  readonly #ends: Int32Array;
  /** How many alleles each block's genotype has called. */
  readonly #called: Int32Array;
  readonly #sizes: Int32Array;
  /** Text is copied as 8-byte floats: ASCII never makes a NaN, whose bits might change. */
  readonly #words: Float64Array;
  readonly #bytes: Uint8Array;
  readonly #long: (Uint8Array | undefined)[] = [];
  readonly #text = new ByteWriter();
  #longest = 8 * WORDS;

  constructor(samples: number, private readonly minQuality: number | undefined) {
    this.#ends = new Int32Array(samples).fill(-1);
    this.#called = new Int32Array(samples);
    this.#sizes = new Int32Array(samples);
    this.#words = new Float64Array(samples * WORDS);
    this.#bytes = new Uint8Array(this.#words.buffer);
  }

  clear(): void {
    this.#ends.fill(-1);
  }

  covers(sample: number, position: number): boolean {
    return this.#ends[sample] >= position;
  }

  set(sample: number, end: number, own: EntryRecord): void {
    const text = this.#text;
    const { alleles, isPhased } = own.genotype(true);
    const { quality, failedFilters } = own;
    const isKept = !isWeak(quality, this.minQuality);
    let called = 0;
    text.length = 0;
    for (let i = 0; i < alleles.length; i++) {
      const isCalled = isKept && alleles.data[i] === 0;
      text.text(i === 0 ? "\t" : isPhased && isKept ? "|" : "/");
      text.text(isCalled ? "0" : ".");
      called += Number(isCalled);
    }
    writeSupport(text, quality, own.depth, failedFilters);

    const isLong = text.length > 8 * WORDS || failedFilters !== undefined;
    this.#ends[sample] = end;
    this.#called[sample] = called;
    this.#sizes[sample] = isLong ? 0 : text.length;
    this.#longest = Math.max(this.#longest, text.length);
    if (isLong) this.#long[sample] = text.take();
    else for (let i = 0; i < text.length; i++) this.#bytes[8 * WORDS * sample + i] = text.bytes[i];
  }

  /** The alleles that the blocks of the samples `[from, to)` call at a position. */
  countCalled(from: number, to: number, position: number): number {
    const ends = this.#ends;
    const called = this.#called;
    let count = 0;
    for (let sample = from; sample < to; sample++) {
      if (ends[sample] >= position) count += called[sample];
    }
    return count;
  }

  /** Their columns. A sample whose block has ended gets a no-call. */
  write(out: ByteWriter, from: number, to: number, position: number): void {
    const ends = this.#ends;
    const sizes = this.#sizes;
    const words = this.#words;
    const bytes = out.reserve((to - from) * this.#longest);
    if (this.#view.buffer !== bytes.buffer) this.#view = new DataView(bytes.buffer);
    const view = this.#view;
    let at = out.length;
    for (let sample = from; sample < to; sample++) {
      if (ends[sample] < position) {
        view.setFloat64(at, NO_CALL_WORD, true);
        at += NO_CALL.length;
      } else if (sizes[sample] > 0) {
        view.setFloat64(at, words[WORDS * sample], true);
        view.setFloat64(at + 8, words[WORDS * sample + 1], true);
        at += sizes[sample];
      } else {
        bytes.set(this.#long[sample]!, at);
        at += this.#long[sample]!.length;
      }
    }
    out.length = at;
  }

  #view: DataView = new DataView(new ArrayBuffer(0));
}

/** An unknown quality is below any minimum. */
export function isWeak(value: number, minimum: number | undefined): boolean {
  return minimum !== undefined && minimum > 0 && !(value >= minimum);
}

/** GQ and DP as whole numbers, and FT if there is one. */
export function writeSupport(
  out: ByteWriter,
  quality: number,
  depth: number,
  filters?: string,
): void {
  writeWhole(out, quality);
  writeWhole(out, depth);
  if (filters !== undefined) out.text(`:${filters.replaceAll(":", "%3A")}`);
}

function writeWhole(out: ByteWriter, value: number): void {
  out.byte(COLON);
  if (Number.isFinite(value)) out.number(Math.floor(value));
  else out.byte(DOT);
}
