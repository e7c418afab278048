/** When an alignment is at a read's true place. */
import type { PafRecord } from "../../formats/alignments/paf.ts";
import {
  consumesRead,
  consumesReference,
  lengthOf,
  REVERSE,
} from "../../formats/alignments/record.ts";
import type { NamedTruth } from "../truth/read_names.ts";

/** A longer read is taken for a long one, whose ends an aligner cannot place exactly. */
const MAX_SHORT_READ = 600;
const TOLERANCE_OF_NOISY_READS = 0.1;

/** By default a short read must be exact, and a long one within a tenth of its length. */
export function agrees(
  found: PafRecord,
  truth: NamedTruth,
  tolerance: number | undefined,
): boolean {
  if (found.contig !== truth.contig || !found.cigar.some(consumesReference)) return false;
  const length = lengthOf(truth.cigar.filter(consumesRead));
  const slack = tolerance ?? (length > MAX_SHORT_READ ? TOLERANCE_OF_NOISY_READS * length : 0);
  // The bases that a trimmer has removed may be from either end.
  const trimmed = Math.max(0, length - lengthOf(found.cigar.filter(consumesRead)));
  const [start, end] = unclippedEnds(found);
  return [truth, ...truth.supplements].some((part) => {
    if (((found.flags & REVERSE) !== 0) !== part.isReverse) return false;
    const [trueStart, trueEnd] = unclippedEnds(part);
    const isWithin = (shift: number, cigar: readonly number[]): boolean =>
      shift >= -slack && shift <= slack + referencePassed(cigar, trimmed);
    return isWithin(start - trueStart, part.cigar) ||
      isWithin(trueEnd - end, part.cigar.toReversed());
  });
}

/** Where a read would start and end if the clipped and inserted bases at its ends were aligned. */
function unclippedEnds(
  { position, cigar }: { position: number; cigar: readonly number[] },
): [number, number] {
  const first = cigar.findIndex(consumesReference);
  const last = cigar.findLastIndex(consumesReference);
  return [
    position - lengthOf(cigar.slice(0, first)),
    position + lengthOf(cigar.filter(consumesReference)) + lengthOf(cigar.slice(last + 1)),
  ];
}

/** At most how far along the reference a read's first bases reach. */
function referencePassed(cigar: readonly number[], bases: number): number {
  let passed = bases;
  for (let i = 0, read = 0; bases > 0 && i < cigar.length && read <= bases; i++) {
    if (consumesRead(cigar[i])) read += cigar[i] >>> 4;
    else passed += cigar[i] >>> 4;
  }
  return passed;
}
