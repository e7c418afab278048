import { IntList } from "../../runtime/collections/int_list.ts";
import { rowNumbers } from "../../runtime/collections/sort.ts";
import type { Random } from "../../runtime/random.ts";
import { type Histogram, totalCount } from "./histogram.ts";
import { CLASS_OF_QUALITY, CLASSES, ERROR_CHANCE } from "./model.ts";

/** A piece is so many cycles of one read's qualities, as two 8-byte words. */
export const CYCLES_PER_PIECE = 16;

// More choices than this would no longer stay in the cache.
const MAX_CHOICES = 1 << 8;
const MIN_CHOICES = 1 << 5;
const MAX_PIECES = 1 << 17;

const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;
/**
 * Per FASTQ letter, minus the logarithm of the chance that the base is right. At worst it is a
 * guess.
 */
const HAZARD = Float64Array.from(
  { length: 128 },
  (_, letter) => -Math.log1p(-ERROR_CHANCE[Math.max(0, letter - 33)]),
);

/**
 * A mate's qualities, drawn in advance in pieces. A read takes one piece for each 16 cycles, from
 * those that follow the class of quality that its last piece ended in. A read that is longer than
 * all the steps repeats the last. It is in shared memory.
 */
export interface QualityPieces {
  /** The pieces per step and class. A power of two. */
  readonly choices: number;
  /** As FASTQ letters, by step, class and choice. */
  readonly letters: Uint8Array;
  /** Per piece, the sum of its hazards, and the class that it ends in. */
  readonly hazards: Float32Array;
  readonly lastClass: Uint8Array;
}

/**
 * The cycles are stretched or squeezed to `readLength`. Without one, the last cycle gets a step of
 * its own. The smaller the `share` of the reads that use the pieces, the fewer there are.
 */
export function drawPieces(
  cycles: readonly Histogram[][],
  readLength: number | undefined,
  share: number,
  random: Random,
): QualityPieces {
  const steps = Math.ceil((readLength ?? cycles.length - 1 + CYCLES_PER_PIECE) / CYCLES_PER_PIECE);
  const maxPieces = MAX_PIECES * (readLength === undefined ? 1 : share);
  let choices = MAX_CHOICES;
  while (choices > MIN_CHOICES && steps * CLASSES * choices > maxPieces) choices /= 2;
  const count = steps * CLASSES * choices;
  const shared = (bytes: number): SharedArrayBuffer => new SharedArrayBuffer(bytes);
  const pieces = {
    choices,
    letters: new Uint8Array(shared(count * CYCLES_PER_PIECE)),
    hazards: new Float32Array(shared(count * 4)),
    lastClass: new Uint8Array(shared(count)),
  };
  for (let piece = 0; piece < count; piece++) {
    pieces.lastClass[piece] = Math.floor(piece / choices) % CLASSES;
  }
  const order = rowNumbers(choices);
  for (let cycle = 0; cycle < steps * CYCLES_PER_PIECE; cycle++) {
    const own = Math.floor(cycle * cycles.length / (readLength ?? cycles.length));
    const histograms = cycles[Math.min(own, cycles.length - 1)];
    const tables = histograms.map((histogram) =>
      cumulative(histogram.length > 0 ? histogram : histograms.flat())
    );
    random.shuffle(order);
    drawCycle(pieces, cycle, tables, order, random);
  }
  return pieces;
}

/** The pieces of one group that are in one class take evenly spread numbers, in a random order. */
function drawCycle(
  { choices, letters, hazards, lastClass }: QualityPieces,
  cycle: number,
  tables: Float64Array[],
  order: Int32Array,
  random: Random,
): void {
  const first = Math.floor(cycle / CYCLES_PER_PIECE) * CLASSES * choices;
  const points = Float64Array.from({ length: CLASSES }, () => random.next());
  for (let i = 0; i < CLASSES * choices; i++) {
    const piece = first + (i & -choices) + order[i & (choices - 1)];
    const before = lastClass[piece];
    const table = tables[before];
    // Steps of the golden ratio cover [0, 1) evenly, however many are taken.
    const point = (points[before] + GOLDEN_RATIO) % 1;
    points[before] = point;
    let at = table.length - 2;
    while (table[at] > point) at -= 2;
    const quality = table[at + 1];
    letters[piece * CYCLES_PER_PIECE + cycle % CYCLES_PER_PIECE] = 33 + quality;
    hazards[piece] += HAZARD[33 + quality];
    lastClass[piece] = CLASS_OF_QUALITY[quality];
  }
}

