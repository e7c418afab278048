import { NONE } from "../../formats/tables/tables.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { END, SPAN } from "../sort/node_spans.ts";

const MIN_COMPACTION_SIZE = 1 << 12;

// A segment is three numbers in `store`: its left end, its right end and its label.
export const SEGMENT = 3;
export const RIGHT = 1;
export const LABEL = 2;

/**
 * Per input node, the stretches of its genome that samples inherit, from left to right. Each has a
 * label: the output ID of the nearest retained node, at or below this one, that the stretch passes
 * through.
 *
 * A node's segments lie side by side and are written once. Its parents copy the parts that they
 * need, and the last of them releases it. When the store fills, the rest slide down.
 */
export class Ancestry {
  store: Float64Array;
  /** The nodes that have segments, in the store's order, and some that have been released. */
  readonly holders = new IntList();
  /** How much of the store is written, released segments included. */
  top = 0;
  /** The `top` at which to slide. Memory beyond it is never touched, and so costs nothing. */
  #limit = MIN_COMPACTION_SIZE;

  /** Takes over `spans`, in which each node's `EDGES_LEFT` must be set. */
  constructor(readonly spans: Int32Array) {
    const nodes = spans.length / SPAN;
    for (let node = 0; node < nodes; node++) this.release(node);
    this.store = new Float64Array(MIN_COMPACTION_SIZE + 2 * SEGMENT * nodes);
  }

  /** Makes room at `top` for so many segments. This may move the others. */
  reserve(segments: number): void {
    if (this.top + SEGMENT * segments > this.#limit) this.#makeRoom(SEGMENT * segments);
  }

  /** Gives `node` the segments from `top` to `end`. */
  assign(node: number, end: number): void {
    this.spans[SPAN * node] = this.top;
    this.spans[SPAN * node + END] = end;
    this.top = end;
    this.holders.push(node);
  }

  release(node: number): void {
    this.spans[SPAN * node] = 0;
    this.spans[SPAN * node + END] = 0;
  }

  /** The node's first segment that ends after `position`, or the end of its segments. */
  firstAfter(node: number, position: number): number {
    let from = this.spans[SPAN * node] / SEGMENT | 0;
    let to = this.spans[SPAN * node + END] / SEGMENT | 0;
    while (from < to) {
      const middle = (from + to) >>> 1;
      if (this.store[SEGMENT * middle + RIGHT] <= position) from = middle + 1;
      else to = middle;
    }
    return SEGMENT * from;
  }

  labelAt(node: number, position: number): number {
    const { store } = this;
    const at = this.firstAfter(node, position);
    return at < this.spans[SPAN * node + END] && store[at] <= position ? store[at + LABEL] : NONE;
  }

  /** Visits the node's segments, cut to `[from, to)`. */
  forEachPart(
    node: number,
    from: number,
    to: number,
    visit: (left: number, right: number, label: number) => void,
  ): void {
    const { store } = this;
    const end = this.spans[SPAN * node + END];
    for (let at = this.firstAfter(node, from); at < end && store[at] < to; at += SEGMENT) {
      visit(Math.max(from, store[at]), Math.min(to, store[at + RIGHT]), store[at + LABEL]);
    }
  }

  /** Closes the gaps that released nodes left, and drops the segments that `isNeeded` rejects. */
  compact(isNeeded?: (left: number, right: number) => boolean): void {
    const { store, spans, holders } = this;
    let top = 0;
    let kept = 0;
    for (let h = 0; h < holders.length; h++) {
      const node = holders.data[h];
      const first = top;
      const end = spans[SPAN * node + END];
      if (end === 0) continue;
      for (let at = spans[SPAN * node]; at < end; at += SEGMENT) {
        if (isNeeded && !isNeeded(store[at], store[at + RIGHT])) continue;
        store[top] = store[at];
        store[top + RIGHT] = store[at + RIGHT];
        store[top + LABEL] = store[at + LABEL];
        top += SEGMENT;
      }
      spans[SPAN * node] = first;
      spans[SPAN * node + END] = top;
      if (top > first) holders.data[kept++] = node;
      else this.release(node);
    }
    holders.length = kept;
    this.top = top;
  }

  #makeRoom(extra: number): void {
    this.compact();
    const needed = this.top + extra;
    // Sliding is rare while the store is small, and the store is lean once it is large.
    this.#limit = Math.max(this.#limit, Math.min(8 * needed, 1 << 20), Math.ceil(1.75 * needed));
    if (this.#limit <= this.store.length) return;
    const grown = new Float64Array(4 * this.#limit);
    grown.set(this.store.subarray(0, this.top));
    this.store = grown;
  }
}
