import { ALT, CHROM, END_KEY, INFO, POS, SAMPLES } from "../../formats/vcf/record.ts";
import { LF, TAB } from "../../runtime/io/lines.ts";
import { type Fields, type Layout, MEAN, MINIMUM, MUST_AGREE } from "./fields.ts";

const COLON = 58;
const COMMA = 44;
const DOT = 46;
const ZERO = 48;
const MAX_NUMBERS = 64;
const MAX_DIGITS = 9;

/** The open block, as far as the scan reads it. */
export interface OpenBlock {
  readonly end: number;
  /** Its first record, and where that one's columns start. */
  readonly bytes: Uint8Array;
  readonly starts: Int32Array;
  readonly layout: Layout;
  readonly fields: Fields;
}

/**
 * The fast path of fusing. Most lines of a gVCF continue the open block, and differ from its first
 * line only in numbers and in the REF base. Those are matched against that line, four bytes at a
 * time, and fused in one pass. The first line that is not such is left to the general path.
 */
export class SameLayoutScanner {
  /** How many lines the last scan took, and the POS and END of the last of them. */
  lines = 0;
  lastStart = 0;
  lastEnd = 0;
  /** Where that line starts. */
  lastLineAt = 0;
  /** The numbers of the lines taken: each one's minimum, maximum, or sum over the bases. */
  readonly merged = new Float64Array(MAX_NUMBERS);
  readonly #rules = new Uint8Array(MAX_NUMBERS);
  readonly #separators = new Uint8Array(MAX_NUMBERS);
  readonly #values = new Int32Array(MAX_NUMBERS);
  #count = 0;
  // Where the parts of the first line that must repeat start, and their sizes:
  //
  //     chr1  1000  .  A  <NON_REF>  .  .  END=1042  GT:DP:GQ  0/0:31:45
  //     ^head^          ^-------middle--------^    ^-----tail-----^
  //
  // A line without END has no tail, and its middle runs on to the numbers.
  #head = 0;
  #middle = 0;
  #middleSize = 0;
  #tail = 0;
  #tailSize = 0;
  #bytes: Uint8Array = new Uint8Array(0);
  #view = new DataView(this.#bytes.buffer);

