/**
 * The model of the library. On every molecule, a fragment of a given length may start anywhere
 * between two gaps. Its chance is the molecule's share, times the depth of the deepest target that
 * it overlaps. That target *owns* it.
 */
import {
  clipTo,
  complementOf,
  flatten,
  type Interval,
  type Target,
  widen,
} from "../../formats/intervals.ts";
import type { MoleculeSource } from "../genome/mixture.ts";
import { basesBefore, type Nodes, toReference, toSample } from "../genome/nodes.ts";
import { QUANTILES } from "../sequencer/histogram.ts";

/** The lengths of a library's fragments and reads. */
export interface FragmentShape {
  /** As quantiles. */
  readonly lengths: Int32Array;
  /** Per mate, its mean length. A single read is a whole fragment, and so has Infinity. */
  readonly readLengths: readonly number[];
  /** How far from a target its reads can lie. */
  readonly reach: number;
  /** A shorter stretch between two gaps gets no reads. */
  readonly minStretch: number;
}

/**
 * The fragments that one target owns on one molecule: those that overlap `[from, to)`, and lie
 * within `[earliest, latest)`. An amplicon's are all just `[from, to)`.
 */
export interface Span {
  readonly from: number;
  readonly to: number;
  readonly earliest: number;
  readonly latest: number;
  /** Between gaps, or the molecule's ends. */
  readonly stretch: Interval;
  /** A longer fragment is cut to this. */
  readonly maxFragment: number;
  readonly isAmplicon: boolean;
}

export interface WeightedSpan extends Span {
  /** How many fragments give it the depth that is asked for. */
  readonly fragments: number;
  /** No length has a higher `lengthWeight`. */
  readonly maxWeight: number;
}

/** One contig's targets and gaps, on the reference. */
export interface ContigLayout {
  readonly targets: readonly Target[];
  readonly gaps: readonly Interval[];
  readonly isCircular: boolean;
  readonly areAmplicons: boolean;
}

/** Averages over fragment lengths are worked out from the means of so many equal groups. */
const PROBES = 32;

export class SpanFinder {
  readonly #probes: number[];

  constructor(private readonly shape: FragmentShape) {
    const size = QUANTILES / PROBES;
    this.#probes = Array.from({ length: PROBES }, (_, i) => {
      const group = shape.lengths.subarray(i * size, (i + 1) * size);
      return group.reduce((a, b) => a + b) / size;
    });
  }

  spansOf({ molecule, share, absent }: MoleculeSource, layout: ContigLayout): WeightedSpan[] {
    const { nodes, length } = molecule;
    const holes = [...layout.gaps, ...absent].map(({ start, end }) => (
      { start: basesBefore(nodes, start), end: basesBefore(nodes, end) }
    ));
    const gaps = widen(molecule.place(holes), 0);
    const targets = layout.targets.flatMap((target) => this.#onNodes(nodes, target, share));
    if (layout.areAmplicons) {
      const placed = targets.flatMap((target) => flatten(molecule.place([target])));
      const whole = placed.filter((target) => clipTo(gaps, target).length === 0);
      return whole.map((target) => this.#amplicon(target));
    }

    // A circle is unrolled three times, and the middle turn is the one that counts.
    const turns = layout.isCircular ? [0, length, 2 * length] : [0];
    const unrolled = <T extends Interval>(list: readonly T[]): T[] =>
      turns.flatMap((by) =>
        list.map((item) => ({ ...item, start: item.start + by, end: item.end + by }))
      );
    const allTargets = unrolled(flatten(molecule.place(targets)));
    const whole = layout.isCircular
      ? { start: -length, end: 4 * length }
      : { start: 0, end: length };
    return complementOf(unrolled(gaps), whole)
      .filter(({ start, end }) => Math.min(end - start, length) >= this.shape.minStretch)
      .flatMap((stretch) => this.#spansIn(stretch, clipTo(allTargets, stretch), length))
      .filter(({ from }) => !layout.isCircular || (from >= length && from < 2 * length))
      .filter(({ fragments }) => fragments > 0);
  }

  /** A deleted target gets the fragments across the deletion, if they come near it. */
  #onNodes(nodes: Nodes, target: Target, share: number): Target[] {
    const [start, end] = toSample(nodes, target.start, target.end);
    if (start >= end) return [];
    if (basesBefore(nodes, target.start) === basesBefore(nodes, target.end)) {
      const left = target.start - toReference(nodes, start);
      const right = toReference(nodes, end - 1) - target.end;
      if (Math.min(Math.abs(left), Math.abs(right)) > this.shape.reach) return [];
    }
    return [{ start, end, depth: target.depth * share }];
  }

  #amplicon(target: Target): WeightedSpan {
    const length = target.end - target.start;
    const { readLengths, lengths } = this.shape;
    const isFixed = lengths[0] === lengths.at(-1) && readLengths.length === 1;
    const bases = basesRead(isFixed ? [lengths[0]] : readLengths, length);
    const fragments = target.depth * length / bases;
    return { ...loneSpan(target, target, length), isAmplicon: true, fragments, maxWeight: 1 };
  }

  #spansIn(stretch: Interval, targets: readonly Target[], moleculeLength: number): WeightedSpan[] {
    const { reach, readLengths } = this.shape;
    const maxFragment = Math.min(stretch.end - stretch.start, moleculeLength);
    const typical = Math.min(maxFragment, this.#probes[PROBES / 2]);
    const spans = targets.map((target) => loneSpan(target, stretch, maxFragment));
    const ranks = spans.map((span, i) => targets[i].depth * endFactor(span, typical, readLengths));
    return spans.map((span, i) => {
      // Between equal neighbours it does not matter which owns a fragment, so the left one does.
      let left = i - 1;
      while (spans[left]?.to > span.from - reach && ranks[left] < ranks[i]) left--;
      let right = i + 1;
      while (spans[right]?.from < span.to + reach && ranks[right] <= ranks[i]) right++;
      const earliest = spans[left]?.to ?? stretch.start;
      const latest = spans[right]?.from ?? stretch.end;
      return this.#weigh({ ...span, earliest, latest }, targets[i].depth);
    });
  }

  #weigh(span: Span, depth: number): WeightedSpan {
    const { lengths, readLengths } = this.shape;
    const weightOf = (length: number): number =>
      lengthWeight(span, Math.min(length, span.maxFragment), readLengths);
    let maxWeight = Math.max(weightOf(lengths[0]), weightOf(lengths[QUANTILES - 1]));
    let weights = 0;
    let bases = 0;
    for (const length of this.#probes) {
      const weight = weightOf(length);
      maxWeight = Math.max(maxWeight, weight);
      weights += weight;
      bases += basesRead(readLengths, Math.min(length, span.maxFragment));
    }
    return { ...span, fragments: depth * weights / bases, maxWeight };
  }
}

