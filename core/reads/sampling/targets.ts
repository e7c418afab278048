import { type BedLine, readBed } from "../../formats/bed.ts";
import type { Reference } from "../../formats/fasta/reference.ts";
import { noSuchContig } from "../../formats/region.ts";
import { Heap } from "../../runtime/collections/heap.ts";
import { InputError, lineError, quote } from "../../runtime/errors.ts";
import { withInput } from "../../runtime/io/input.ts";
import { type DataSource, nameOf } from "../../runtime/io/source.ts";
import { Pacer } from "../../runtime/threads/pacer.ts";

/** A stretch `[start, end)` of a contig, from 0, and the depth that is wanted there. */
export interface Target {
  readonly start: number;
  readonly end: number;
  readonly depth: number;
}

/**
 * Per contig, in the reference's order: its targets, from left to right, none overlapping another.
 */
export type Targets = Map<string, Target[]>;

const N = 78;
const SCAN_SIZE = 1 << 20;

/**
 * The lines of a BED file, or without one all contigs. Where lines overlap, the greater depth
 * counts.
 */
export async function readTargets(
  reference: Reference,
  bed: DataSource | undefined,
  depth: number,
  depthColumn: number | undefined,
): Promise<Targets> {
  const { lengths } = reference;
  if (!bed) {
    return new Map(
      Array.from(lengths, ([contig, end]) => [contig, flatten([{ start: 0, end, depth }])]),
    );
  }
  const file = nameOf(bed, "the BED file");
  const lines = await withInput(bed, file, readBed);
  const targetOf = ({ contig, start, end, columns, line }: BedLine): Target => {
    const length = lengths.get(contig);
    const text = depthColumn ? columns[depthColumn - 1] ?? "" : String(depth);
    if (length === undefined) {
      throw lineError(file, line, noSuchContig(reference.name, contig, lengths.keys()));
    }
    if (end > length) {
      const problem = `the region ends at ${end}, past the end of ${
        quote(contig)
      }, which has ${length} bases.`;
      throw lineError(file, line, `${problem} Is this the right assembly?`);
    }
    if (text === "" || !(+text >= 0 && +text < Infinity)) {
      throw lineError(file, line, `column ${depthColumn} is ${quote(text)}, which is not a depth.`);
    }
    return { start, end, depth: +text };
  };
  const all = lines.map(targetOf);
  const byContig = Map.groupBy(all, (_, i) => lines[i].contig);
  if (!all.some(({ start, end, depth }) => start < end && depth > 0)) {
    throw new InputError(`${file}: there is no region to cover.`);
  }
  const contigs = [...lengths.keys()].filter((contig) => byContig.has(contig));
  return new Map(contigs.map((contig) => [contig, flatten(byContig.get(contig)!)]));
}

/**
 * Makes targets disjoint, by a sweep over their ends. Where several overlap, the deepest counts.
 */
function flatten(targets: Target[]): Target[] {
  targets.sort((a, b) => a.start - b.start);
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

/** The targets without runs of N as long as a read, and without contigs shorter than a read. */
export async function withoutGaps(
  targets: Targets,
  reference: Reference,
  readLength: number,
  signal?: AbortSignal,
): Promise<Targets> {
  const kept: Targets = new Map();
  const pacer = new Pacer();
  for (const [contig, list] of targets) {
    if (reference.lengths.get(contig)! < readLength) continue;
    const parts: Target[] = [];
    for (const { start, end, depth } of list) {
      const gaps = new GapFinder(readLength);
      for (let first = start; first < end; first += SCAN_SIZE) {
        gaps.scan(reference.fetch(contig, first, Math.min(end, first + SCAN_SIZE)), first);
        if (pacer.isDue()) await pacer.yieldToEventLoop();
        signal?.throwIfAborted();
      }

      let from = start;
      for (const gap of gaps.finish()) {
        if (gap.start > from) parts.push({ start: from, end: gap.start, depth });
        from = gap.end;
      }
      if (from < end) parts.push({ start: from, end, depth });
    }
    if (parts.length > 0) kept.set(contig, parts);
  }
  return kept;
}

/** Finds the long runs of N in bases that come in consecutive parts. */
class GapFinder {
  readonly #gaps: { start: number; end: number }[] = [];
  /** The latest run, which the next part may continue. */
  #start = -1;
  #end = -1;

  constructor(private readonly minLength: number) {}

  /** `offset` is the position of the first of `bases`. */
  scan(bases: Uint8Array, offset: number): void {
    for (let at = bases.indexOf(N); at >= 0; at = bases.indexOf(N, at)) {
      if (offset + at > this.#end) {
        this.#endRun();
        this.#start = offset + at;
      }
      while (at < bases.length && bases[at] === N) at++;
      this.#end = offset + at;
    }
  }

  finish(): { start: number; end: number }[] {
    this.#endRun();
    return this.#gaps;
  }

  #endRun(): void {
    if (this.#end - this.#start >= this.minLength) {
      this.#gaps.push({ start: this.#start, end: this.#end });
    }
  }
}

export function totalLength(targets: Targets): number {
  return targets.values().flatMap((list) => list).reduce(
    (sum, { start, end }) => sum + end - start,
    0,
  );
}

/** The targets widened by `margin`, and joined where they then lie within `gap` of one another. */
export function widen(targets: readonly Target[], margin: number, gap: number = 0): Target[] {
  const wide: Target[] = [];
  for (const { start, end } of targets) {
    const last = wide.at(-1);
    const from = last && start - margin <= last.end + gap
      ? wide.pop()!.start
      : Math.max(0, start - margin);
    wide.push({ start: from, end: end + margin, depth: 1 });
  }
  return wide;
}