  /**
   * Takes the lines from `at` on that continue `block`, end by `limit`, and whose banded field
   * is in `[low, high)`. Returns where they end.
   */
  scan(
    block: OpenBlock,
    bytes: Uint8Array,
    at: number,
    limit: number,
    low: number,
    high: number,
  ): number {
    this.lines = 0;
    if (block.bytes !== bytes || !this.#prepare(block)) return at;
    if (bytes !== this.#bytes) {
      this.#bytes = bytes;
      this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    }
    const view = this.#view;
    const values = this.#values;
    const rules = this.#rules;
    const separators = this.#separators;
    const { merged } = this;
    const count = this.#count;
    const { starts, layout, fields } = block;
    const banded = layout.banded < 0 ? -1 : fields.first[layout.banded];
    const head = this.#head;
    const headSize = starts[POS] - head;
    const middle = this.#middle;
    const middleSize = this.#middleSize;
    const tail = this.#tail;
    const tailSize = this.#tailSize;
    // No line that matches is longer than this, so nothing past the chunk is read.
    const last = bytes.length - (headSize + middleSize + tailSize + (count + 3) * (MAX_DIGITS + 2));
    let end = block.end;
    lines: while (at < last && bytesRepeat(view, at, head, headSize)) {
      // POS must follow the block's end, ID must be ".", and REF must be one letter.
      let i = at + headSize;
      let start = 0;
      for (const stop = i + MAX_DIGITS; i < stop && isDigit(bytes[i]); i++) {
        start = 10 * start + bytes[i] - ZERO;
      }
      if (start !== end + 1 || bytes[i] !== TAB || bytes[i + 1] !== DOT || bytes[i + 2] !== TAB) {
        break;
      }
      if (bytes[i + 3] <= COLON || !bytesRepeat(view, i + 4, middle, middleSize)) break;
      i += 4 + middleSize;

      let reach = start;
      if (tailSize > 0) {
        reach = 0;
        for (const stop = i + MAX_DIGITS; i < stop && isDigit(bytes[i]); i++) {
          reach = 10 * reach + bytes[i] - ZERO;
        }
        if (!bytesRepeat(view, i, tail, tailSize)) break;
        i += tailSize;
      }
      if (reach < start || reach > limit) break;

      // The numbers are kept aside until the whole line is known to match.
      for (let n = 0; n < count; n++) {
        if (!isDigit(bytes[i])) break lines;
        let value = bytes[i++] - ZERO;
        for (; isDigit(bytes[i]) && value < 1e8; i++) value = 10 * value + bytes[i] - ZERO;
        if (bytes[i++] !== separators[n]) break lines;
        values[n] = value;
      }
      if (banded >= 0 && !(values[banded] >= low && values[banded] < high)) break;

      for (let n = 0; n < count; n++) {
        const rule = rules[n];
        const value = values[n];
        if (rule === MEAN) merged[n] += value * (reach - end);
        else if (rule === MINIMUM ? value < merged[n] : value > merged[n]) merged[n] = value;
      }
      this.lines++;
      this.lastStart = start;
      this.lastLineAt = at;
      end = reach;
      at = i;
    }
    this.lastEnd = end;
    return at;
  }

  /** Returns false if the block's first line has more than whole numbers after its genotype. */
  #prepare({ bytes, starts, layout: { rules, genotype }, fields }: OpenBlock): boolean {
    const count = fields.first[rules.length];
    this.#count = count;
    if (count === 0 || count > MAX_NUMBERS) return false;
    for (let field = genotype === 0 ? 1 : 0; field < rules.length; field++) {
      const rule = rules[field];
      const to = fields.first[field + 1];
      if (rule === MUST_AGREE || fields.first[field] === to) return false;
      for (let n = fields.first[field]; n < to; n++) {
        this.#rules[n] = rule;
        this.#separators[n] = n + 1 < to ? COMMA : COLON;
        // The numbers are never negative, so 0 starts a maximum as well as a sum.
        this.merged[n] = rule === MINIMUM ? Infinity : 0;
      }
    }
    this.#separators[count - 1] = LF;

    // INFO must start with END, or be ".".
    const numbers = genotype === 0 ? fields.starts[1] : starts[SAMPLES];
    let info = starts[INFO];
    while (info - starts[INFO] < END_KEY.length && bytes[info] === END_KEY[info - starts[INFO]]) {
      info++;
    }
    const hasEnd = info - starts[INFO] === END_KEY.length;
    if (!hasEnd && starts[INFO + 1] - starts[INFO] !== 2) return false;
    this.#head = starts[CHROM];
    this.#middle = starts[ALT] - 1;
    this.#middleSize = (hasEnd ? info : numbers) - this.#middle;
    while (hasEnd && isDigit(bytes[info])) info++;
    this.#tail = info;
    this.#tailSize = hasEnd ? numbers - info : 0;
    return !hasEnd || bytes[info] !== DOT;
  }
}

/** One unsigned comparison tests both ends of the range. */
function isDigit(byte: number): boolean {
  return (byte - ZERO) >>> 0 < 10;
}

/** Whether the `size` bytes at `a` are those at `b`. */
function bytesRepeat(view: DataView, a: number, b: number, size: number): boolean {
  if (size < 4) {
    return view.getInt32(a, true) << (32 - 8 * size) === view.getInt32(b, true) << (32 - 8 * size);
  }

  // The last word overlaps the one before it, so no odd bytes are left.
  let differs = view.getInt32(a + size - 4, true) ^ view.getInt32(b + size - 4, true);
  for (let i = 0; i < size - 4; i += 4) {
    differs |= view.getInt32(a + i, true) ^ view.getInt32(b + i, true);
  }
  return differs === 0;
}
