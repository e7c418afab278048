import { isAmbiguous } from "../../../formats/bases.ts";
import { IntList, lowerBound } from "../../../runtime/collections/int_list.ts";
import { listOf, type SearchIndex } from "../index/range_index.ts";

/**
 * An *interval* is three integers: its first point, one past its last, and a number for them all.
 */
export const INTERVAL = 3;

/** A set of edges, each with a lower bound on a source's split cost there. */
export class BoundedEdges {
  /** Ascending intervals, each with its bound. */
  intervals = new IntList();
  #spare = new IntList();
  readonly #union = new IntList();

  constructor(private readonly index: SearchIndex) {}

  /** Takes all the edges below a node. */
  startBelow(node: number): void {
    this.intervals.length = 0;
    pushInterval(this.intervals, node + 1, this.index.end[node], 0);
  }

  /**
   * Takes the edges of `region`'s ranges that are in the subtree `top`, but in none of `pruned`.
   */
  startWithin(region: Int32Array, top: number, pruned: IntList): void {
    const { end } = this.index;
    const { intervals } = this;
    intervals.length = 0;
    for (let i = 0, next = 0, start = top; i < region.length; i += 2) {
      const stop = Math.min(region[i + 1], end[top]);
      start = Math.max(start, region[i]);
      for (; next < pruned.length && pruned.data[next] < stop; next++) {
        pushInterval(intervals, start, pruned.data[next], 0);
        start = Math.max(start, end[pruned.data[next]]);
      }
      pushInterval(intervals, start, stop, 0);
    }
  }

  hasMoreThan(count: number): boolean {
    const { data, length } = this.intervals;
    let edges = 0;
    for (let i = 0; i < length && edges <= count; i += INTERVAL) edges += data[i + 1] - data[i];
    return edges > count;
  }

  /** Raises the bound of the edges that take no base of `set`, and drops those at the limit. */
  narrow(site: number, set: number, weight: number, limit: number): void {
    const { ranges, rangeStart } = this.index;
    if (isAmbiguous(set)) {
      const union = this.#unionOfRanges(site, set);
      splitIntervals(this.intervals, union.data, 0, union.length, weight, limit, this.#spare);
    } else {
      const list = listOf(site, set);
      splitIntervals(
        this.intervals,
        ranges,
        rangeStart[list],
        rangeStart[list + 1],
        weight,
        limit,
        this.#spare,
      );
    }
    this.#swap();
  }

  /** Keeps only the edges within the radius, if that takes under `budget` steps. Says if it did. */
  keepWithin(anchor: number, top: number, radius: number, budget: number): boolean {
    const { parent, end, depth } = this.index;
    const { data, length } = this.intervals;
    const near = this.#spare;
    const isAbove = (node: number): boolean => node <= anchor && anchor < end[node];
    near.length = 0;
    for (let i = 0, fork = top; i < length; i += INTERVAL) {
      for (let node = data[i]; node < data[i + 1];) {
        budget--;
        if (budget < 0) return false;
        if (isAbove(node)) fork = node;
        else if (isAbove(parent[node])) fork = parent[node];
        const isNear = depth[anchor] + depth[node] - 2 * depth[fork] <= radius;
        if (isNear) pushInterval(near, node, node + 1, 0);
        node = isNear ? node + 1 : end[node];
      }
    }
    this.#swap();
    return true;
  }

  #swap(): void {
    const { intervals } = this;
    this.intervals = this.#spare;
    this.#spare = intervals;
  }

  /** The ranges that hold any base of `set`. */
  #unionOfRanges(site: number, set: number): IntList {
    const { ranges, rangeStart } = this.index;
    const union = this.#union;
    union.length = 0;
    for (; set !== 0; set &= set - 1) {
      const list = listOf(site, set);
      const count = union.length;
      const to = rangeStart[list + 1];
      const data = union.reserve(count + to - rangeStart[list]);
      let out = count;
      for (let i = 0, j = rangeStart[list]; i < count || j < to;) {
        const mine = j === to || (i < count && data[i] <= ranges[j]);
        const start = mine ? data[i++] : ranges[j++];
        const end = mine ? data[i++] : ranges[j++];
        if (out > count && start <= data[out - 1]) {
          data[out - 1] = Math.max(data[out - 1], end);
        } else {
          data[out++] = start;
          data[out++] = end;
        }
      }
      data.copyWithin(0, count, out);
      union.length = out - count;
    }
    return union;
  }
}

export function pushInterval(intervals: IntList, start: number, end: number, value: number): void {
  if (start >= end) return;
  const last = intervals.length - INTERVAL;
  if (last >= 0 && intervals.data[last + 1] === start && intervals.data[last + 2] === value) {
    intervals.data[last + 1] = end;
    return;
  }
  intervals.push(start);
  intervals.push(end);
  intervals.push(value);
}

/**
 * Copies `intervals` to `out`, with `weight` added outside `ranges`, leaving out what reaches
 * `limit`.
 */
function splitIntervals(
  intervals: IntList,
  ranges: Int32Array,
  from: number,
  to: number,
  weight: number,
  limit: number,
  out: IntList,
): void {
  out.length = 0;
  const input = intervals.data;
  const count = intervals.length;
  const output = out.reserve(count + (to - from) * INTERVAL);
  // Few intervals against a long list are looked up; otherwise the two are merged.
  const seek = count * 4 < to - from;
  let at = 0;
  let next = from;
  for (let i = 0; i < count; i += INTERVAL) {
    let start = input[i];
    const end = input[i + 1];
    const bound = input[i + 2];
    if (seek) next = lowerBound(ranges, next, to, start + 1);
    else while (next < to && ranges[next] <= start) next++;
    for (;;) {
      const stop = next < to && ranges[next] < end ? ranges[next] : end;
      const raised = (next - from) & 1 ? bound : bound + weight;
      if (raised < limit && start < stop) {
        output[at++] = start;
        output[at++] = stop;
        output[at++] = raised;
      }
      if (stop === end) break;
      start = stop;
      next++;
    }
  }
  out.length = at;
}
