import type { Alignment } from "../../formats/alignments/read.ts";
import {
  ALIGNED,
  consumesRead,
  consumesReference,
  DELETED,
  DIFFERENT,
  INSERTED,
  lengthOf,
  SAME,
  SKIPPED,
} from "../../formats/alignments/record.ts";
import type { Reference } from "../../formats/fasta/reference.ts";
import { noSuchContig } from "../../formats/region.ts";
import { InputError, quote } from "../../runtime/errors.ts";
import { type Histogram, Tally } from "../sequencer/histogram.ts";
import { ERROR_CHANCE, type IndelModel, MAX_HOMOPOLYMER, MAX_QUALITY } from "../sequencer/model.ts";
import { markHomopolymers } from "../sequencer/template.ts";

/**
 * A read's substitutions, insertions and deletions; and then by quality, the bases at which it
 * could have had an error.
 */
export type ReadErrors = Float64Array;

export const KINDS = 3;
export const READ_ERRORS_SIZE: number = KINDS + MAX_QUALITY + 1;

/** A longer indel is a variant, or a fault of the alignment. */
const MAX_INDEL = 50;
/** A homopolymer's factor leans on that of the next shorter as much as on this many indels. */
const PRIOR_INDELS = 3;
/** A quality's measured chance leans on its stated one as much as on this many bases. */
const PRIOR_BASES = 100;
const N = 78;

/** Counts the differences between aligned reads and the reference. */
export class ErrorLearner {
  readonly #lengths = { insertions: new Tally(), deletions: new Tally() };
  /** By the length of a homopolymer: the aligned bases in one, and the indels. */
  readonly #runBases = new Float64Array(MAX_HOMOPOLYMER);
  readonly #runIndels = new Float64Array(MAX_HOMOPOLYMER);

  /**
   * By quality: the bases that were compared with the reference, those that differed, and the Ns.
   */
  readonly #noCalls = new Float64Array(MAX_QUALITY + 1);
  readonly #compared = new Float64Array(MAX_QUALITY + 1);
  readonly #mismatches = new Float64Array(MAX_QUALITY + 1);

  constructor(private readonly reference: Reference | undefined) {}

  /** Undefined if nothing tells the read's mismatches. `countTrials` is to complete the result. */
  count(alignment: Alignment, bases: Uint8Array): ReadErrors | undefined {
    const reference = this.#referenceOf(alignment, bases);
    const sumOf = (kind: number): number =>
      lengthOf(alignment.cigar.filter((op) => (op & 15) === kind));
    const stated = sumOf(SAME) > 0
      ? sumOf(DIFFERENT)
      : Number(alignment.tag("NM")) - sumOf(INSERTED) - sumOf(DELETED);
    if (!reference && !(stated >= 0)) return undefined;

    // Without the reference, the read stands in for it. That shows no deleted base.
    const context = reference ?? bases;
    const runs = new Uint8Array(context.length);
    markHomopolymers(context, runs);
    const { qualities } = alignment;
    const errors = new Float64Array(READ_ERRORS_SIZE);
    errors[0] = reference ? 0 : stated;
    walk(alignment.cigar, (kind, size, at, on) => {
      if (kind === ALIGNED) {
        for (let i = 0; i < size; i++) {
          this.#runBases[runs[(reference ? on : at) + i]]++;
          if (!reference || reference[on + i] === N) continue;
          const differs = Number(reference[on + i] !== bases[at + i]);
          errors[0] += differs;
          if (qualities.length === 0) continue;
          this.#compared[qualities[at + i]]++;
          this.#mismatches[qualities[at + i]] += differs;
          if (bases[at + i] === N) this.#noCalls[qualities[at + i]]++;
        }
      } else if (size <= MAX_INDEL) {
        errors[kind]++;
        this.#lengths[kind === INSERTED ? "insertions" : "deletions"].add(size);
        if (reference) this.#runIndels[runs[on]]++;
        else if (kind === INSERTED) {
          this.#runIndels[runs[at + size] - lengthening(bases, at, size)]++;
        }
      }
    });
    return errors;
  }

