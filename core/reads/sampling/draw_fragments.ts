import type { Random } from "../../runtime/random.ts";
import { QUANTILES } from "../sequencer/histogram.ts";
import type { Template } from "../sequencer/template.ts";
import { depthAtGc } from "./gc_bias.ts";
import type { Sampling, Slice } from "./plan.ts";
import { firstStart, lengthWeight, startCount } from "./spans.ts";

/** A batch's fragments, in columns. They are to be read in the given order, which is random. */
export interface Fragments {
  readonly slices: Int32Array;
  readonly starts: Float64Array;
  readonly lengths: Int32Array;
  readonly isReverse: Uint8Array;
  /** Those from this one on repeat an earlier one. */
  readonly firstDuplicate: number;
  readonly order: Int32Array;
}

export function drawFragments(
  slices: readonly Slice[],
  templates: readonly Template[],
  count: number,
  sampling: Sampling,
  random: Random,
): Fragments {
  const fragments = {
    slices: new Int32Array(count),
    starts: new Float64Array(count),
    lengths: new Int32Array(count),
    isReverse: new Uint8Array(count),
    firstDuplicate: slices.reduce((sum, slice) => sum + slice.count, 0),
    order: random.order(count),
  };
  let next = 0;
  slices.forEach((slice, i) => {
    fragments.slices.fill(i, next, next + slice.count);
    drawSlice(fragments, next, slice, templates[i], sampling, random);
    next += slice.count;
  });
  for (; next < count; next++) {
    const original = random.below(fragments.firstDuplicate);
    const { slices, starts, lengths, isReverse } = fragments;
    for (const column of [slices, starts, lengths, isReverse]) column[next] = column[original];
  }
  return fragments;
}

function drawSlice(
  { starts, lengths, isReverse }: Fragments,
  first: number,
  { span, low, high, count }: Slice,
  template: Template,
  { shape, isEven, gcCurve }: Sampling,
  random: Random,
): void {
  for (let i = 0; i < count; i++) {
    let bits = random.bits();
    let start = span.from;
    let length = span.to - span.from;
    for (let isStratified = isEven; !span.isAmplicon; bits = random.bits()) {
      // Lengths get their weights by rejection. One draw gives the length (12 bits), the strand
      // (1 bit) and the test (19 bits).
      length = Math.min(span.maxFragment, shape.lengths[bits & (QUANTILES - 1)]);
      const threshold = (bits >>> 13) / 2 ** 19 * span.maxWeight;
      if (lengthWeight(span, length, shape.readLengths) <= threshold) continue;
      const point = isStratified ? (i + random.next()) / count : random.next();
      const starts = startCount(span, length);
      const offset = Math.floor((low + point * (high - low)) * starts);
      start = firstStart(span, length) + Math.min(offset, starts - 1);
      if (!gcCurve) break;
      if (random.next() < depthAtGc(gcCurve, template.gcShare(start, start + length))) break;
      isStratified = false;
    }
    starts[first + i] = start;
    lengths[first + i] = length;
    isReverse[first + i] = bits & QUANTILES ? 1 : 0;
  }
}
