import type { VirtualOffset } from "../../runtime/io/seekable_text.ts";
import { type Regions, widen } from "../intervals.ts";
import type { Tabix } from "./tabix.ts";

/** Regions closer than this are read in one go, without seeking. */
const SEEK_DISTANCE = 1 << 18;

/** One stretch of an indexed VCF: from `offset` on, a contig's records whose POS is in a range. */
export interface Pass {
  readonly offset: VirtualOffset;
  readonly contig: string;
  /** A long record can overlap the regions of two passes, and is taken only by the first. */
  readonly after: number;
  readonly upTo: number;
}

/** The passes that meet each record of some regions once, in the file's order. */
export function* passesOver(tabix: Tabix, regions: Regions): Generator<Pass> {
  for (const contig of tabix.contigs.keys()) {
    let after = -1;
    for (const { start, end } of widen(regions.get(contig) ?? [], 0, SEEK_DISTANCE)) {
      const offset = tabix.firstOffset({ contig, start: start + 1, end });
      if (offset) yield { offset, contig, after, upTo: end };
      after = end;
    }
  }
}
