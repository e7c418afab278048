import { type Histogram, Tally } from "../sequencer/histogram.ts";
import { ERROR_CHANCE, MAX_FRAGMENT, type ReadGrade } from "../sequencer/model.ts";
import { addCounts, CycleCounts } from "./cycle_counts.ts";
import { KINDS, READ_ERRORS_SIZE, type ReadErrors } from "./error_learner.ts";

/** Each grade spans so many points of a read's overall quality. */
const GRADE_WIDTH = 1.5;
/** A grade with fewer bases than this, or fewer reads than this share, is joined to the next. */
const MIN_GRADE_BASES = 3000;
const MIN_GRADE_SHARE = 0.004;
/** A grade's error rates lean on those of all grades as much as on this many expected errors. */
const PRIOR_ERRORS = 10;

/** The qualities and errors of some reads. */
class GradeCounts {
  reads = 0;
  bases = 0;
  readonly cycles = new CycleCounts();
  /** See `ReadErrors`. */
  readonly errors = new Float64Array(READ_ERRORS_SIZE);

  merge(other: GradeCounts): GradeCounts {
    this.reads += other.reads;
    this.bases += other.bases;
    this.cycles.merge(other.cycles);
    addCounts(this.errors, other.errors);
    return this;
  }
}

/** What has been seen of the first mates, or of the second. */
export class MateLearner {
  readonly lengths = new Tally();
  readonly #grades = new Map<number, GradeCounts>();

  get hasReads(): boolean {
    return this.#grades.size > 0;
  }

  /** The qualities are in the order in which they were sequenced. */
  add(qualities: Uint8Array, errors?: ReadErrors): void {
    const { length } = qualities;
    if (length === 0) return;
    this.lengths.add(Math.min(length, MAX_FRAGMENT));
    let expected = 0;
    for (let i = 0; i < length; i++) expected += ERROR_CHANCE[qualities[i]];
    const grade = Math.floor(-10 * Math.log10(expected / length) / GRADE_WIDTH);
    if (!this.#grades.has(grade)) this.#grades.set(grade, new GradeCounts());
    const counts = this.#grades.get(grade)!;
    counts.reads++;
    counts.bases += length;
    counts.cycles.add(qualities);
    if (errors) addCounts(counts.errors, errors);
  }

  /** `assumed` is the errors' rates if no alignment has shown them. */
  finish(
    areLong: boolean,
    assumed: ReadGrade["errors"],
    calibration: ArrayLike<number> = ERROR_CHANCE,
  ): { qualities: Histogram[][]; grades: ReadGrade[] } {
    const bestFirst = [...this.#grades].sort(([a], [b]) => b - a).map(([, counts]) => counts);
    const all = bestFirst.reduce((sum, counts) => sum.merge(counts), new GradeCounts());
    const qualities = all.cycles.histograms(areLong);
    const expectedIn = (errors: ReadErrors): number =>
      errors.subarray(KINDS).reduce((sum, bases, quality) => sum + bases * calibration[quality], 0);
    const grades = joinSmallGrades(bestFirst, all.reads).map(({ reads, cycles, errors }) => {
      const own = cycles.histograms(areLong);
      const rateOf = (kind: number): number => {
        const prior = PRIOR_ERRORS * all.errors[kind] / expectedIn(all.errors);
        return Number(
          ((errors[kind] + prior) / (expectedIn(errors) + PRIOR_ERRORS)).toPrecision(4),
        );
      };
      const rates: ReadGrade["errors"] = [rateOf(0), rateOf(1), rateOf(2)];
      return {
        reads,
        qualities: qualities.map((histograms, cycle) => own[cycle] ?? histograms),
        errors: expectedIn(all.errors) > 0 ? rates : assumed,
      };
    });
    return { qualities, grades };
  }
}

function joinSmallGrades(grades: readonly GradeCounts[], allReads: number): GradeCounts[] {
  const isSmall = ({ reads, bases }: GradeCounts): boolean =>
    bases < MIN_GRADE_BASES || reads < MIN_GRADE_SHARE * allReads;
  const joined: GradeCounts[] = [];
  for (const grade of grades) {
    if (joined.length > 0 && isSmall(joined.at(-1)!)) joined.at(-1)!.merge(grade);
    else joined.push(grade);
  }
  return joined;
}
