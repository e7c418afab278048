import type { Reference } from "../../formats/fasta/reference.ts";
import { isUnspecifiedAllele } from "../../formats/vcf/alleles.ts";
import { ALT, FILTER, REF, type VcfRecord } from "../../formats/vcf/record.ts";
import { formatCount } from "../../runtime/errors.ts";
import { hashText, Random, scramble } from "../../runtime/random.ts";
import { changeOf, fractionsOf } from "./alleles.ts";
import { AppliedCalls } from "./applied_calls.ts";
import { addToClones, cloneShares } from "./clones.ts";
import { type Change, Edits } from "./edits.ts";
import { CalledPloidy, type GivenPloidy } from "./ploidy.ts";
import { type Call, ploidyOf, readCall } from "./read_call.ts";
import { RefChecker } from "./ref_checker.ts";

/** How the calls of a VCF are applied. */
export interface CallOptions {
  /**
   * `random` phases unphased calls by the seed; `as-written` keeps their order. Default: `random`.
   */
  unphased?: "random" | "as-written";
  /** The genotype, such as `0/1`, of the records that have none, as in a VCF of sites alone. */
  genotype?: string;
  /** Apply only the records whose FILTER is `PASS` or `.`. */
  passOnly?: boolean;
  /** Count a call whose REF is not the reference's, in place of refusing it. */
  skipRefMismatches?: boolean;
  /** The seed of all random choices. */
  seed?: number;
}

export interface CallSettings extends CallOptions {
  readonly seed: number;
  readonly keepsTruth: boolean;
  /** The key of FORMAT or INFO that has allele fractions. */
  readonly alleleFractions: string | undefined;
  readonly givenPloidy: GivenPloidy;
}

/** How many records were applied, wholly or in part, and how many alleles were not, by reason. */
export interface CallCounts {
  applied: number;
  readonly skipped: Record<string, number>;
}

/** What is on the copies after a record: on each its allele, and per allele of ALT its fraction. */
export interface AppliedAlleles {
  readonly genotype: number[];
  readonly fractions?: number[];
}

/** An allele fraction that is missed by more than this is reported. */
const FRACTION_TOLERANCE = 0.002;

/** Applies one sample's calls on one contig to its chromosome copies. */
export class ContigCalls {
  /**
   * Per copy, its clones. There are as many copies as the highest ploidy so far, and a call of
   * lower ploidy is repeated over them.
   */
  copies: Edits[][] = [[new Edits()]];
  /** The share of a copy that each clone is. Without allele fractions there is one. */
  shares: readonly number[] = [1];
  readonly ploidy = new CalledPloidy();
  readonly truth: AppliedCalls | undefined;
  readonly #checker: RefChecker;
  readonly #length: number;
  readonly #seed: number;

  constructor(
    private readonly contig: string,
    reference: Reference,
    private readonly settings: CallSettings,
    private readonly counts: CallCounts,
  ) {
    this.#checker = new RefChecker(reference, contig);
    this.#length = reference.lengths.get(contig)!;
    this.#seed = hashText(`${settings.seed} ${contig}`);
    if (settings.keepsTruth) this.truth = new AppliedCalls();
  }

  /** Takes a record, and the number of the sample's column. */
  add(record: VcfRecord, sample: number): void {
    const { alleleFractions: key, genotype, passOnly } = this.settings;
    const call = readCall(record, sample, genotype);
    const fractions = key === undefined ? undefined : fractionsOf(record, key, call.field(key));
    const carried = this.#carriedAlleles(record, call, fractions);
    // A somatic caller lists every allele in GT, whatever the ploidy.
    if (fractions && call.alleles.length !== 1) {
      call.alleles.splice(0, Infinity, call.alleles[0] ?? 0, call.alleles[1] ?? 0);
    }
    this.#notePloidy(record.position, call);
    if (carried.length === 0) return;
    if (passOnly && !/^(?:PASS|\.)$/.test(record.text(FILTER))) return this.#skip("filtered");
    const ref = record.text(REF).toUpperCase();
    if (!this.#refAgrees(record, ref)) return this.#skip("REF differs");

    const alts = record.text(ALT).toUpperCase().split(",");
    const changes = alts.map((alt, i) => {
      if (!carried.includes(i + 1)) return undefined;
      const change = changeOf(record, ref, alt, i, this.#length);
      if (typeof change !== "string") return change;
      this.#skip(change);
    });
    this.#phase(call, record.position, changes);
    const present = this.copies.slice(0, this.#givenPloidyAt(record.position));
    const applied = fractions
      ? this.#applyFractions(present, call, changes, fractions)
      : this.#applyGenotype(present, call, changes);
    if (!applied.genotype.some((allele) => allele > 0) && !applied.fractions?.some(Boolean)) return;
    this.counts.applied++;
    this.truth?.add(record, ref, alts, changes, applied);
  }

  /** The alleles of ALT that the sample has. Those that cannot be known are counted. */
  #carriedAlleles(record: VcfRecord, call: Call, fractions: number[] | undefined): number[] {
    if (fractions && (call.isAssumed || ploidyOf(call) === undefined)) {
      return fractions.flatMap((fraction, i) => fraction > 0 ? [i + 1] : []);
    }
    if (call.hasFailed) this.#skip("missing");
    if (call.isAssumed) {
      record.text(ALT).split(",").forEach((alt, i) => {
        const isVariant = alt !== "." && alt !== "*" && !isUnspecifiedAllele(alt);
        if (isVariant && !call.alleles.includes(i + 1)) this.#skip("without a genotype");
      });
    }
    return call.alleles.filter((allele) => allele > 0);
  }

  #notePloidy(position: number, call: Call): void {
    const ploidy = ploidyOf(call);
    if (ploidy) this.ploidy.note(position, ploidy);
    if (ploidy && this.settings.alleleFractions !== undefined && this.shares.length === 1) {
      this.shares = cloneShares(ploidy);
      this.copies = this.copies.map(([edits]) => this.shares.map(() => edits.copy()));
    }
    const known = this.copies.length;
    for (let copy = known; copy < call.alleles.length; copy++) {
      this.copies.push(this.copies[copy % known].map((edits) => edits.copy()));
    }
  }

  #givenPloidyAt(position: number): number | undefined {
    const { regions, everywhere } = this.settings.givenPloidy;
    const region = regions.get(this.contig)?.findLast(({ start, end }) =>
      start < position && position <= end
    );
    return region?.copies ?? everywhere;
  }

