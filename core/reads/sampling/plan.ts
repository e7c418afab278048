import { type Nodes, sliceNodes, toReference, toSample } from "../genome/nodes.ts";
import type { SampleGenome } from "../genome/sample_genome.ts";
import { FragmentAllocator, type Library } from "./allocate.ts";
import { firstStart, QUANTILES, type Span, startsEnd } from "./fragments.ts";
import type { Target } from "./targets.ts";

// A job has about this many bases of reads, from at most this many of the reference.
const JOB_BASES = 1 << 20;
const JOB_SPAN = 1 << 20;

/** A read's name is as much work as this many bases. */
const BASES_PER_NAME = 50;

/** Fragments `first` to `last - 1` of the `total` that lie evenly over a span. */
export interface Slice {
  readonly copy: number;
  readonly span: Span;
  readonly first: number;
  readonly last: number;
  readonly total: number;
}

/** A slice, with all that its fragments can touch: the sample's `[from, to)`. */
export interface LoadedSlice extends Slice {
  readonly from: number;
  readonly to: number;
  readonly nodes: Nodes;
  readonly reference: Uint8Array;
  readonly referenceStart: number;
}

/** The fragments of one job, which lie on one contig. */
export interface FragmentBatch {
  readonly contig: string;
  /** The number of the first of them, among all. */
  readonly firstIndex: number;
  readonly count: number;
  /** The share of all fragments that comes before, roughly. It never falls. */
  readonly done: number;
  /** No fragment of a later batch on this contig starts before this position of the reference. */
  readonly completeBefore: number;
  load(): LoadedSlice[];
}

export interface PlanSetup extends Library {
  readonly genome: SampleGenome;
}

function fragmentsPerJob(readLength: number, mates: number): number {
  return Math.ceil(JOB_BASES / (mates * (readLength + BASES_PER_NAME)));
}

/** An upper estimate of the fragments in one batch. */
export function maxFragmentsPerBatch(readLength: number, mates: number): number {
  return 2 * fragmentsPerJob(readLength, mates);
}

/** Divides the work into batches, from left to right. They depend on nothing but the setup. */
export function* planBatches(setup: PlanSetup): Generator<FragmentBatch> {
  const { genome, targets, quantiles, readLength, mates } = setup;
  const perJob = fragmentsPerJob(readLength, mates);
  const longest = quantiles[QUANTILES - 1];
  const allocator = new FragmentAllocator(setup);
  let firstIndex = 0;

  for (const [contig, list] of targets) {
    const copies = genome.copiesOf(contig);
    const ends = copies.map(() => 0);
    let batch = emptyBatch();
    const endBatch = (completeBefore: number): FragmentBatch => {
      const { slices, count, done } = batch;
      const load = (): LoadedSlice[] =>
        slices.map((slice) => loadSlice(slice, copies[slice.copy], contig, setup));
      const finished = { contig, firstIndex, count, done, completeBefore, load };
      firstIndex += count;
      batch = emptyBatch();
      return finished;
    };

    for (const [i, target] of list.entries()) {
      const spans = spansOf(target, copies, ends);
      const { totals, shareBefore } = allocator.allocate(contig, i, spans);
      // A large target is divided into parts, and small ones are gathered into one batch.
      const length = target.end - target.start;
      const parts = Math.max(
        Math.ceil(totals.reduce((a, b) => a + b) / perJob),
        Math.ceil(length / JOB_SPAN),
      );
      for (let part = 0; part < parts; part++) {
        const slices = spans.map((span, copy) => sliceOf(span, copy, totals[copy], part, parts));
        if (batch.count >= perJob / 2 || (batch.count > 0 && batch.bases >= JOB_SPAN)) {
          const starts = slices.map((slice) =>
            toReference(copies[slice.copy], earliestStart(slice, longest))
          );
          yield endBatch(Math.min(...starts));
        }
        if (batch.count === 0) batch.done = shareBefore(part, parts);
        batch.slices.push(...slices.filter(({ first, last }) => first < last));
        batch.count += slices.reduce((sum, { first, last }) => sum + last - first, 0);
        batch.bases += length / parts + longest;
      }
    }
    if (batch.count > 0) yield endBatch(Infinity);
  }
}

/** A batch while it is filled. `bases` is about how much of the reference it will load. */
function emptyBatch(): { slices: Slice[]; count: number; bases: number; done: number } {
  return { slices: [], count: 0, bases: 0, done: 0 };
}

function sliceOf(span: Span, copy: number, total: number, part: number, parts: number): Slice {
  const first = Math.floor(total * part / parts);
  const last = Math.floor(total * (part + 1) / parts);
  return { copy, span, total, first, last };
}

/** Where on `[0, 1)` of a span's starts a fragment lies decides its start. */
export function startAt(span: Span, fragment: number, point: number): number {
  const first = firstStart(span, fragment);
  return first + Math.floor(point * (startsEnd(span, fragment) - first));
}

/** Longer fragments start no later. One base is taken off, for the rounding. */
function earliestStart({ span, first, total }: Slice, longest: number): number {
  return Math.max(0, startAt(span, longest, total > 0 ? first / total : 0) - 1);
}

/** `ends` has where each copy's target before ended, and is brought up to date. */
function spansOf({ start, end }: Target, copies: readonly Nodes[], ends: number[]): Span[] {
  return copies.map((nodes, copy) => {
    const [from, to] = toSample(nodes, start, end);
    const earliest = ends[copy];
    ends[copy] = Math.max(earliest, to);
    return { from, to: Math.max(to, 1), earliest, length: nodes.sample[nodes.sample.length - 1] };
  });
}

function loadSlice(
  slice: Slice,
  nodes: Nodes,
  contig: string,
  { reference, quantiles }: PlanSetup,
): LoadedSlice {
  const { span, last, total } = slice;
  const longest = quantiles[QUANTILES - 1];
  const from = earliestStart(slice, longest);
  const to = Math.min(span.length, startAt(span, quantiles[0], last / total) + 1 + longest);
  const referenceStart = toReference(nodes, from);
  const referenceEnd = Math.min(reference.lengths.get(contig)!, toReference(nodes, to - 1) + 1);
  return {
    ...slice,
    from,
    to,
    nodes: sliceNodes(nodes, from, to),
    reference: reference.fetch(contig, referenceStart, referenceEnd),
    referenceStart,
  };
}
