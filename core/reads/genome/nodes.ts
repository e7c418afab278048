import { appendOp, DELETED, INSERTED, SAME } from "../../formats/alignments/record.ts";
import { BYTE_OF_CODE, CODE_OF_BYTE } from "../../formats/bases.ts";
import { IntList, lowerBound } from "../../runtime/collections/int_list.ts";

/**
 * A chromosome copy, or a part of one, as a sequence of nodes: stretches of the reference, changed
 * bases, insertions and deletions. Positions count from 0. The columns have one more entry than
 * there are nodes, so node `i` has the sample's bases from `sample[i]` to `sample[i + 1]`, and
 * stands for the reference's from `reference[i]` to `reference[i + 1]`.
 */
export interface Nodes {
  /** `SAME`, `DIFFERENT`, `INSERTED` or `DELETED`, as in a CIGAR. */
  readonly kind: Int32Array;
  readonly sample: Int32Array;
  readonly reference: Int32Array;
  /** Where the node's own bases, which are not the reference's, start in `bases`. */
  readonly own: Int32Array;
  readonly bases: Uint8Array;
}

/** Each byte as a read shows it: an ambiguity code is N. */
const READ_BASE = CODE_OF_BYTE.map((code) => BYTE_OF_CODE[code]);

/** The node that has a base of the sample. It is never a deletion, which has none. */
export function nodeAt({ sample }: Nodes, position: number): number {
  return lowerBound(sample, 0, sample.length, position + 1) - 1;
}

/** The reference's base that a base of the sample stands on; for an inserted one, the next. */
export function toReference(nodes: Nodes, position: number): number {
  const node = nodeAt(nodes, position);
  return nodes.reference[node] +
    (nodes.kind[node] === INSERTED ? 0 : position - nodes.sample[node]);
}

/** How many of the sample's bases come before a position of the reference. */
export function basesBefore({ kind, sample, reference }: Nodes, position: number): number {
  // An insertion goes with the base before it, and one before the first base has none.
  if (position === 0) return 0;
  const node = lowerBound(reference, 0, reference.length, position + 1) - 1;
  return sample[node] + (kind[node] === DELETED ? 0 : position - reference[node]);
}

/**
 * The sample's stretch for `[start, end)` of the reference. A start within a deletion moves to the
 * base before it, and an end that cuts one to the base after it. An insertion goes with the base
 * before it.
 */
export function toSample(
  { kind, sample, reference }: Nodes,
  start: number,
  end: number,
): [from: number, to: number] {
  const nodeOf = (position: number): number =>
    lowerBound(reference, 0, reference.length, position + 1) - 1;
  const first = nodeOf(start);
  const last = nodeOf(end - 1);
  const next = nodeOf(end);
  const length = sample[sample.length - 1];
  let from = kind[first] === DELETED ? sample[first] - 1 : sample[first] + start - reference[first];
  // An insertion before the first base has no base to go with.
  if (start === 0) from = 0;
  const to = kind[last] === DELETED ? sample[last] + 1 : sample[next] + end - reference[next];
  return [Math.max(0, from), Math.min(length, to)];
}

/** The nodes that hold the sample's `[from, to)`, as a copy. They keep their positions. */
export function sliceNodes(nodes: Nodes, from: number, to: number): Nodes {
  const first = nodeAt(nodes, from);
  const end = nodeAt(nodes, to - 1) + 1;
  const cut = (column: Int32Array): Int32Array => column.slice(first, end + 1);
  const own = cut(nodes.own).map((at) => at - nodes.own[first]);
  const bases = nodes.bases.slice(nodes.own[first], nodes.own[end]);
  return {
    kind: cut(nodes.kind),
    sample: cut(nodes.sample),
    reference: cut(nodes.reference),
    own,
    bases,
  };
}

/** Writes the sample's `[from, to)` to `target`. `reference` starts at `referenceStart`. */
export function spellSample(
  nodes: Nodes,
  from: number,
  to: number,
  reference: Uint8Array,
  referenceStart: number,
  target: Uint8Array,
): void {
  for (let node = nodeAt(nodes, from), at = from; at < to; node++) {
    const isSame = nodes.kind[node] === SAME;
    const source = isSame ? reference : nodes.bases;
    const shift = (isSame ? nodes.reference[node] - referenceStart : nodes.own[node]) -
      nodes.sample[node];
    for (const end = Math.min(to, nodes.sample[node + 1]); at < end; at++) {
      target[at - from] = READ_BASE[source[at + shift]];
    }
  }
}

/** Where a read lies on the reference, and what it carries. The object is reused. */
export class ReadAlignment {
  /**
   * The first reference base, from 0, and one past the last. They are equal within an insertion.
   */
  position = 0;
  end = 0;
  /** With `=` and `X`. */
  readonly cigar = new IntList(8);
  /** Per variant that the read touches: 0 for a changed base, and the length gained or lost. */
  readonly sizes = new IntList(8);
  /** If the read lies wholly within an insertion, how far in it starts; otherwise -1. */
  insertionOffset = -1;

  align(nodes: Nodes, start: number, length: number): void {
    const { kind, sample, reference } = nodes;
    const { cigar, sizes } = this;
    const stop = start + length;
    let node = nodeAt(nodes, start);
    let end = reference[node] + (kind[node] === INSERTED ? 0 : start - sample[node]);
    const offset = start - sample[node];
    this.position = end;
    cigar.length = 0;
    sizes.length = 0;
    for (; sample[node] < stop; node++) {
      const own = Math.min(stop, sample[node + 1]) - Math.max(start, sample[node]);
      const skipped = reference[node + 1] - reference[node];
      const size = kind[node] === DELETED ? skipped : own;
      appendOp(cigar, kind[node], size);
      if (kind[node] !== INSERTED) end += size;
      if (kind[node] !== SAME) sizes.push(sample[node + 1] - sample[node] - skipped);
    }
    this.end = end;
    this.insertionOffset = end === this.position ? offset : -1;
  }
}
