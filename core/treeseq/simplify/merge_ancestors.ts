import { NONE, type Tables } from "../../formats/tables/tables.ts";
import { sortRows } from "../../runtime/collections/sort.ts";
import type { Settings } from "../options.ts";
import { END, SPAN } from "../sort/node_spans.ts";
import { type Ancestry, LABEL, RIGHT, SEGMENT } from "./ancestry.ts";
import type { OutputBuilder } from "./output_builder.ts";
import { Segments } from "./segments.ts";

/** The first step of a galloping search over a child's segments that lie before an edge. */
const MIN_GALLOP = 4 * SEGMENT;

/**
 * Merges the segments that a parent passed to its children into the parent's own ancestry. The
 * loops here write to columns themselves, since a call that is not inlined boxes each float.
 */
export class AncestorMerger {
  /** The children's segments, cut to their edges. `node` is the label. */
  readonly #pieces = new Segments();
  /** The pieces by left end. */
  #order = new Int32Array(256);
  #overlaps = false;
  /** How many edges gave pieces, which are in order for each, and where the last one's start. */
  #edgeCount = 0;
  #lastEdgeStart = 0;
  readonly #individual: Int32Array;

  constructor(
    input: Tables,
    private readonly settings: Settings,
    private readonly ancestry: Ancestry,
    private readonly output: OutputBuilder,
  ) {
    this.#individual = input.nodes.columns.individual;
  }

  /** Takes the part of a child's ancestry that lies on edge `i` of `edges`. */
  collect(edges: Segments, i: number): void {
    const { store, spans } = this.ancestry;
    const pieces = this.#pieces;
    const child = edges.node[i];
    const from = edges.left[i];
    const to = edges.right[i];
    const end = spans[SPAN * child + END];
    const start = pieces.length;
    for (let at = this.#firstOn(edges, i); at < end && store[at] < to; at += SEGMENT) {
      const left = store[at];
      const right = store[at + RIGHT];
      if (pieces.length === pieces.left.length) pieces.reserve(1);
      const piece = pieces.length++;
      pieces.left[piece] = left > from ? left : from;
      pieces.right[piece] = right < to ? right : to;
      pieces.node[piece] = store[at + LABEL];
      pieces.edge[piece] = edges.edge[i];
    }
    if (pieces.length === start) return;
    this.#edgeCount++;
    this.#lastEdgeStart = start;
  }

  /** Whether one more edge, if it is the parent's last, would give it no edges in the output. */
  staysUnary(parent: number): boolean {
    return this.#pieces.length === 0 && !this.#keepsAll(parent);
  }

  /** Copies the child's ancestry on edge `i` straight to `parent`. Returns whether there is any. */
  passOn(edges: Segments, i: number, parent: number): boolean {
    const { ancestry } = this;
    const { spans } = ancestry;
    const span = SPAN * edges.node[i];
    ancestry.reserve((spans[span + END] - spans[span]) / SEGMENT | 0);
    const { store, top: start } = ancestry;
    const end = spans[span + END];
    const from = edges.left[i];
    const to = edges.right[i];
    let top = start;
    for (let at = this.#firstOn(edges, i); at < end && store[at] < to; at += SEGMENT) {
      store[top] = store[at];
      store[top + RIGHT] = store[at + RIGHT];
      store[top + LABEL] = store[at + LABEL];
      top += SEGMENT;
    }
    if (top === start) return false;

    // Only the first and the last segment can reach past the edge.
    store[start] = Math.max(from, store[start]);
    store[top - SEGMENT + RIGHT] = Math.min(to, store[top - SEGMENT + RIGHT]);
    ancestry.assign(parent, top);
    return true;
  }

  /**
   * Merges what was collected. Returns whether `parent` now has ancestry that it had not before.
   */
  mergeAncestors(parent: number): boolean {
    const { ancestry, settings } = this;
    const pieces = this.#pieces;
    const count = pieces.length;
    if (count === 0) return false;
    this.#sortPieces();
    // A sample has held its whole genome, under its own label, from the start.
    const isSample = settings.isSample[parent] === 1;
    let keepsAll = this.#keepsAll(parent);
    const id = this.output.idFor(parent);
    if (!isSample) {
      ancestry.reserve(2 * count);
      let end = this.#sweep(id, keepsAll);
      if (
        settings.keepUnaryIfCoalescent && this.#overlaps && !keepsAll && this.#coalescesAtSite()
      ) {
        // Only the first sweep could show that the parent coalesces, and so is kept everywhere.
        keepsAll = true;
        end = this.#sweep(id, keepsAll);
      }
      ancestry.assign(parent, end);
    }
    if (keepsAll || this.#overlaps) {
      if (keepsAll) this.#recordAll();
      else this.#recordOverlaps(parent, id);
      this.output.flush(parent);
    }
    pieces.length = 0;
    this.#edgeCount = 0;
    return !isSample;
  }

  #keepsAll(parent: number): boolean {
    const { isSample, keepUnary, keepUnaryInIndividuals } = this.settings;
    return isSample[parent] === 1 || keepUnary ||
      (keepUnaryInIndividuals && this.#individual[parent] !== NONE);
  }

