import { firstBase } from "../../formats/bases.ts";
import { type IntList, lowerBound } from "../../runtime/collections/int_list.ts";

/**
 * A *change* is one integer. Lists of changes are sorted, and name a site at most once.
 *
 * ```text
 *  30                     8 7        4 3          0
 * +------------------------+----------+------------+
 * |          site          | own set  | parent set |
 * +------------------------+----------+------------+
 * ```
 */
export function makeChange(site: number, own: number, parent: number): number {
  return (site << 8) | (own << 4) | parent;
}

export const SITE_BITS = 23;
/** The maximum number of sites that a change can number, and a mask for a site's bits. */
export const MAX_SITES = 2 ** SITE_BITS - 1;

export function siteOf(change: number): number {
  return change >> 8;
}

export function ownSet(change: number): number {
  return (change >> 4) & 15;
}

export function parentSet(change: number): number {
  return change & 15;
}

/**
 * Whether a change costs a mutation: its node lacks the first base of its parent's set. Once every
 * inner node holds its major sets, those that do add up to the parsimony score. The root may take
 * any base of the reference's set.
 */
export function isCostly(change: number, isRoot: boolean): boolean {
  const above = parentSet(change);
  return (ownSet(change) & (isRoot ? above : firstBase(above))) === 0;
}

/** The index of `site` in a list of changes (or anything keyed like them), or -1. */
export function findSite(list: Int32Array, from: number, to: number, site: number): number {
  const at = lowerBound(list, from, to, site << 8);
  return at < to && siteOf(list[at]) === site ? at : -1;
}

/** Whether `value` lies in a list of *ranges*: ascending pairs of start and exclusive end. */
export function inRanges(ranges: Int32Array, from: number, to: number, value: number): boolean {
  return ((lowerBound(ranges, from, to, value + 1) - from) & 1) === 1;
}

/** Cuts the ranges in `kept` down to those that `[from, to)` of `ranges` covers too. */
export function intersectRanges(
  kept: IntList,
  ranges: Int32Array,
  from: number,
  to: number,
): void {
  // The result is appended to the list, and then moved to its start.
  const count = kept.length;
  for (let i = 0, j = from; i < count && j < to;) {
    const start = Math.max(kept.data[i], ranges[j]);
    const end = Math.min(kept.data[i + 1], ranges[j + 1]);
    if (kept.data[i + 1] === end) i += 2;
    else j += 2;
    if (start < end) {
      kept.push(start);
      kept.push(end);
    }
  }
  kept.data.copyWithin(0, count, kept.length);
  kept.length -= count;
}
