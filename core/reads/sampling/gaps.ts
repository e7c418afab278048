/** Gaps: the parts of the reference that no fragment may touch. */
import type { Reference } from "../../formats/fasta/reference.ts";
import {
  clipTo,
  complementOf,
  type Interval,
  type Regions,
  type Targets,
} from "../../formats/intervals.ts";
import { Pacer } from "../../runtime/threads/pacer.ts";

const N = 78;
const SCAN_SIZE = 1 << 20;
/** So many Ns in a row are a gap, as in GenBank's assemblies. */
export const MIN_GAP = 10;

/**
 * Per contig, the runs of N within some regions. What they leave counts as a gap too if it is
 * shorter than `minStretch`.
 */
export async function findGaps(
  reference: Reference,
  regions: Regions,
  minStretch: number,
  signal?: AbortSignal,
): Promise<Regions> {
  const gaps = new Map<string, Interval[]>();
  const pacer = new Pacer();
  for (const [contig, list] of regions) {
    const whole = { start: 0, end: reference.lengths.get(contig)! };
    const finder = new RunFinder(Math.min(MIN_GAP, minStretch));
    for (const { start, end } of clipTo(list, whole)) {
      for (let first = start; first < end; first += SCAN_SIZE) {
        finder.scan(reference.fetch(contig, first, Math.min(end, first + SCAN_SIZE)), first);
        if (pacer.isDue()) await pacer.yieldToEventLoop();
        signal?.throwIfAborted();
      }
    }
    const stretches = complementOf(finder.finish(), whole);
    const kept = stretches.filter(({ start, end }) => end - start >= minStretch);
    gaps.set(contig, complementOf(kept, whole));
  }
  return gaps;
}

/** Targets are cut at gaps. An amplicon that has one is left out. */
export function withoutGaps(targets: Targets, gaps: Regions, areAmplicons: boolean): Targets {
  const kept: Targets = new Map();
  for (const [contig, list] of targets) {
    const own = gaps.get(contig)!;
    const parts = areAmplicons
      ? list.filter((target) => clipTo(own, target).length === 0)
      : list.flatMap((target) => complementOf(own, target).map((part) => ({ ...target, ...part })));
    if (parts.length > 0) kept.set(contig, parts);
  }
  return kept;
}

/** Finds the long runs of N in bases that come in consecutive parts. */
class RunFinder {
  readonly #runs: Interval[] = [];
  /** The latest run, which the next part may continue. */
  #start = -1;
  #end = -1;

  constructor(private readonly minLength: number) {}

  /** `offset` is the position of the first of `bases`. */
  scan(bases: Uint8Array, offset: number): void {
    for (let at = bases.indexOf(N); at >= 0; at = bases.indexOf(N, at)) {
      if (offset + at > this.#end) {
        this.#endRun();
        this.#start = offset + at;
      }
      while (at < bases.length && bases[at] === N) at++;
      this.#end = offset + at;
    }
  }

  finish(): Interval[] {
    this.#endRun();
    return this.#runs;
  }

  #endRun(): void {
    if (this.#end - this.#start >= this.minLength) {
      this.#runs.push({ start: this.#start, end: this.#end });
    }
  }
}
