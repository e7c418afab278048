import type { Reference } from "../../formats/fasta/reference.ts";
import { fragmentsPerDepth, type Span } from "./fragments.ts";
import type { Targets } from "./targets.ts";

/** The fragments of one target. */
export interface Allocation {
  /** Per chromosome copy, how many. */
  readonly totals: number[];
  /** Roughly, the share of all fragments that comes before one of the target's equal parts. */
  shareBefore(part: number, parts: number): number;
}

/** What decides the number of fragments. */
export interface Library {
  readonly reference: Reference;
  readonly targets: Targets;
  readonly quantiles: Int32Array;
  readonly readLength: number;
  readonly mates: number;
  /** If given, there are just so many fragments, and the targets' depths are only their weights. */
  readonly count: number | undefined;
}

/** Decides how many fragments each target gets on each copy. The targets must come in order. */
export class FragmentAllocator {
  /**
   * Per target, its expected fragments on the reference. So their sum needs no copy to be built.
   */
  readonly #weights = new Map<string, number[]>();
  readonly #totalWeight: number;
  #weightBefore = 0;
  /** The running sum of the fragments: exact, and as handed out. Rounding that sum loses none. */
  #wanted = 0;
  #allocated = 0;

  constructor(private readonly library: Library) {
    for (const [contig, targets] of library.targets) {
      const length = library.reference.lengths.get(contig)!;
      const weights = targets.map(({ start, end, depth }, i) => {
        const earliest = targets[i - 1]?.end ?? 0;
        return depth * this.#perDepth({ from: start, to: end, earliest, length });
      });
      this.#weights.set(contig, weights);
    }
    this.#totalWeight = [...this.#weights.values()].flat().reduce((a, b) => a + b, 0);
  }

  /** `spans` has the target on each copy. A copy that is shorter than a read gets nothing. */
  allocate(contig: string, target: number, spans: readonly Span[]): Allocation {
    const { targets, readLength, count } = this.library;
    const { depth } = targets.get(contig)![target];
    const weight = this.#weights.get(contig)![target];
    const before = this.#weightBefore;
    this.#weightBefore += weight;

    const usable = spans.filter((span) => span.length >= readLength);
    const totals = spans.map((span) => {
      if (!usable.includes(span)) return 0;
      const share = (usable.indexOf(span) + 1) / usable.length;
      if (count === undefined) this.#wanted += depth * this.#perDepth(span) / usable.length;
      else this.#wanted = count * (before + weight * share) / this.#totalWeight;
      const fragments = Math.round(this.#wanted) - this.#allocated;
      this.#allocated += fragments;
      return fragments;
    });
    return {
      totals,
      shareBefore: (part, parts) => (before + weight * part / parts) / this.#totalWeight,
    };
  }

  #perDepth(span: Span): number {
    const { quantiles, readLength, mates } = this.library;
    return fragmentsPerDepth(span, quantiles, readLength, mates);
  }
}
