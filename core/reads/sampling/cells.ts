/**
 * The reference is cut into *windows* of about one job's work. A *cell* is the part of a span that
 * lies in one. So a job has every molecule of its window, in the right shares.
 */
import { flatten, type Interval, type Target } from "../../formats/intervals.ts";
import { lowerBound } from "../../runtime/collections/int_list.ts";
import type { MoleculeSource } from "../genome/mixture.ts";
import { type Molecule, positionOn, referenceSpan } from "../genome/molecule.ts";
import { basesBefore } from "../genome/nodes.ts";
import type { Span, WeightedSpan } from "./spans.ts";

/** A window has at most this many bases of the reference. */
const MAX_WINDOW = 1 << 20;

export interface Cell {
  readonly source: MoleculeSource;
  readonly span: WeightedSpan;
  /** Its part of the span's starts, on a scale from 0 to 1. */
  readonly low: number;
  readonly high: number;
  /** All of the molecule that its reads can touch. */
  readonly touched: Interval;
  /** In proportion to its expected fragments. */
  readonly weight: number;
}

export interface Window {
  readonly cells: Cell[];
  /** No read of this window or a later one starts before this position of the reference. */
  leftmost: number;
}

/**
 * Where the windows start. A base of depth 1 is `workPerBase` of a job, and each target counts as
 * `overhang` bases longer than it is.
 */
export function windowStarts(
  targets: readonly Target[],
  workPerBase: number,
  overhang: number,
): Int32Array {
  const starts = [0];
  let work = 0;
  for (const { start, end, depth } of flatten(targets)) {
    const length = end - start;
    const perBase = Math.max(depth * workPerBase, 1 / MAX_WINDOW) * (1 + overhang / length);
    let at = start;
    for (; work + (end - at) * perBase > 1; work = 0) {
      at += Math.ceil((1 - work) / perBase);
      starts.push(at);
    }
    work += (end - at) * perBase;
  }
  return Int32Array.from(starts);
}

/** Files a contig's cells under their windows. */
export class Windows {
  readonly #windows: Window[];

  constructor(private readonly starts: Int32Array, private readonly reach: number) {
    this.#windows = Array.from(starts, () => ({ cells: [], leftmost: Infinity }));
  }

  /** `factorOf` scales a cell's weight by the parts of the reference that it stands on. */
  add(source: MoleculeSource, span: WeightedSpan, factorOf?: (parts: Interval[]) => number): void {
    const { reach } = this;
    const { molecule } = source;
    const { from, to, stretch } = span;
    const partsOf = (interval: Interval): Interval[] =>
      molecule.segmentsIn(interval).map((segment) => referenceSpan(molecule.nodes, segment));
    const cuts = span.isAmplicon ? [from, to] : this.#cutsOf(molecule, span);
    for (let i = 1; i < cuts.length; i++) {
      const [start, end] = [cuts[i - 1], cuts[i]];
      const touched = {
        start: Math.max(0, stretch.start, start - reach),
        end: Math.min(stretch.end, end + reach),
      };
      const own = partsOf({ start, end });
      const home = Math.min(...own.map((part) => part.start));
      const leftmost = Math.min(...partsOf(touched).map((part) => part.start));
      // Reads across a junction may lie far to the left. They are made there, so that the sorted
      // truth need not hold back all that lies between.
      const window = this.#windows[this.#windowAt(home - leftmost > 4 * reach ? leftmost : home)];
      const [low, high] = [start, end].map((cut) => (cut - from) / (to - from));
      const weight = span.fragments * (high - low) * (factorOf?.(own) ?? 1);
      window.cells.push({ source, span, low, high, touched, weight });
      window.leftmost = Math.min(window.leftmost, leftmost);
    }
  }

  /** Those that have a cell, from left to right. */
  finish(): Window[] {
    const windows = this.#windows.filter(({ cells }) => cells.length > 0);
    for (let i = windows.length - 2; i >= 0; i--) {
      windows[i].leftmost = Math.min(windows[i].leftmost, windows[i + 1].leftmost);
    }
    return windows;
  }

  /** A span is cut where windows start, and where its reads begin to reach a junction. */
  #cutsOf(molecule: Molecule, { from, to }: Span): number[] {
    const { starts, reach } = this;
    const cuts = [from, to];
    for (
      const segment of molecule.segmentsIn({ start: Math.max(0, from - reach), end: to + reach })
    ) {
      const { start, end } = referenceSpan(molecule.nodes, segment);
      for (let i = this.#windowAt(start) + 1; starts[i] < end; i++) {
        cuts.push(positionOn(segment, basesBefore(molecule.nodes, starts[i])));
      }
      cuts.push(segment.start - reach, segment.start + reach);
    }
    return [...new Set(cuts)].filter((cut) => cut >= from && cut <= to).sort((a, b) => a - b);
  }

  #windowAt(position: number): number {
    return lowerBound(this.starts, 0, this.starts.length, position + 1) - 1;
  }
}
