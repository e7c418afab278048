/** Where two blocks of a sample overlap, the less sure one counts. */
import type { VcfRecord } from "../../formats/vcf/record.ts";

/** A block's record, kept for the bases of it that have not been fused yet. */
export interface HeldRecord {
  readonly record: VcfRecord;
  readonly end: number;
  readonly rank: number;
  /** See `ReferenceBlock.confidence`. */
  readonly confidence: readonly [quality: number, depth: number];
}

/** The bases `[start, end]` of a record. */
export interface Piece {
  readonly held: HeldRecord;
  readonly start: number;
  readonly end: number;
}

/**
 * Lays a record over pieces that follow one another from its start on. Of equals, the first stays.
 */
export function overlay(pieces: readonly Piece[], held: HeldRecord): Piece[] {
  const result: Piece[] = [];
  const add = (own: HeldRecord, start: number, end: number): void => {
    if (start > end) return;
    const first = result.at(-1)?.held === own ? result.pop()!.start : start;
    result.push({ held: own, start: first, end });
  };
  const [quality, depth] = held.confidence;
  for (const { held: old, start, end } of pieces) {
    const [oldQuality, oldDepth] = old.confidence;
    const isLessSure = quality < oldQuality || (quality === oldQuality && depth < oldDepth);
    add(isLessSure ? held : old, start, Math.min(end, held.end));
    add(old, Math.max(start, held.end + 1), end);
  }
  add(held, pieces.at(-1)!.end + 1, held.end);
  return result;
}