  /** The child's first segment that ends after the start of edge `i`. */
  #firstOn(edges: Segments, i: number): number {
    const { store, spans } = this.ancestry;
    const child = edges.node[i];
    const from = edges.left[i];
    const end = spans[SPAN * child + END];
    let at = spans[SPAN * child];
    while (end - at > MIN_GALLOP && store[at + MIN_GALLOP] <= from) {
      let step = MIN_GALLOP;
      while (at + 2 * step < end && store[at + 2 * step] <= from) step *= 2;
      at += step;
    }
    while (at < end && store[at + RIGHT] <= from) at += SEGMENT;
    return at;
  }

  #sortPieces(): void {
    const { left, length } = this.#pieces;
    const second = this.#lastEdgeStart;
    if (length > this.#order.length) this.#order = new Int32Array(2 * length);
    const order = this.#order;
    if (this.#edgeCount > 2) {
      for (let i = 0; i < length; i++) order[i] = i;
      return sortRows(order, left, 0, length);
    }
    // The pieces of two edges are merged without a branch, which would be taken at random.
    let a = 0;
    let b = second;
    let k = 0;
    while (a < second && b < length) {
      const takesB = +(left[b] < left[a]);
      order[k++] = a + ((b - a) & -takesB);
      b += takesB;
      a += 1 - takesB;
    }
    while (a < second) order[k++] = a++;
    while (b < length) order[k++] = b++;
  }

  /**
   * Writes the union of the pieces at the top of the store, and returns where it ends. Where they
   * overlap, or everywhere if `relabel`, the label is the parent.
   */
  #sweep(parent: number, relabel: boolean): number {
    const { store, top } = this.ancestry;
    const { left, right, node, length } = this.#pieces;
    const order = this.#order;
    const first = order[0];
    // All before `done` is written. From there to `reach`, only the piece of `holder` is known.
    let done = left[first];
    let reach = right[first];
    let holder = relabel ? parent : node[first];
    let at = top;
    let overlaps = false;
    for (let k = 1; k < length; k++) {
      const i = order[k];
      const from = left[i];
      const to = right[i];
      const alone = from < reach ? from : reach;
      if (done < alone) {
        store[at] = done;
        store[at + RIGHT] = alone;
        store[at + LABEL] = holder;
        at += SEGMENT;
      }
      if (done < from) done = from;
      const shared = to < reach ? to : reach;
      if (done < shared) {
        overlaps = true;
        store[at] = done;
        store[at + RIGHT] = shared;
        done = shared;
        store[at + LABEL] = parent;
        at += SEGMENT;
      }
      if (to > reach) {
        reach = to;
        holder = relabel ? parent : node[i];
      }
    }
    if (done < reach) {
      store[at] = done;
      store[at + RIGHT] = reach;
      store[at + LABEL] = holder;
      at += SEGMENT;
    }
    this.#overlaps = overlaps;
    return at - top > SEGMENT ? joinAbutting(store, top, at) : at;
  }

  /** When trees are reduced to those at sites, an overlap between two sites does not count. */
  #coalescesAtSite(): boolean {
    const { grid } = this.output;
    const { left, right, length } = this.#pieces;
    if (!grid) return true;
    for (let k = 0, reach = 0; k < length; k++) {
      const i = this.#order[k];
      const end = Math.min(reach, right[i]);
      if (left[i] < end && grid.snap(left[i]) < grid.snap(end)) return true;
      reach = Math.max(reach, right[i]);
    }
    return false;
  }

  #recordAll(): void {
    const { left, right, node, edge, length } = this.#pieces;
    for (let k = 0; k < length; k++) {
      const i = this.#order[k];
      this.output.pending.push(left[i], right[i], node[i], edge[i]);
    }
  }

  /** Notes an edge wherever a piece lies under a segment that has the parent's label. */
  #recordOverlaps(parent: number, id: number): void {
    const { store, spans } = this.ancestry;
    const pieces = this.#pieces;
    const { pending } = this.output;
    const end = spans[SPAN * parent + END];
    for (let k = 0, first = spans[SPAN * parent]; k < pieces.length; k++) {
      const i = this.#order[k];
      const from = pieces.left[i];
      const to = pieces.right[i];
      while (store[first + RIGHT] <= from) first += SEGMENT;
      for (let at = first; at < end && store[at] < to; at += SEGMENT) {
        if (store[at + LABEL] !== id) continue;
        if (pending.length === pending.left.length) pending.reserve(1);
        const edge = pending.length++;
        const left = store[at];
        const right = store[at + RIGHT];
        pending.left[edge] = left > from ? left : from;
        pending.right[edge] = right < to ? right : to;
        pending.node[edge] = pieces.node[i];
        pending.edge[edge] = pieces.edge[i];
      }
    }
  }
}

/** Joins neighbours of one label in `store[from..to)`, and returns the new end. */
function joinAbutting(store: Float64Array, from: number, to: number): number {
  let last = from;
  for (let at = from + SEGMENT; at < to; at += SEGMENT) {
    if (store[at + LABEL] !== store[last + LABEL] || store[at] !== store[last + RIGHT]) {
      last += SEGMENT;
      store[last] = store[at];
      store[last + LABEL] = store[at + LABEL];
    }
    store[last + RIGHT] = store[at + RIGHT];
  }
  return last + SEGMENT;
}
