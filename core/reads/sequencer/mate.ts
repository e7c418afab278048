import { IntList } from "../../runtime/collections/int_list.ts";
import type { Random } from "../../runtime/random.ts";
import { ERROR_FIELDS, NoisyCopier, wrongBase } from "./errors.ts";
import { QUANTILES } from "./histogram.ts";
import type { Instrument, MateProfile } from "./instrument.ts";
import { ERROR_CHANCE } from "./model.ts";
import { QualitySampler } from "./qualities.ts";
import type { Template } from "./template.ts";
import { TrueAlignment } from "./true_alignment.ts";

/** A rank is a small integer, which unlike a float is passed without being boxed. */
const RANKS = 2 ** 30;

/** What a read has after its adapter. */
const FILLER = 65;

/** One read of the current fragment. The object is reused. */
export class Mate {
  readonly alignment = new TrueAlignment();
  readonly qualities: QualitySampler;
  /** In order of cycle. See `ERROR_FIELDS`. Those in an adapter are not listed. */
  readonly errors = new IntList(16);
  length = 0;
  /** Its bases as they were sequenced: in the template if it has no error, or else in `own`. */
  view: DataView;
  at = 0;
  /** Where `view` has their reverse complement, or -1. */
  oppositeAt = -1;
  readonly own: Uint8Array;
  /** Where its true bases start in the template. */
  templateAt = 0;
  readonly #ownView: DataView;
  /** 0 if lengths vary. */
  readonly #fixedLength: number;
  readonly #copier: NoisyCopier | undefined;

  constructor(
    private readonly profile: MateProfile,
    private readonly instrument: Instrument,
    maxLength: number,
    private readonly random: Random,
  ) {
    const { hasErrors, indels } = instrument;
    const pieces = profile.grades.map((grade) => grade.pieces);
    this.qualities = new QualitySampler(pieces, maxLength, hasErrors && !indels, random);
    this.#fixedLength = profile.lengths[0] === profile.lengths.at(-1) ? profile.lengths[0] : 0;
    this.own = new Uint8Array(maxLength + 8);
    this.#ownView = new DataView(this.own.buffer);
    this.view = this.#ownView;
    this.#copier = indels &&
      new NoisyCopier(indels, this.own, this.qualities.letters, this.errors, random);
  }

  /** Those that its errors have changed, added or lost. */
  get wrongBases(): number {
    return this.#copier?.wrongBases ?? this.errors.length / ERROR_FIELDS;
  }

  /** Per fragment, one number below `RANKS` decides the grades of both mates. */
  gradeAt(rank: number): number {
    const { grades } = this.profile;
    let grade = 0;
    while (grade + 1 < grades.length && grades[grade].upTo * RANKS <= rank) grade++;
    return grade;
  }

  drawLength(): number {
    return this.#fixedLength || this.profile.lengths[this.random.bits() & (QUANTILES - 1)];
  }

  /**
   * Becomes a read of up to `cycles` bases, from a boundary of the molecule towards `limit`. If it
   * gets there, it goes on into the adapter, or with `stopsAtLimit` it ends.
   */
  draw(
    template: Template,
    boundary: number,
    limit: number,
    cycles: number,
    grade: number,
    stopsAtLimit: boolean,
  ): void {
    const isReverse = limit < boundary;
    const available = Math.abs(limit - boundary) | 0;
    const copier = this.#copier;
    this.templateAt = template.offsetOf(boundary, isReverse);
    this.qualities.next(grade, cycles);
    this.errors.length = 0;
    this.view = this.#ownView;
    this.at = 0;
    this.oppositeAt = -1;

    let passed = Math.min(cycles, available);
    this.length = passed;
    if (copier) {
      copier.copy(template, this.templateAt, available, cycles, this.profile.grades[grade].errors!);
      passed = copier.passed;
      this.length = copier.cycles;
    } else if (passed < cycles || this.qualities.errors.length > 0) {
      this.#copyWithSubstitutions(template);
    } else {
      this.view = template.view;
      this.at = this.templateAt;
      this.oppositeAt = (2 * (template.end - template.start) - this.templateAt - cycles) | 0;
    }
    if (this.length < cycles && !stopsAtLimit) this.#readAdapter(cycles);

    const start = isReverse ? boundary - passed : boundary;
    const indels = copier && this.errors;
    this.alignment.align(template.segments, start, start + passed, isReverse, this.length, indels);
  }

  #copyWithSubstitutions({ view }: Template): void {
    const { own, errors, length, templateAt, qualities: { errors: cycles } } = this;
    for (let i = 0; i < length; i += 8) {
      this.#ownView.setFloat64(i, view.getFloat64(templateAt + i, true), true);
    }
    for (let i = 0; i < cycles.length && cycles.data[i] < length; i++) {
      const cycle = cycles.data[i];
      const base = wrongBase(own[cycle], this.random);
      if (base === own[cycle]) continue;
      own[cycle] = base;
      errors.push(cycle);
      errors.push(0);
    }
  }

  #readAdapter(cycles: number): void {
    const { own, random, profile: { adapter }, qualities: { letters } } = this;
    if (adapter.length === 0) return;
    for (let cycle = this.length; cycle < cycles; cycle++) {
      const base = adapter[cycle - this.length] ?? FILLER;
      const isWrong = this.instrument.hasErrors &&
        random.next() < ERROR_CHANCE[letters[cycle] - 33];
      own[cycle] = isWrong ? wrongBase(base, random) : base;
    }
    this.length = cycles;
  }
}
