import { appendOp, DELETED, INSERTED, SOFT_CLIP } from "../../formats/alignments/record.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { type LoadedSegment, nodeStartOf } from "../genome/molecule.ts";
import { ReadAlignment } from "../genome/nodes.ts";
import { ERROR_FIELDS } from "./errors.ts";

/** The part of a read that lies on one segment. Its CIGAR clips the rest of the read. */
export class AlignedPart extends ReadAlignment {
  isReverse = false;
  segment!: LoadedSegment;
  /** The read's bases that are not clipped. */
  cycles = 0;
}

/** Where a read truly lies, in several parts if it crosses a junction. The object is reused. */
export class TrueAlignment {
  /** The first `count` are in use. The longest comes first, and is the primary one. */
  readonly parts = [new AlignedPart()];
  count = 1;
  /** A part's indel errors along the reference: where each starts, and its size. */
  readonly #indels = new IntList(16);
  readonly #spare = new IntList(16);

  /**
   * Takes a read of `length` bases that has passed `[start, end)` of a molecule, backwards if
   * `isReverse`. Any bases after those are an adapter's. `errors` is needed if some may be indels.
   */
  align(
    segments: readonly LoadedSegment[],
    start: number,
    end: number,
    isReverse: boolean,
    length: number,
    errors?: IntList,
  ): void {
    this.count = 0;
    if (segments.length === 1 && length === end - start && !errors?.length) {
      this.#addPart(segments[0], start, end, isReverse);
      return;
    }

    let firstCycle = 0;
    for (let i = 0; i < segments.length; i++) {
      const segment = segments[isReverse ? segments.length - 1 - i : i];
      const from = Math.max(start, segment.start);
      const to = Math.min(end, segment.end);
      if (from >= to) continue;
      const part = this.#addPart(segment, from, to, isReverse);
      // Positions on a molecule are floats. As integers, these make the loops over errors quicker.
      const passed = (isReverse ? end - to : from - start) | 0;
      if (errors) this.#addIndels(part, errors, passed, (passed + to - from) | 0);
      const after = length - firstCycle - part.cycles;
      clip(part.cigar, part.isReverse ? after : firstCycle, part.isReverse ? firstCycle : after);
      firstCycle += part.cycles;
    }
    this.#keepMappedParts(length);
  }

  #addPart(segment: LoadedSegment, from: number, to: number, isReverse: boolean): AlignedPart {
    if (this.count === this.parts.length) this.parts.push(new AlignedPart());
    const part = this.parts[this.count++];
    part.align(segment.nodes, nodeStartOf(segment, from, to), to - from);
    part.isReverse = isReverse !== segment.isReversed;
    part.segment = segment;
    part.cycles = to - from;
    return part;
  }

  /** The part has the read's true bases `[from, to)`. */
  #addIndels(part: AlignedPart, errors: IntList, from: number, to: number): void {
    const indels = this.#indels;
    const data = indels.reserve(errors.length);
    const count = errors.length / ERROR_FIELDS;
    let found = 0;
    for (let i = 0; i < count; i++) {
      const at = ERROR_FIELDS * (part.isReverse ? count - 1 - i : i);
      const offset = errors.data[at];
      const size = errors.data[at + 1];
      const first = Math.max(offset, from);
      const last = Math.min(size < 0 ? offset - size : offset, to);
      if (size === 0 || (size > 0 ? offset < from || offset >= to : first >= last)) continue;
      data[found++] = part.isReverse ? to - last : first - from;
      data[found++] = size > 0 ? size : first - last;
      part.cycles += data[found - 1];
    }
    if (found > 0) applyIndels(part, data.subarray(0, found), this.#spare);
  }

  /** A read that has no base on the reference is one insertion, adapter and all. */
  #keepMappedParts(length: number): void {
    const { parts } = this;
    const [first] = parts;
    if (this.count === 1 && first.insertionOffset < 0) return;
    const mapped = parts.slice(0, this.count).filter((part) => part.insertionOffset < 0);
    if (mapped.length === 0) {
      first.cigar.length = 0;
      first.cigar.push((length << 4) | INSERTED);
      mapped.push(first);
    }
    parts.splice(0, this.count, ...mapped.sort((a, b) => b.cycles - a.cycles));
    this.count = mapped.length;
  }
}

/** Works a part's indel errors into its CIGAR. */
function applyIndels(part: AlignedPart, indels: Int32Array, old: IntList): void {
  old.length = 0;
  old.append(part.cigar.data, 0, part.cigar.length);
  const cigar = new CigarBuilder(part);
  let at = 0;
  let next = 0;
  let deletedTo = 0;
  for (let i = 0; i < old.length; i++) {
    const kind = old.data[i] & 15;
    const size = old.data[i] >>> 4;
    if (kind === DELETED) cigar.deleted += size;
    for (const end = kind === DELETED ? at : at + size; at < end;) {
      const nextAt = next < indels.length ? indels[next] : end;
      if (at < deletedTo) {
        const lost = Math.min(end, deletedTo) - at;
        if (kind !== INSERTED) cigar.deleted += lost;
        at += lost;
      } else if (at === nextAt) {
        if (indels[next + 1] > 0) cigar.inserted += indels[next + 1];
        else deletedTo = at - indels[next + 1];
        next += ERROR_FIELDS;
      } else {
        const kept = Math.min(end, nextAt) - at;
        if (kind === INSERTED) cigar.inserted += kept;
        else cigar.addAligned(kind, kept);
        at += kept;
      }
    }
  }
  if (next < indels.length) cigar.inserted += indels[next + 1];
  cigar.finish();
}

/**
 * Between two aligned bases it leaves at most one insertion and one deletion, and none at an end.
 */
class CigarBuilder {
  /** Since the last aligned base. */
  inserted = 0;
  deleted = 0;

  constructor(private readonly part: AlignedPart) {
    part.cigar.length = 0;
  }

  addAligned(kind: number, size: number): void {
    const { cigar } = this.part;
    if (cigar.length === 0) {
      this.part.position += this.deleted;
      this.deleted = 0;
    }
    if (this.inserted > 0) cigar.push((this.inserted << 4) | INSERTED);
    if (this.deleted > 0) cigar.push((this.deleted << 4) | DELETED);
    this.inserted = 0;
    this.deleted = 0;
    appendOp(cigar, kind, size);
  }

  finish(): void {
    const { part } = this;
    part.end -= this.deleted;
    if (part.cigar.length === 0) part.insertionOffset = Math.max(0, part.insertionOffset);
    if (this.inserted > 0) part.cigar.push((this.inserted << 4) | INSERTED);
  }
}

function clip(cigar: IntList, before: number, after: number): void {
  if (before > 0) {
    cigar.reserve(1).copyWithin(1, 0, cigar.length++);
    cigar.data[0] = (before << 4) | SOFT_CLIP;
  }
  if (after > 0) cigar.push((after << 4) | SOFT_CLIP);
}
