/** How many chromosome copies a sample has, and where. */
import type { Reference } from "../../formats/fasta/reference.ts";
import { clipTo, complementOf, type Interval } from "../../formats/intervals.ts";
import { noSuchContig, parseRegion } from "../../formats/region.ts";
import { InputError, quote } from "../../runtime/errors.ts";
import { checkOption, wholeNumber } from "../../runtime/options.ts";

export interface PloidyRegion extends Interval {
  readonly copies: number;
}

/**
 * Per contig, the regions whose ploidy the user has given. A later one overrides an earlier one.
 */
export interface GivenPloidy {
  /** For all the rest. */
  readonly everywhere: number | undefined;
  readonly regions: ReadonlyMap<string, readonly PloidyRegion[]>;
}

export const MAX_PLOIDY = 256;
export const EVERY_CONTIG = "*";

/** A few calls of a lower ploidy are a caller's habit, as over a deletion. So many are a region. */
const MIN_CALLS_IN_REGION = 20;
const X_NAME = /^(?:chr)?X$/i;
const Y_NAME = /^(?:chr)?Y$/i;

export function parsePloidy(
  given: Readonly<Record<string, number>>,
  { lengths, name }: Reference,
): GivenPloidy {
  const regions = new Map<string, PloidyRegion[]>();
  for (const [place, copies] of Object.entries(given)) {
    const min = place === EVERY_CONTIG ? 1 : 0;
    checkOption("ploidy", copies, wholeNumber({ min, max: MAX_PLOIDY }));
    if (place === EVERY_CONTIG) continue;
    const { contig, start, end } = parseRegion(place, (text) => lengths.has(text));
    const length = lengths.get(contig);
    if (length === undefined) throw new InputError(noSuchContig(name, contig, lengths.keys()));
    if (start > length) {
      throw new InputError(`${quote(place)} has no base: ${quote(contig)} has ${length}.`);
    }
    const region = { start: Math.max(0, start - 1), end: Math.min(end, length), copies };
    regions.set(contig, [...regions.get(contig) ?? [], region]);
  }
  return { everywhere: given[EVERY_CONTIG], regions };
}

/** The ploidies of one contig's calls, as runs. */
export class CalledPloidy {
  readonly #runs: { ploidy: number; first: number; last: number; calls: number }[] = [];

  note(position: number, ploidy: number): void {
    const run = this.#runs.at(-1);
    if (run?.ploidy === ploidy) {
      run.last = position;
      run.calls++;
    } else this.#runs.push({ ploidy, first: position, last: position, calls: 1 });
  }

  /** Two regions meet halfway between their calls. There is none if nothing was called. */
  regions(length: number): PloidyRegion[] {
    const runs = this.#runs;
    const highest = runs.reduce((max, { ploidy }) => Math.max(max, ploidy), 0);
    const surplus = runs.reduce((sum, run) => sum + run.calls * (run.ploidy < highest ? 1 : -1), 0);
    const startOf = (i: number): number =>
      i === runs.length ? length : i && Math.floor((runs[i - 1].last + runs[i].first) / 2);
    return joinEqual(runs.map(({ ploidy, calls }, i) => ({
      start: startOf(i),
      end: startOf(i + 1),
      copies: surplus >= 0 || calls >= MIN_CALLS_IN_REGION ? ploidy : highest,
    })));
  }
}

/** The copies of every contig of one sample. */
export class Karyotype {
  /** The ploidy that gets the full depth. */
  readonly base: number;

  /**
   * `called` has the contigs on which the sample has a record: with no region if all are missing.
   */
  constructor(
    private readonly called: ReadonlyMap<string, readonly PloidyRegion[]>,
    private readonly given: GivenPloidy,
    private readonly lengths: ReadonlyMap<string, number>,
  ) {
    this.base = given.everywhere ?? this.#usualPloidy();
  }

  /** They cover the whole contig. */
  regionsOf(contig: string): PloidyRegion[] {
    const whole = { start: 0, end: this.lengths.get(contig)! };
    const called = this.given.everywhere ? [] : this.called.get(contig) ?? [];
    let regions = called.length > 0 ? [...called] : [{ ...whole, copies: this.#uncalled(contig) }];
    for (const region of this.given.regions.get(contig) ?? []) {
      const rest = complementOf([region], whole).flatMap((part) => clipTo(regions, part));
      regions = joinEqual([...rest, region].sort((a, b) => a.start - b.start));
    }
    return regions;
  }

  /** Callers that are not told a man's ploidy give him two of each sex chromosome. */
  isDoubtful(contig: string): boolean {
    const isGiven = this.given.everywhere || this.given.regions.has(contig);
    const called = this.called.get(contig) ?? [];
    return !isGiven && Y_NAME.test(contig) && called.length === 1 && called[0].copies === 2;
  }

  /** The commonest ploidy above 1, by length; so a man is diploid, and a bacterium is not. */
  #usualPloidy(): number {
    const bases = new Map<number, number>();
    const calledContigs = [...this.called].filter(([, regions]) => regions.length > 0);
    for (const { start, end, copies } of calledContigs.flatMap(([, regions]) => regions)) {
      if (copies > 1) bases.set(copies, (bases.get(copies) ?? 0) + end - start);
    }
    if (bases.size > 0) return [...bases].reduce((a, b) => b[1] > a[1] ? b : a)[0];
    if (calledContigs.length === 0) return this.given.regions.size > 0 ? 2 : 1;
    return calledContigs.every(([name]) => X_NAME.test(name) || Y_NAME.test(name)) ? 2 : 1;
  }

  /** Without calls of its own, Y goes by X. */
  #uncalled(contig: string): number {
    if (this.given.everywhere || this.base !== 2 || !Y_NAME.test(contig)) return this.base;
    const x = [...this.called].find(([name]) => X_NAME.test(name))?.[1] ?? [];
    if (x.some(({ copies }) => copies === 1)) return 1;
    return x.length > 0 || this.called.has(contig) ? 0 : this.base;
  }
}

function joinEqual(regions: readonly PloidyRegion[]): PloidyRegion[] {
  const joined: PloidyRegion[] = [];
  for (const region of regions.filter(({ start, end }) => start < end)) {
    const last = joined.at(-1);
    if (last?.copies === region.copies) joined[joined.length - 1] = { ...last, end: region.end };
    else joined.push(region);
  }
  return joined;
}
