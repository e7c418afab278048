import { type BedLine, readBed } from "../../formats/bed.ts";
import type { Reference } from "../../formats/fasta/reference.ts";
import { noSuchContig } from "../../formats/region.ts";
import { Heap } from "../../runtime/collections/heap.ts";
import { InputError, lineError, quote } from "../../runtime/errors.ts";
import { type DataSource, nameOf, withInput } from "../../runtime/io/input.ts";
import { Pacer } from "../../runtime/threads/worker_pool.ts";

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

const N = 78, SCAN_SIZE = 1 << 20;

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
  const file = nameOf(bed, "the BED file"), lines = await withInput(bed, file, readBed);
  const targetOf = ({ contig, start, end, columns, line }: BedLine): Target => {
    const length = lengths.get(contig),
      text = depthColumn ? columns[depthColumn - 1] ?? "" : String(depth);
    if (length === undefined) {
      throw lineError(file, line, noSuchContig(reference.name, contig, lengths.keys()));
    }
    if (end > length) {
      throw lineError(
        file,
        line,
        `the region ends at ${end}, past the end of ${
          quote(contig)
        }, which has ${length} bases. Is this the right assembly?`,
      );
    }
    if (text === "" || !(+text >= 0 && +text < Infinity)) {
      throw lineError(file, line, `column ${depthColumn} is ${quote(text)}, which is not a depth.`);
    }
    return { start, end, depth: +text };
  };
  const all = lines.map(targetOf), byContig = Map.groupBy(all, (_, i) => lines[i].contig);
  if (!all.some(({ start, end, depth }) => start < end && depth > 0)) {
    throw new InputError(`${file}: there is no region to cover.`);
  }
  return new Map(
    [...lengths.keys()].filter((contig) => byContig.has(contig)).map((
      contig,
    ) => [contig, flatten(byContig.get(contig)!)]),
  );
}

function flatten(targets: Target[]): Target[] {
  targets.sort((a, b) => a.start - b.start);
  const bounds = Float64Array.from(targets.flatMap(({ start, end }) => [start, end])).sort();
  const deepest = new Heap((a, b) => targets[a].depth > targets[b].depth), flat: Target[] = [];
  for (let i = 0, next = 0; i + 1 < bounds.length; i++) {
    const start = bounds[i], end = bounds[i + 1];
    while (targets[next]?.start <= start) deepest.push(next++);
    while (deepest.size > 0 && targets[deepest.top].end <= start) deepest.pop();
    const depth = deepest.size > 0 ? targets[deepest.top].depth : 0, last = flat.at(-1);
    if (start === end || depth === 0) continue;
    if (last?.end === start && last.depth === depth) flat[flat.length - 1] = { ...last, end };
    else flat.push({ start, end, depth });
  }
  return flat;
}

/**
 * The targets without runs of N that are `least` long or longer, and without contigs shorter than
 * that.
 */
export async function withoutGaps(
  targets: Targets,
  reference: Reference,
  least: number,
  signal?: AbortSignal,
): Promise<Targets> {
  const kept: Targets = new Map(), pacer = new Pacer();
  for (const [contig, list] of targets) {
    const parts: Target[] = [];
    for (const { start, end, depth } of reference.lengths.get(contig)! < least ? [] : list) {
      let from = start, gapStart = start, gapEnd = start;
      const endGap = (): void => {
        if (gapEnd - gapStart < least) return;
        if (gapStart > from) parts.push({ start: from, end: gapStart, depth });
        from = gapEnd;
      };
      for (let first = start; first < end; first += SCAN_SIZE) {
        const bases = reference.fetch(contig, first, Math.min(end, first + SCAN_SIZE));
        for (let at = 0; (at = bases.indexOf(N, at)) >= 0; gapEnd = first + at) {
          if (first + at > gapEnd) endGap(), gapStart = first + at;
          while (at < bases.length && bases[at] === N) at++;
        }
        if (pacer.isDue()) await pacer.yieldToEventLoop();
        signal?.throwIfAborted();
      }
      endGap();
      if (from < end) parts.push({ start: from, end, depth });
    }
    if (parts.length > 0) kept.set(contig, parts);
  }
  return kept;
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
    const last = wide.at(-1),
      from = last && start - margin <= last.end + gap
        ? wide.pop()!.start
        : Math.max(0, start - margin);
    wide.push({ start: from, end: end + margin, depth: 1 });
  }
  return wide;
}