  /** Undefined if no base with a quality has been compared. */
  calibration(): number[] | undefined {
    if (!this.#compared.some(Boolean)) return undefined;
    return Array.from(this.#compared, (bases, quality) => {
      const prior = PRIOR_BASES * ERROR_CHANCE[quality];
      const chance = (this.#mismatches[quality] + prior) / (bases + PRIOR_BASES);
      return Number(chance.toPrecision(4));
    });
  }

  noCalls(): number[] | undefined {
    if (!this.#noCalls.some(Boolean)) return undefined;
    return Array.from(
      this.#noCalls,
      (count, quality) => count && count / this.#mismatches[quality],
    );
  }

  indels(): IndelModel | undefined {
    const [insertions, deletions] = Object.values(this.#lengths).map((tally) => tally.histogram());
    if (insertions.length + deletions.length === 0) return undefined;
    const sum = (counts: Float64Array): number => counts.reduce((a, b) => a + b);
    const rate = sum(this.#runIndels) / sum(this.#runBases);
    let factor = 1;
    const homopolymers = Array.from(this.#runBases, (bases, run) => {
      factor = (this.#runIndels[run] + PRIOR_INDELS) / (rate * bases + PRIOR_INDELS / factor);
      return Number(factor.toPrecision(4));
    });
    const orSingle = (lengths: Histogram): Histogram => lengths.length > 0 ? lengths : [[1, 1]];
    return { insertions: orSingle(insertions), deletions: orSingle(deletions), homopolymers };
  }

  #referenceOf(
    { contig, position, cigar, tag }: Alignment,
    bases: Uint8Array,
  ): Uint8Array | undefined {
    if (cigar.some((op) => (op & 15) === SKIPPED)) return undefined;
    const length = lengthOf(cigar.filter(consumesReference));
    if (!this.reference) return referenceFromMd(tag("MD"), cigar, bases, length);
    const { name, lengths } = this.reference;
    if (!lengths.has(contig)) throw new InputError(noSuchContig(name, contig, lengths.keys()));
    if (position < 1 || position - 1 + length > lengths.get(contig)!) {
      throw new InputError(
        `${name}: a read passes the end of ${quote(contig)}. Is this the right assembly?`,
      );
    }
    return this.reference.fetch(contig, position - 1, position - 1 + length);
  }
}

/** Adds a read's aligned bases by quality. An insertion counts in place of the base after it. */
export function countTrials(
  cigar: readonly number[],
  qualities: Uint8Array,
  errors: ReadErrors,
): void {
  let skipsFirst = false;
  walk(cigar, (kind, size, at) => {
    if (kind === INSERTED && !skipsFirst) errors[KINDS + qualities[at]]++;
    for (let i = Number(skipsFirst); kind === ALIGNED && i < size; i++) {
      errors[KINDS + qualities[at + i]]++;
    }
    if (kind !== DELETED) skipsFirst = kind === INSERTED;
  });
}

/**
 * Visits the aligned stretches and the indels, each with where it starts on the read and the
 * reference.
 */
function walk(
  cigar: readonly number[],
  visit: (kind: number, size: number, at: number, on: number) => void,
): void {
  let at = 0;
  let on = 0;
  for (const op of cigar) {
    const kind = (op & 15) >= SAME ? ALIGNED : op & 15;
    if (kind <= DELETED) visit(kind, op >>> 4, at, on);
    if (consumesRead(op)) at += op >>> 4;
    if (consumesReference(op)) on += op >>> 4;
  }
}

/** By how many bases an insertion lengthens the homopolymer that follows it. */
function lengthening(bases: Uint8Array, at: number, size: number): number {
  let count = 0;
  while (count < size && bases[at + size - 1 - count] === bases[at + size]) count++;
  return count;
}

function referenceFromMd(
  md: string | undefined,
  cigar: readonly number[],
  bases: Uint8Array,
  length: number,
): Uint8Array | undefined {
  if (md === undefined) return undefined;
  const reference = new Uint8Array(length);
  walk(cigar, (kind, size, at, on) => {
    if (kind === ALIGNED) reference.set(bases.subarray(at, at + size), on);
  });
  let on = 0;
  for (const [, matched, letter] of md.toUpperCase().matchAll(/(\d+)|([A-Z])/g)) {
    if (matched) on += Number(matched);
    else reference[on++] = letter.charCodeAt(0);
  }
  return on === length ? reference : undefined;
}
