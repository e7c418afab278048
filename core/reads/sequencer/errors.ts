/** Sequencing errors of all three kinds, decided base by base. */
import { BYTE_OF_CODE, CODE_OF_BYTE, NOT_A_BASE } from "../../formats/bases.ts";
import { sharedInts } from "../../runtime/collections/arena.ts";
import type { IntList } from "../../runtime/collections/int_list.ts";
import type { Random } from "../../runtime/random.ts";
import { QUANTILES, quantilesOf } from "./histogram.ts";
import {
  ERROR_CHANCE,
  type IndelModel,
  MAX_HOMOPOLYMER,
  MAX_QUALITY,
  type ReadModel,
} from "./model.ts";
import type { Template } from "./template.ts";

/**
 * An error is two integers: how many true bases the read has passed before it, and its size. That
 * is 0 for a substitution, the bases gained for an insertion, and minus those lost for a deletion.
 */
export const ERROR_FIELDS = 2;

/** In the tables of hazards, each length of a homopolymer has a row of FASTQ letters. */
const LETTER_BITS = 7;
const LETTERS = 1 << LETTER_BITS;
const MAX_CHANCE = 0.99;
/**
 * An aligner takes an insertion and a deletion that are closer than this for substitutions. The
 * rates are those that aligners report, so the second of such a pair is put off.
 */
const MIN_DISTANCE_OF_OPPOSITES = 7;

/** Hazards are integers, in so many parts of 1. */
const HAZARD_UNIT = 2 ** 24;

/** Equally likely hazards between two errors. Looking one up is quicker than a logarithm. */
const HAZARD_GAPS = Int32Array.from(
  { length: QUANTILES },
  (_, i) => -Math.log((i + 0.5) / QUANTILES) * HAZARD_UNIT,
);

export interface IndelProfile {
  /** As quantiles. */
  readonly insertions: Int32Array;
  readonly deletions: Int32Array;
  readonly homopolymers: readonly number[];
}

/** One grade's errors. All are by the length of the base's homopolymer. */
export interface ErrorRates {
  /** By quality too: minus the logarithm of the chance that there is no error. */
  readonly hazards: Int32Array;
  /** Of the errors, the share of substitutions; and that of those and insertions together. */
  readonly substitutions: readonly number[];
  readonly notDeletions: readonly number[];
  /** Not by homopolymer, but by quality: the share of the substitutions that give an N. */
  readonly noCalls: readonly number[] | undefined;
}

export function prepareIndels(model: IndelModel | undefined): IndelProfile {
  return {
    insertions: quantilesOf(model?.insertions ?? [[1, 1]]),
    deletions: quantilesOf(model?.deletions ?? [[1, 1]]),
    homopolymers: model?.homopolymers ?? Array(MAX_HOMOPOLYMER).fill(1),
  };
}

export function prepareErrorRates(
  [substitution, insertion, deletion]: readonly number[],
  { homopolymers }: IndelProfile,
  { calibration, noCalls }: ReadModel,
): ErrorRates {
  const totals = homopolymers.map((factor) => substitution + factor * (insertion + deletion));
  const hazards = sharedInts(LETTERS * MAX_HOMOPOLYMER);
  totals.forEach((total, run) => {
    for (let quality = 0; quality <= MAX_QUALITY; quality++) {
      const chance = Math.min(MAX_CHANCE, total * (calibration ?? ERROR_CHANCE)[quality]);
      hazards[run * LETTERS + 33 + quality] = Math.round(-Math.log1p(-chance) * HAZARD_UNIT);
    }
  });
  return {
    hazards,
    noCalls,
    substitutions: totals.map((total) => substitution / total),
    notDeletions: totals.map((total, run) => 1 - homopolymers[run] * deletion / total),
  };
}

/** Another base than the given one. An N stays. */
export function wrongBase(base: number, random: Random): number {
  const code = CODE_OF_BYTE[base];
  return code === NOT_A_BASE ? base : BYTE_OF_CODE[(code + 1 + random.below(3)) & 3];
}

/** Copies a template's bases into a read, with errors. A right base follows each indel. */
export class NoisyCopier {
  /** The bases that the last read has, and those of the template that it has passed. */
  cycles = 0;
  passed = 0;
  /** Those that its errors have changed, added or lost. */
  wrongBases = 0;
  #hazardLeft: number;
  readonly #readView: DataView;
  readonly #lettersView: DataView;

  /** It writes to `read` and `errors`, and takes the qualities from `letters`. */
  constructor(
    private readonly indels: IndelProfile,
    private readonly read: Uint8Array,
    private readonly letters: Uint8Array,
    private readonly errors: IntList,
    private readonly random: Random,
  ) {
    this.#readView = new DataView(read.buffer);
    this.#lettersView = new DataView(letters.buffer);
    this.#hazardLeft = HAZARD_GAPS[random.below(QUANTILES)];
  }