  #applyGenotype(
    copies: readonly Edits[][],
    { alleles }: Call,
    changes: readonly (Change | undefined)[],
  ): AppliedAlleles {
    const genotype = copies.map((clones, i) => {
      const allele = alleles[i % alleles.length];
      const change = changes[allele - 1];
      if (!change) return 0;
      const accepted = clones.filter((edits) => edits.add(change)).length;
      if (accepted < clones.length) this.#skip("overlapping");
      return accepted > 0 ? allele : 0;
    });
    for (const allele of new Set(alleles.slice(copies.length))) {
      if (changes[allele - 1] && !genotype.includes(allele)) this.#skip("beyond the ploidy");
    }
    return { genotype };
  }

  /** An allele fills the copies that the genotype gives it first. */
  #applyFractions(
    copies: readonly Edits[][],
    { alleles }: Call,
    changes: readonly (Change | undefined)[],
    wanted: readonly number[],
  ): AppliedAlleles {
    const genotype = copies.map(() => 0);
    const fractions = changes.map((change, i) => {
      if (!change) return 0;
      const isOwn = (copy: number): number => Number(alleles[copy % alleles.length] === i + 1);
      const order = [...copies.keys()].sort((a, b) => isOwn(b) - isOwn(a));
      const ordered = order.map((copy) => copies[copy]);
      const shares = addToClones(ordered, this.shares, change, wanted[i] * copies.length);
      shares.forEach((share, rank) => genotype[order[rank]] ||= share > 0 ? i + 1 : 0);
      const fraction = shares.reduce((sum, share) => sum + share / copies.length, 0);
      const isLost = fraction === 0 && wanted[i] > 0;
      if (isLost || wanted[i] - fraction > FRACTION_TOLERANCE) {
        this.#skip("short of their fraction");
      }
      return fraction;
    });
    return { genotype, fractions };
  }

  /**
   * Shuffles an unphased call's alleles, or those of a whole phase set alike. Of the rotations of
   * an unphased call, one in which nothing overlaps is preferred: `*` then lies on the deletion.
   */
  #phase(call: Call, position: number, changes: readonly (Change | undefined)[]): void {
    const { alleles, isPhased } = call;
    const phaseSet = isPhased ? call.field("PS") ?? "." : ".";
    const hasSet = phaseSet !== ".";
    if (this.settings.unphased === "as-written" || (isPhased && !hasSet)) return;
    new Random(this.#seed ^ scramble(hasSet ? hashText(phaseSet) : position)).shuffle(alleles);

    const fits = (): boolean =>
      this.copies.every(([edits], i) => edits.accepts(changes[alleles[i % alleles.length] - 1]));
    for (let turn = 0; !isPhased && turn < alleles.length && !fits(); turn++) {
      alleles.push(alleles.shift()!);
    }
  }

  #refAgrees(record: VcfRecord, ref: string): boolean {
    const problem = this.#checker.problemWith(record.position, ref);
    if (problem === undefined) return true;
    if (this.settings.skipRefMismatches) return false;
    throw record.error(`${problem} Is this the right assembly?`);
  }

  #skip(reason: string): void {
    this.counts.skipped[reason] = (this.counts.skipped[reason] ?? 0) + 1;
  }
}

/** The reasons and their counts, as a message has them. */
export function describeSkipped({ skipped }: CallCounts): string {
  const reasons = Object.entries(skipped);
  return reasons.map(([reason, count]) => `${formatCount(count)} ${reason}`).join(", ");
}