/** Pairs of the share below a value, and the value. */
function cumulative(histogram: Histogram): Float64Array {
  const total = totalCount(histogram);
  let below = 0;
  const pairs = new Float64Array(2 * histogram.length);
  histogram.forEach(([value, count], i) => {
    below += count;
    pairs[2 * i] = i === 0 ? 0 : (below - count) / total;
    pairs[2 * i + 1] = value;
  });
  return pairs;
}

/** Draws one read's qualities after another, and the cycles at which they make its base wrong. */
export class QualitySampler {
  /**
   * The last read's letters, by cycle; and the same as 8-byte words, which text never makes NaN.
   */
  readonly letters: Uint8Array;
  readonly words: Float64Array;
  readonly view: DataView;
  readonly errors = new IntList(16);
  /** Per grade, its letters as words. */
  readonly #sources: Float64Array[];
  /** The hazard that is left before the next error. */
  #hazardLeft = Infinity;
  /** The hazard of each of the last read's pieces. */
  readonly #pieceHazards: Float32Array;

  constructor(
    private readonly grades: readonly QualityPieces[],
    maxLength: number,
    hasErrors: boolean,
    private readonly random: Random,
  ) {
    this.words = new Float64Array(2 * Math.ceil(maxLength / CYCLES_PER_PIECE));
    this.letters = new Uint8Array(this.words.buffer);
    this.view = new DataView(this.words.buffer);
    this.#sources = grades.map(({ letters }) => new Float64Array(letters.buffer));
    this.#pieceHazards = new Float32Array(this.words.length / 2);
    if (hasErrors) this.#hazardLeft = this.#drawHazard();
  }

  next(grade: number, length: number): void {
    const { choices, hazards, lastClass } = this.grades[grade];
    const { words, random } = this;
    const source = this.#sources[grade];
    const pieceHazards = this.#pieceHazards;
    const lastFirst = (lastClass.length / choices | 0) - CLASSES;
    const wordCount = (length + 7) >> 3;
    // One draw of 32 bits chooses four pieces. The loop has no branch that depends on them.
    let hazard = 0;
    for (let word = 0, group = CLASSES - 1, first = 0, bits = 0; word < wordCount; word += 2) {
      bits = (word & 7) === 0 ? random.bits() : bits >> 8;
      const piece = group * choices + (bits & (choices - 1));
      words[word] = source[2 * piece];
      words[word + 1] = source[2 * piece + 1];
      pieceHazards[word >> 1] = hazards[piece];
      hazard += hazards[piece];
      first = Math.min(first + CLASSES, lastFirst);
      group = first + lastClass[piece];
    }
    this.errors.length = 0;
    if (this.#hazardLeft > hazard) this.#hazardLeft -= hazard;
    else this.#findErrors(length);
  }

  /** A whole piece uses up hazard, even past the read's end, as it does when it has no error. */
  #findErrors(length: number): void {
    // The plus sign keeps this a plain float, which would otherwise be boxed at each step.
    let hazardLeft = +this.#hazardLeft;
    for (let first = 0; first < length; first += CYCLES_PER_PIECE) {
      const ofPiece = this.#pieceHazards[first / CYCLES_PER_PIECE];
      if (hazardLeft > ofPiece) {
        hazardLeft -= ofPiece;
        continue;
      }
      for (let cycle = first; cycle < first + CYCLES_PER_PIECE; cycle++) {
        hazardLeft -= HAZARD[this.letters[cycle]];
        if (hazardLeft > 0) continue;
        if (cycle < length) this.errors.push(cycle);
        hazardLeft = this.#drawHazard();
      }
    }
    this.#hazardLeft = hazardLeft;
  }

  /**
   * The hazard between two errors is exponential. So one draw serves all the bases between them.
   */
  #drawHazard(): number {
    return -Math.log(1 - this.random.next());
  }
}
