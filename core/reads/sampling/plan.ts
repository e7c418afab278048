/** Divides a library's fragments into batches. They depend on nothing but the library. */
import type { Reference } from "../../formats/fasta/reference.ts";
import type { Interval } from "../../formats/intervals.ts";
import { Random128 } from "../../runtime/random128.ts";
import { type MixtureMember, moleculesOf, type MoleculeSource } from "../genome/mixture.ts";
import { type LoadedSegment, loadSegment } from "../genome/molecule.ts";
import { QUANTILES } from "../sequencer/histogram.ts";
import { type Cell, type Window, Windows, windowStarts } from "./cells.ts";
import { Dealer } from "./dealer.ts";
import { depthAtGc, gcSharesIn } from "./gc_bias.ts";
import {
  basesRead,
  type ContigLayout,
  type FragmentShape,
  SpanFinder,
  type WeightedSpan,
} from "./spans.ts";

/** A job has about this many bases of reads, or this many times the reach of its fragments. */
const JOB_BASES = 1 << 20;
const JOB_REACHES = 32;
/** A read's name is as much work as this many bases. */
const BASES_PER_NAME = 50;

/** How fragments are drawn. All jobs share it. */
export interface Sampling {
  /** Seeds all their random numbers. */
  readonly key: string;
  readonly shape: FragmentShape;
  readonly isEven: boolean;
  readonly gcCurve: readonly number[] | undefined;
}

export interface Library extends Sampling {
  readonly reference: Reference;
  readonly members: readonly MixtureMember[];
  readonly layouts: ReadonlyMap<string, ContigLayout>;
  readonly duplicates: number;
  /** If given, there are just so many fragments, and the targets' depths are only their weights. */
  readonly count: number | undefined;
}

/** A cell's fragments, with all that a thread needs to make their reads. */
export interface Slice extends Pick<Cell, "span" | "low" | "high"> {
  readonly sample: string;
  readonly copy: number;
  readonly count: number;
  readonly segments: readonly LoadedSegment[];
}

/** The fragments of one job, which lie on one contig. */
export interface FragmentBatch {
  readonly contig: string;
  /** The number of the first of them, among all. */
  readonly firstIndex: number;
  readonly count: number;
  /** No read of a later batch on this contig starts before this position of the reference. */
  readonly completeBefore: number;
  /** The fragments that the slices do not account for are duplicates. */
  load(): Slice[];
}

export class Plan {
  /** All the fragments. */
  readonly count: number;
  /** How many the targets' depths ask for. */
  readonly expected: number = 0;
  readonly fragmentsPerJob: number;
  /** The mean of a fragment's length, and of its reads' bases. */
  readonly #meanFragment: number;
  readonly meanBases: number;
  readonly #finder: SpanFinder;

  constructor(private readonly library: Library) {
    const { shape: { lengths, readLengths, reach }, layouts } = library;
    this.#finder = new SpanFinder(library.shape);
    this.#meanFragment = lengths.reduce((a, b) => a + b) / QUANTILES;
    this.meanBases = lengths.reduce((sum, length) => sum + basesRead(readLengths, length), 0) /
      QUANTILES;
    const work = this.meanBases + readLengths.length * BASES_PER_NAME;
    this.fragmentsPerJob = Math.ceil(Math.max(JOB_BASES, JOB_REACHES * reach) / work);
    for (const contig of layouts.keys()) {
      for (const [, span] of this.#spansOf(contig)) this.expected += span.fragments;
    }
    this.count = library.count ?? Math.round(this.expected);
  }

  *batches(): Generator<FragmentBatch> {
    const { layouts, key, isEven, gcCurve } = this.library;
    const contigs = [...layouts.keys()];
    const totalWeight = gcCurve
      ? contigs.reduce(
        (sum, name) => sum + weightOf(this.#windowsOf(name).flatMap(({ cells }) => cells)),
        0,
      )
      : this.expected;
    const dealer = new Dealer(this.count, totalWeight, isEven, new Random128(key, "batches"));
    let firstIndex = 0;
    for (const contig of contigs) {
      const windows = this.#windowsOf(contig);
      for (const [i, { cells, leftmost }] of windows.entries()) {
        // A window that is too deep for one job is sampled several times over.
        const weight = weightOf(cells);
        const jobs = Math.max(
          1,
          Math.round(this.count * weight / totalWeight / this.fragmentsPerJob),
        );
        for (let job = 1; job <= jobs; job++) {
          const batch = { contig, firstIndex, count: dealer.take(weight / jobs) };
          const completeBefore = job < jobs ? leftmost : windows[i + 1]?.leftmost ?? Infinity;
          firstIndex += batch.count;
          if (batch.count > 0) {
            yield {
              ...batch,
              completeBefore,
              load: () => this.#load(batch, cells),
            };
          }
        }
      }
    }
  }

  *#spansOf(contig: string): Generator<[MoleculeSource, WeightedSpan]> {
    const { members, reference, layouts } = this.library;
    for (const source of moleculesOf(members, contig, reference.lengths.get(contig)!)) {
      for (const span of this.#finder.spansOf(source, layouts.get(contig)!)) yield [source, span];
    }
  }

  #windowsOf(contig: string): Window[] {
    const { reference, layouts, shape, gcCurve } = this.library;
    const { targets, areAmplicons } = layouts.get(contig)!;
    const workPerBase = this.count / this.expected / this.meanBases / this.fragmentsPerJob;
    const windows = new Windows(
      windowStarts(targets, workPerBase, this.#meanFragment),
      shape.reach,
    );
    const meanGcDepth = (parts: Interval[]): number => {
      const shares = parts.flatMap((part) => {
        const middle = (part.start + part.end) >> 1;
        return areAmplicons
          ? gcSharesIn(reference, contig, { start: middle, end: middle }, part.end - part.start + 1)
          : gcSharesIn(reference, contig, part, this.#meanFragment);
      });
      return shares.reduce((sum, share) => sum + depthAtGc(gcCurve!, share), 0) / shares.length;
    };
    for (const [source, span] of this.#spansOf(contig)) {
      windows.add(source, span, gcCurve && meanGcDepth);
    }
    return windows.finish();
  }

  #load(
    { contig, firstIndex, count }: Pick<FragmentBatch, "contig" | "firstIndex" | "count">,
    cells: readonly Cell[],
  ): Slice[] {
    const { key, reference, duplicates, isEven } = this.library;
    const random = new Random128(key, "cells", firstIndex);
    const originals = Math.max(1, count - random.binomial(count, duplicates));
    const dealer = new Dealer(originals, weightOf(cells), isEven, random);
    return cells.flatMap(
      ({ source: { molecule, sample, copy }, span, low, high, touched, weight }) => {
        const count = dealer.take(weight);
        if (count === 0) return [];
        const segments = molecule.segmentsIn(touched).map((segment) =>
          loadSegment(molecule.nodes, segment, reference, contig)
        );
        return [{ span, low, high, sample, copy, count, segments }];
      },
    );
  }
}

function weightOf(cells: readonly Cell[]): number {
  return cells.reduce((sum, { weight }) => sum + weight, 0);
}