function loneSpan({ start, end }: Interval, stretch: Interval, maxFragment: number): Span {
  const bounds = { earliest: stretch.start, latest: stretch.end };
  return { from: start, to: end, ...bounds, stretch, maxFragment, isAmplicon: false };
}

export function basesRead(readLengths: readonly number[], fragment: number): number {
  let bases = 0;
  for (const length of readLengths) bases += Math.min(length, fragment);
  return bases;
}

export function firstStart({ from, earliest }: Span, fragment: number): number {
  return Math.max(from - fragment + 1, earliest);
}

/** How many starts the span's fragments of some length have. */
export function startCount(span: Span, fragment: number): number {
  return Math.max(0, Math.min(span.to, span.latest - fragment + 1) - firstStart(span, fragment));
}

/** How likely a span's fragment is to have some length, besides that length's own frequency. */
export function lengthWeight(span: Span, fragment: number, readLengths: readonly number[]): number {
  // Over a whole stretch, the two factors cancel.
  if (span.from === span.stretch.start && span.to === span.stretch.end) return span.to - span.from;
  return startCount(span, fragment) * endFactor(span, fragment, readLengths);
}

/**
 * Near the end of a stretch fewer fragments fit. This is how much likelier each must be, for the
 * target's mean depth to stay the same.
 */
function endFactor(
  { from, to, stretch }: Span,
  fragment: number,
  readLengths: readonly number[],
): number {
  if (from - fragment >= stretch.start && to + fragment <= stretch.end) return 1;
  const places = stretch.end - stretch.start - fragment + 1;
  let covered = 0;
  for (let mate = 0; mate < readLengths.length; mate++) {
    const length = Math.min(readLengths[mate], fragment);
    // Either mate may be the left one.
    for (let side = 0; side < 2; side++) {
      const first = stretch.start + side * (fragment - length);
      covered += basesUpTo(to - first, length) - basesUpTo(to - first - places, length) -
        basesUpTo(from - first, length) + basesUpTo(from - first - places, length);
    }
  }
  return covered < 1 ? 1 : (to - from) * basesRead(readLengths, fragment) / (covered / 2);
}

/** Over reads that start at 0, 1, 2 and so on: the sum of their bases before a position. */
function basesUpTo(position: number, length: number): number {
  const rising = Math.max(0, Math.min(position, length));
  return rising * (rising + 1) / 2 + Math.max(0, position - length) * length;
}
