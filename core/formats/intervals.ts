import { Heap } from "../runtime/collections/heap.ts";

/** A stretch `[start, end)` of a contig or a molecule, counted from 0. */
export interface Interval {
  readonly start: number;
  readonly end: number;
}

/** Per contig, disjoint intervals in order. */
export type Regions = ReadonlyMap<string, readonly Interval[]>;

/** An interval, and the depth that is wanted there. */
export interface Target extends Interval {
  readonly depth: number;
}

/** Per contig, in the reference's order: its targets, from left to right. */
export type Targets = Map<string, Target[]>;

/**
 * Makes targets disjoint, by a sweep over their ends. Where several overlap, the deepest counts.
 */
export function flatten(unsorted: readonly Target[]): Target[] {
  const targets = unsorted.toSorted((a, b) => a.start - b.start);
  const bounds = Float64Array.from(targets.flatMap(({ start, end }) => [start, end])).sort();
  const deepest = new Heap((a, b) => targets[a].depth > targets[b].depth);
  const flat: Target[] = [];
  for (let i = 0, next = 0; i + 1 < bounds.length; i++) {
    const start = bounds[i];
    const end = bounds[i + 1];
    while (targets[next]?.start <= start) deepest.push(next++);
    while (deepest.size > 0 && targets[deepest.top].end <= start) deepest.pop();
    const depth = deepest.size > 0 ? targets[deepest.top].depth : 0;
    const last = flat.at(-1);
    if (start === end || depth === 0) continue;
    if (last?.end === start && last.depth === depth) flat[flat.length - 1] = { ...last, end };
    else flat.push({ start, end, depth });
  }
  return flat;
}

/** Intervals widened by `margin`, and joined where they then lie within `gap` of one another. */
export function widen(intervals: readonly Interval[], margin: number, gap: number = 0): Interval[] {
  const wide: Interval[] = [];
  for (const { start, end } of intervals.toSorted((a, b) => a.start - b.start)) {
    const last = wide.at(-1);
    if (last && start - margin <= last.end + gap) {
      wide[wide.length - 1] = { start: last.start, end: Math.max(last.end, end + margin) };
    } else wide.push({ start: Math.max(0, start - margin), end: end + margin });
  }
  return wide;
}

/** The parts of `whole` that lie outside some disjoint intervals, which are in order. */
export function complementOf(intervals: readonly Interval[], whole: Interval): Interval[] {
  const parts: Interval[] = [];
  let from = whole.start;
  for (const { start, end } of clipTo(intervals, whole)) {
    if (start > from) parts.push({ start: from, end: start });
    from = end;
  }
  if (from < whole.end) parts.push({ start: from, end: whole.end });
  return parts;
}

/** Of some disjoint intervals, which are in order, the parts that lie within `bounds`. */
export function clipTo<T extends Interval>(intervals: readonly T[], bounds: Interval): T[] {
  const clipped: T[] = [];
  for (let i = firstEndingAfter(intervals, bounds.start); intervals[i]?.start < bounds.end; i++) {
    const { start, end } = intervals[i];
    clipped.push({
      ...intervals[i],
      start: Math.max(start, bounds.start),
      end: Math.min(end, bounds.end),
    });
  }
  return clipped;
}

/** Among disjoint intervals in order, the index of the first that ends after a position. */
export function firstEndingAfter(intervals: readonly Interval[], position: number): number {
  let low = 0;
  let high = intervals.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (intervals[middle].end <= position) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function totalLength(targets: Targets): number {
  const intervals = targets.values().flatMap((list) => widen(list, 0));
  return intervals.reduce((sum, { start, end }) => sum + end - start, 0);
}