  /** Goes on until the read has `maxCycles` bases, or has passed the `available` ones. */
  copy(
    template: Template,
    at: number,
    available: number,
    maxCycles: number,
    rates: ErrorRates,
  ): void {
    const { read, letters, random, indels } = this;
    const { bases, view, homopolymers } = template;
    const runsView = new DataView(homopolymers.buffer);
    const readView = this.#readView;
    const lettersView = this.#lettersView;
    const { hazards, substitutions, notDeletions, noCalls } = rates;
    // Positions on a molecule are floats. These are marked as integers, so that the loop's are too.
    const end = (at + available) | 0;
    maxCycles |= 0;
    let hazardLeft = this.#hazardLeft;
    this.wrongBases = 0;
    let cycle = 0;
    let on = at | 0;
    let nextInsertion = 0;
    let nextDeletion = 0;
    for (; cycle < maxCycles && on < end; cycle++, on++) {
      // Four bases at a time, for as long as none of them is wrong.
      for (; cycle + 4 < maxCycles && on + 4 < end; cycle += 4, on += 4) {
        const runs = runsView.getInt32(on, true);
        const own = lettersView.getInt32(cycle, true);
        // Each half of these two words is one base's place in the table.
        const evens = ((runs & 0xff00ff) << LETTER_BITS) | (own & 0xff00ff);
        const odds = (((runs >> 8) & 0xff00ff) << LETTER_BITS) | ((own >> 8) & 0xff00ff);
        const sum = hazards[evens & 0xffff] + hazards[evens >> 16] + hazards[odds & 0xffff] +
          hazards[odds >> 16];
        if (sum >= hazardLeft) break;
        hazardLeft -= sum;
        readView.setInt32(cycle, view.getInt32(on, true), true);
      }
      const run = homopolymers[on];
      read[cycle] = bases[on];
      hazardLeft -= hazards[run * LETTERS + letters[cycle]];
      if (hazardLeft > 0) continue;

      // One draw gives the hazard before the next error (12 bits), and this one's kind (20 bits).
      const bits = random.bits();
      const kind = (bits >>> 12) / 2 ** 20;
      hazardLeft = HAZARD_GAPS[bits & (QUANTILES - 1)];
      if (kind < substitutions[run]) {
        const isNoCall = noCalls && kind < substitutions[run] * noCalls[letters[cycle] - 33];
        read[cycle] = isNoCall ? BYTE_OF_CODE[NOT_A_BASE] : wrongBase(bases[on], random);
        if (read[cycle] !== bases[on]) this.#note(on - at, 0);
        continue;
      }

      const isInsertion = kind < notDeletions[run];
      const size =
        (isInsertion ? indels.insertions : indels.deletions)[random.bits() & (QUANTILES - 1)];
      const delay = Math.max(0, (isInsertion ? nextInsertion : nextDeletion) - on);
      const isTooLate = cycle + delay + (isInsertion ? size : 0) >= maxCycles ||
        on + delay + (isInsertion ? 0 : size) >= end;
      if (cycle === 0 || isTooLate) continue;
      for (let i = 0; i < delay; i++) {
        read[++cycle] = bases[++on];
        hazardLeft -= hazards[homopolymers[on] * LETTERS + letters[cycle]];
      }
      this.#note(on - at, isInsertion ? size : -size);
      if (isInsertion) {
        this.#insert(cycle, size, bases[on], run);
        cycle += size;
        nextDeletion = on + MIN_DISTANCE_OF_OPPOSITES;
      } else {
        on += size;
        nextInsertion = on + MIN_DISTANCE_OF_OPPOSITES;
      }
      read[cycle] = bases[on];
    }
    this.#hazardLeft = hazardLeft;
    this.cycles = cycle;
    this.passed = on - at;
  }

  #note(offset: number, size: number): void {
    const { errors } = this;
    const data = errors.reserve(ERROR_FIELDS);
    data[errors.length++] = offset;
    data[errors.length++] = size;
    this.wrongBases += Math.abs(size) || 1;
  }

  /** The insertions that a homopolymer has beyond those of a lone base make it longer. */
  #insert(cycle: number, size: number, base: number, run: number): void {
    const { read, random, indels: { homopolymers } } = this;
    const lengthens = random.next() * homopolymers[run] > homopolymers[0];
    for (let i = 0; i < size; i++) {
      read[cycle + i] = lengthens ? base : BYTE_OF_CODE[random.bits() & 3];
    }
  }
}
