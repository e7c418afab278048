import { DELETED, DIFFERENT, INSERTED, SAME } from "../../formats/alignments/record.ts";
import type { Interval } from "../../formats/intervals.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import type { Nodes } from "./nodes.ts";

// An edit replaces the reference's `[start, end)` with the bases `[from, to)` of a pool.
const EDIT = 4;
const END = 1;
const FROM = 2;
const TO = 3;

const LOWER_CASE = 32;

/** What an allele changes, without the bases that it shares with REF at either end. */
export interface Edit {
  readonly start: number;
  readonly end: number;
  /** A base that stands where the same one stood is in lower case. */
  readonly bases: string;
}

/** `[start, end)` of the reference is repeated in tandem, or with no extra copy, inverted. */
export interface Rearrangement extends Interval {
  readonly extraCopies: number;
}

/** What an allele does to a chromosome copy. */
export type Change = Edit | Rearrangement;

/**
 * `start` is REF's first base, from 0. An indel stays just after its first base, as VCF aligns it.
 */
export function editOf(start: number, ref: string, alt: string): Edit | undefined {
  if (ref === alt) return undefined;
  let refEnd = ref.length;
  let altEnd = alt.length;
  let shared = 0;
  const trimEnd = (minLength: number): void => {
    while (Math.min(refEnd, altEnd) > minLength && ref[refEnd - 1] === alt[altEnd - 1]) {
      refEnd--;
      altEnd--;
    }
  };
  trimEnd(1);
  while (shared < Math.min(refEnd, altEnd) && ref[shared] === alt[shared]) shared++;
  trimEnd(shared);
  const bases = alt.slice(shared, altEnd);
  const isPlain = refEnd - shared < 2 || bases.length < 2;
  const markUnchanged = (base: string, i: number): string =>
    shared + i < refEnd && base === ref[shared + i] ? base.toLowerCase() : base;
  return {
    start: start + shared,
    end: start + refEnd,
    bases: isPlain ? bases : bases.replace(/./g, markUnchanged),
  };
}

/** The edits of one chromosome copy, which come roughly from left to right. */
export class Edits {
  /** They do not overlap one another. The edits within one are repeated or inverted with it. */
  readonly rearrangements: Rearrangement[] = [];
  readonly #edits = new IntList(EDIT);
  readonly #pool = new ByteWriter(16);

  copy(): Edits {
    const copy = new Edits();
    copy.#edits.append(this.#edits.view());
    copy.#pool.copy(this.#pool.view());
    copy.rearrangements.push(...this.rearrangements);
    return copy;
  }

  /** Whether no earlier edit has the same bases, or inserts at the same place. */
  accepts(change: Change | undefined): boolean {
    if (!change) return true;
    if ("bases" in change) return this.#placeOf(change) >= 0;
    const { data, length } = this.#edits;
    const last = length - EDIT;
    const isDeleted = last >= 0 && data[last + FROM] === data[last + TO] &&
      data[last] <= change.start && data[last + END] >= change.end;
    return !isDeleted && (this.rearrangements.at(-1)?.end ?? 0) <= change.start;
  }

  /** Returns whether the change was accepted. */
  add(change: Change): boolean {
    if ("bases" in change) return this.#addEdit(change);
    if (!this.accepts(change)) return false;
    this.rearrangements.push(change);
    return true;
  }

  #addEdit(edit: Edit): boolean {
    const edits = this.#edits;
    const data = edits.reserve(EDIT);
    const at = this.#placeOf(edit);
    const { start, end, bases } = edit;
    if (at < 0) return false;
    data.copyWithin(at + EDIT, at, edits.length);
    data.set([start, end, this.#pool.length, this.#pool.length + bases.length], at);
    this.#pool.text(bases);
    edits.length += EDIT;
    return true;
  }

  /** Where an edit goes in the sorted list, sought from the end; -1 if it overlaps a neighbour. */
  #placeOf({ start, end }: Edit): number {
    const { data, length } = this.#edits;
    let at = length;
    while (
      at > 0 &&
      (data[at - EDIT] > start || (data[at - EDIT] === start && data[at - EDIT + END] > end))
    ) at -= EDIT;
    const meetsEarlier = at > 0 && (data[at - EDIT + END] > start || data[at - EDIT] === end);
    return meetsEarlier || (at < length && data[at] < end) ? -1 : at;
  }

  /** The nodes of a contig of `length` bases. Of an edit, the bases that both have come first. */
  toNodes(length: number): Nodes {
    const kind = new IntList(2);
    const sample = new IntList(2);
    const reference = new IntList(2);
    const own = new IntList(2);
    const bases = new ByteWriter(16);
    const { data } = this.#edits;
    const pool = this.#pool.bytes;
    let sampleAt = 0;
    let referenceAt = 0;
    const push = (op: number): void => {
      kind.push(op);
      sample.push(sampleAt);
      reference.push(referenceAt);
      own.push(bases.length);
    };
    const add = (op: number, size: number, from: number = 0): void => {
      if (size === 0) return;
      if (op !== SAME || kind.data[kind.length - 1] !== SAME) push(op);
      if (op === DIFFERENT || op === INSERTED) bases.copy(pool, from, from + size);
      if (op !== DELETED) sampleAt += size;
      if (op !== INSERTED) referenceAt += size;
    };
    for (let at = 0; at < this.#edits.length; at += EDIT) {
      const end = data[at + END];
      const to = data[at + TO];
      let from = data[at + FROM];
      add(SAME, data[at] - referenceAt);
      for (; from < to && referenceAt < end; from++) {
        add(pool[from] & LOWER_CASE ? SAME : DIFFERENT, 1, from);
      }
      add(INSERTED, to - from, from);
      add(DELETED, end - referenceAt);
    }
    add(SAME, length - referenceAt);

    // The columns have one more entry than there are nodes.
    push(SAME);
    return {
      kind: kind.view(),
      sample: sample.view(),
      reference: reference.view(),
      own: own.view(),
      bases: bases.view(),
    };
  }
}
