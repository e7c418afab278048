import type { Reference } from "../../formats/fasta/reference.ts";
import { type Nodes, sliceNodes, toReference, toSample } from "../genome/nodes.ts";
import type { SampleGenome } from "../genome/sample_genome.ts";
import { firstStart, fragmentsPerDepth, QUANTILES, type Span, startsEnd } from "./fragments.ts";
import type { Target, Targets } from "./targets.ts";

/** A job has about this many bases of reads, from at most this many of the reference. */
const JOB_BASES = 1 << 20, JOB_SPAN = 1 << 20;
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

export interface PlanSetup {
  readonly reference: Reference;
  readonly genome: SampleGenome;
  readonly targets: Targets;
  readonly quantiles: Int32Array;
  readonly readLength: number;
  readonly mates: number;
  /** If given, there are just so many fragments, and the targets' depths are only their weights. */
  readonly count: number | undefined;
}

function fragmentsPerJob(readLength: number, mates: number): number {
  return Math.ceil(JOB_BASES / (mates * (readLength + BASES_PER_NAME)));
}

/** About the most fragments that a batch has. */
export function maxFragmentsPerBatch(readLength: number, mates: number): number {
  return 2 * fragmentsPerJob(readLength, mates);
}

/** Divides the work into batches, from left to right. They depend on nothing but the setup. */
export function* planBatches(setup: PlanSetup): Generator<FragmentBatch> {
  const { reference, genome, targets, quantiles, readLength, mates, count } = setup;
  const perJob = fragmentsPerJob(readLength, mates), longest = quantiles[QUANTILES - 1];
  const expected = (span: Span): number => fragmentsPerDepth(span, quantiles, readLength, mates);
  // Weights are taken on the reference, so that their sum is known before any copy is built.
  const weights = new Map(Array.from(targets, ([contig, list]) => {
    const length = reference.lengths.get(contig)!;
    return [
      contig,
      list.map(({ start, end, depth }, i) =>
        depth * expected({ from: start, to: end, earliest: list[i - 1]?.end ?? 0, length })
      ),
    ];
  }));
  const totalWeight = weights.values().flatMap((list) => list).reduce((a, b) => a + b, 0);
  let weightBefore = 0, wanted = 0, planned = 0, firstIndex = 0;

  for (const [contig, list] of targets) {
    const copies = genome.copiesOf(contig), ends = copies.map(() => 0);
    let slices: Slice[] = [], size = 0, reach = 0, done = 0;
    const endBatch = (completeBefore: number): FragmentBatch => {
      const own = slices,
        load = (): LoadedSlice[] =>
          own.map((slice) => loadSlice(slice, copies[slice.copy], contig, setup));
      const batch = { contig, firstIndex, count: size, done, completeBefore: completeBefore, load };
      [slices, firstIndex, size, reach] = [[], firstIndex + size, 0, 0];
      return batch;
    };
    for (const [i, target] of list.entries()) {
      const weight = weights.get(contig)![i], spans = spansOf(target, copies, ends);
      const usable = spans.filter((span) => span.length >= readLength);
      const totals = spans.map((span) => {
        if (!usable.includes(span)) return 0;
        const share = (usable.indexOf(span) + 1) / usable.length;
        // Rounding the running sum loses no fragment.
        wanted = count === undefined
          ? wanted + target.depth * expected(span) / usable.length
          : count * (weightBefore + weight * share) / totalWeight;
        return -planned + (planned = Math.round(wanted));
      });
      const parts = Math.max(
        Math.ceil(totals.reduce((a, b) => a + b) / perJob),
        Math.ceil((target.end - target.start) / JOB_SPAN),
      );
      for (let part = 0; part < parts; part++) {
        const next = spans.map((span, copy): Slice => {
          const total = totals[copy];
          return {
            copy,
            span,
            total,
            first: Math.floor(total * part / parts),
            last: Math.floor(total * (part + 1) / parts),
          };
        });
        if (size >= perJob / 2 || (size > 0 && reach >= JOB_SPAN)) {
          yield endBatch(
            Math.min(
              ...next.map((slice) =>
                toReference(copies[slice.copy], earliestStart(slice, longest))
              ),
            ),
          );
        }
        if (size === 0) done = (weightBefore + weight * part / parts) / totalWeight;
        slices.push(...next.filter(({ first, last }) => first < last));
        size += next.reduce((sum, { first, last }) => sum + last - first, 0);
        reach += (target.end - target.start) / parts + longest;
      }
      weightBefore += weight;
    }
    if (size > 0) yield endBatch(Infinity);
  }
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
    const [from, to] = toSample(nodes, start, end), earliest = ends[copy];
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
  const { span, last, total } = slice, longest = quantiles[QUANTILES - 1];
  const from = earliestStart(slice, longest),
    to = Math.min(span.length, startAt(span, quantiles[0], last / total) + 1 + longest);
  const referenceStart = toReference(nodes, from),
    referenceEnd = Math.min(reference.lengths.get(contig)!, toReference(nodes, to - 1) + 1);
  return {
    ...slice,
    from,
    to,
    nodes: sliceNodes(nodes, from, to),
    reference: reference.fetch(contig, referenceStart, referenceEnd),
    referenceStart,
  };
}
