/** Sequencing errors of all three kinds, decided base by base. */
import { BYTE_OF_CODE, CODE_OF_BYTE, NOT_A_BASE } from "../../formats/bases.ts";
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
const LETTERS = 128;
const MAX_CHANCE = 0.99;
/**
 * An aligner takes an insertion and a deletion that are closer than this for substitutions. The
 * rates are those that aligners report, so the second of such a pair is put off.
 */
const MIN_DISTANCE_OF_OPPOSITES = 7;

/** Equally likely hazards between two errors. Looking one up is quicker than a logarithm. */
const HAZARD_GAPS = Float64Array.from(
  { length: QUANTILES },
  (_, i) => -Math.log((i + 0.5) / QUANTILES),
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
  readonly hazards: Float64Array;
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
  const hazards = new Float64Array(new SharedArrayBuffer(8 * LETTERS * MAX_HOMOPOLYMER));
  totals.forEach((total, run) => {
    for (let quality = 0; quality <= MAX_QUALITY; quality++) {
      const chance = Math.min(MAX_CHANCE, total * (calibration ?? ERROR_CHANCE)[quality]);
      hazards[run * LETTERS + 33 + quality] = -Math.log1p(-chance);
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

/** The bases that some errors change, add or lose. */
export function wrongBases({ data, length }: IntList): number {
  let bases = 0;
  for (let i = 1; i < length; i += ERROR_FIELDS) bases += Math.abs(data[i]) || 1;
  return bases;
}

/** Copies a template's bases into a read, with errors. A right base follows each indel. */
export class NoisyCopier {
  /** The bases that the last read has, and those of the template that it has passed. */
  cycles = 0;
  passed = 0;
  #hazardLeft: number;

  /** It writes to `read` and `errors`, and takes the qualities from `letters`. */
  constructor(
    private readonly indels: IndelProfile,
    private readonly read: Uint8Array,
    private readonly letters: Uint8Array,
    private readonly errors: IntList,
    private readonly random: Random,
  ) {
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
    const { bases, homopolymers } = template;
    const { hazards, substitutions, notDeletions, noCalls } = rates;
    const end = at + available;
    let hazardLeft = this.#hazardLeft;
    let cycle = 0;
    let on = at;
    let nextInsertion = 0;
    let nextDeletion = 0;
    for (; cycle < maxCycles && on < end; cycle++, on++) {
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
    this.errors.push(offset);
    this.errors.push(size);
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
