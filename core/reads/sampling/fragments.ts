import { UsageError } from "../../runtime/errors.ts";
import { optionError } from "../../runtime/options.ts";
import { type Histogram, MAX_FRAGMENT } from "../sequencer/model.ts";

export const QUANTILES = 1 << 10;
/** So many of the quantiles serve for working out averages. */
const PROBES = 32;

/** Equally likely fragment lengths, in ascending order. None is shorter than a read. */
export function fragmentQuantiles(histogram: Histogram, readLength: number): Int32Array {
  const kept = histogram.filter(([length, count]) => length >= readLength && count > 0);
  kept.sort((a, b) => a[0] - b[0]);
  if (kept.length === 0) {
    throw new UsageError(`the fragments are all shorter than a read of ${readLength} bases`);
  }
  const total = kept.reduce((sum, [, count]) => sum + count, 0);
  let at = 0;
  let below = kept[0][1];
  return new Int32Array(QUANTILES).map((_, i) => {
    while (below < total * (i + 0.5) / QUANTILES) {
      at++;
      below += kept[at][1];
    }
    return kept[at][0];
  });
}

export function normalHistogram(mean: number, deviation: number): Histogram {
  const reach = Math.ceil(4 * deviation);
  const centre = Math.round(mean);
  if (centre + reach > MAX_FRAGMENT) {
    throw optionError((name) =>
      `${name("fragmentMean")} plus four times ${name("fragmentSd")} is ${centre + reach}, ` +
      `and must be at most ${MAX_FRAGMENT}.`
    );
  }
  return Array.from(
    { length: 2 * reach + 1 },
    (_, i) => [centre - reach + i, Math.exp(-0.5 * ((i - reach) / (deviation || 1)) ** 2)],
  );
}

/**
 * Where fragments are drawn for one target on one copy, in the copy's own positions: those that
 * overlap `[from, to)`, and start no earlier than `earliest`, where the target before ends.
 */
export interface Span {
  readonly from: number;
  readonly to: number;
  readonly earliest: number;
  /** Of the whole copy. A longer fragment is cut to this. */
  readonly length: number;
}

/** One past the last start of a fragment of some length. */
export function startsEnd({ to, length }: Span, fragment: number): number {
  return Math.min(to, Math.max(1, length - fragment + 1));
}

/**
 * The first start. If no fragment of this length belongs to the span, it is the last that would.
 */
export function firstStart(span: Span, fragment: number): number {
  return Math.min(Math.max(span.from - fragment + 1, span.earliest), startsEnd(span, fragment) - 1);
}

/**
 * How many fragments give the span a mean depth of 1. Near a contig's end, where fewer fragments
 * fit, that takes more of them per start.
 */
export function fragmentsPerDepth(
  span: Span,
  quantiles: Int32Array,
  readLength: number,
  mates: number,
): number {
  const { from, to, earliest, length } = span;
  /** Over reads that start at 0, 1, 2 and so on: the sum of their bases before a position. */
  const before = (position: number): number => {
    const rising = Math.max(0, Math.min(position, readLength));
    return rising * (rising + 1) / 2 + Math.max(0, position - readLength) * readLength;
  };

  // Averaged over fragment lengths: the span's own starts, and the bases that the reads of all
  // possible starts put into the span.
  let starts = 0;
  let covered = 0;
  for (let probe = 0; probe < PROBES; probe++) {
    const fragment = Math.min(length, quantiles[(probe + 0.5) * QUANTILES / PROBES]);
    const places = length - fragment + 1;
    starts += Math.max(0, startsEnd(span, fragment) - Math.max(from - fragment + 1, earliest));
    for (let mate = 0; mate < mates; mate++) {
      const offset = mate * (fragment - readLength);
      covered += before(to - offset) - before(to - offset - places) - before(from - offset) +
        before(from - offset - places);
    }
  }
  return to > from ? starts * (to - from) / covered : 0;
}
