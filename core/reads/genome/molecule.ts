import type { Reference } from "../../formats/fasta/reference.ts";
import { firstEndingAfter, type Interval } from "../../formats/intervals.ts";
import type { Edits } from "./edits.ts";
import { basesBefore, type Nodes, sliceNodes, toReference } from "./nodes.ts";

/**
 * A part of a molecule. It has the bases of the nodes from `from` on, or their reverse complement.
 */
export interface Segment extends Interval {
  readonly from: number;
  readonly isReversed: boolean;
}

/**
 * A chromosome copy with its rearrangements: a chain of segments of its nodes. A tandem duplication
 * passes over some of them again, and an inversion passes backwards. Positions beyond `length`
 * go round again, as on a circle.
 */
export class Molecule {
  readonly nodes: Nodes;
  readonly segments: Segment[] = [];
  length = 0;

  constructor(edits: Edits, contigLength: number) {
    const nodes = edits.toNodes(contigLength);
    this.nodes = nodes;
    let passed = 0;
    for (const { start, end, extraCopies } of edits.rearrangements) {
      const from = basesBefore(nodes, start);
      const to = basesBefore(nodes, end);
      this.#append(passed, from, false);
      for (let copy = 0; copy <= extraCopies; copy++) this.#append(from, to, extraCopies === 0);
      passed = to;
    }
    this.#append(passed, nodes.sample.at(-1)!, false);
  }

  /** The segments that lie in an interval of the molecule, cut to it. */
  segmentsIn({ start, end }: Interval): Segment[] {
    const { segments, length } = this;
    const found: Segment[] = [];
    for (let lap = Math.floor(start / length) * length; lap < end; lap += length) {
      for (let i = firstEndingAfter(segments, start - lap); segments[i]?.start < end - lap; i++) {
        const first = Math.max(start - lap, segments[i].start);
        const last = Math.min(end - lap, segments[i].end);
        const from = nodeStartOf(segments[i], first, last);
        found.push({
          start: lap + first,
          end: lap + last,
          from,
          isReversed: segments[i].isReversed,
        });
      }
    }
    return found;
  }

  /** Where intervals of the nodes' bases lie on the molecule: each in any number of places. */
  place<T extends Interval>(intervals: readonly T[]): T[] {
    return this.segments.flatMap((segment) =>
      intervals.flatMap((interval) => {
        const from = Math.max(interval.start, segment.from);
        const to = Math.min(interval.end, segment.from + segment.end - segment.start);
        const start = positionOn(segment, segment.isReversed ? to : from);
        return from < to ? [{ ...interval, start, end: start + to - from }] : [];
      })
    );
  }

  #append(from: number, to: number, isReversed: boolean): void {
    if (from === to) return;
    const last = this.segments.at(-1);
    const start = this.length;
    this.length += to - from;
    if (last && !last.isReversed && !isReversed && last.from + start - last.start === from) {
      this.segments[this.segments.length - 1] = { ...last, end: this.length };
    } else this.segments.push({ start, end: this.length, from, isReversed });
  }
}

/** The first of the nodes' bases that a segment has in `[start, end)` of its molecule. */
export function nodeStartOf(segment: Segment, start: number, end: number): number {
  return segment.from + (segment.isReversed ? segment.end - end : start - segment.start);
}

/** Where the boundary before one of the nodes' bases lies on the molecule. */
export function positionOn(segment: Segment, boundary: number): number {
  const offset = boundary - segment.from;
  return segment.isReversed ? segment.end - offset : segment.start + offset;
}

/** The part of the reference that a segment stands on. */
export function referenceSpan(nodes: Nodes, { start, end, from }: Segment): Interval {
  const last = toReference(nodes, from + end - start - 1);
  return { start: toReference(nodes, from), end: Math.min(last + 1, nodes.reference.at(-1)!) };
}

/** A segment with all that is needed to spell and align it, on any thread. */
export interface LoadedSegment extends Segment {
  readonly nodes: Nodes;
  readonly reference: Uint8Array;
  readonly referenceStart: number;
}

export function loadSegment(
  nodes: Nodes,
  segment: Segment,
  reference: Reference,
  contig: string,
): LoadedSegment {
  const { start, end } = referenceSpan(nodes, segment);
  return {
    ...segment,
    nodes: sliceNodes(nodes, segment.from, segment.from + segment.end - segment.start),
    reference: reference.fetch(contig, start, end),
    referenceStart: start,
  };
}
