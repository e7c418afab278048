/** Depth that depends on a fragment's share of G and C. A curve has `GC_STEPS + 1` points. */
import type { Reference } from "../../formats/fasta/reference.ts";
import type { Interval } from "../../formats/intervals.ts";
import { countGcBefore } from "../genome/gc_content.ts";
import { GC_STEPS } from "../sequencer/model.ts";

/** No fragment is rarer than this share of the commonest, so that drawing one never takes long. */
const MIN_DEPTH = 0.01;
const BEST_SHARE = 0.45;
/** At strength 1, depth halves this far from the best share. */
const HALF_WIDTH = 0.2;

/**
 * The model's curve or else a bell, to the power of `strength`, with 1 at its highest. Undefined
 * for no bias.
 */
export function gcCurve(learned: number[] | undefined, strength?: number): number[] | undefined {
  if (strength === 0 || (!learned && strength === undefined)) return undefined;
  const curve = learned ?? Array.from(
    { length: GC_STEPS + 1 },
    (_, step) => 0.5 ** (((step / GC_STEPS - BEST_SHARE) / HALF_WIDTH) ** 2),
  );
  const highest = Math.max(...curve);
  return curve.map((depth) => Math.max(MIN_DEPTH, (depth / highest) ** (strength ?? 1)));
}

export function depthAtGc(curve: readonly number[], share: number): number {
  const step = Math.min(GC_STEPS - 1, Math.floor(share * GC_STEPS));
  return curve[step] + (share * GC_STEPS - step) * (curve[step + 1] - curve[step]);
}

/** The shares of G and C in evenly spaced fragments whose middles lie in a part of a contig. */
export function gcSharesIn(
  reference: Reference,
  contig: string,
  { start, end }: Interval,
  fragment: number,
): number[] {
  const half = Math.ceil(fragment / 2);
  const from = Math.max(0, start - half);
  const to = Math.min(reference.lengths.get(contig)!, end + half);
  const before = countGcBefore(reference.fetch(contig, from, to));
  const count = Math.ceil(4 * Math.max(1, end - start) / fragment);
  return Array.from({ length: count }, (_, i) => {
    const middle = Math.floor(start + (end - start) * (i + 0.5) / count);
    const first = Math.max(from, middle - half);
    const last = Math.min(to, middle + half);
    return (before[last - from] - before[first - from]) / (last - first);
  });
}
