import { readBed } from "../../formats/bed.ts";
import { firstEndingAfter, type Interval, type Regions, widen } from "../../formats/intervals.ts";
import { noSuchContig, parseRegion } from "../../formats/region.ts";
import { InputError, lineError } from "../../runtime/errors.ts";
import { withInput } from "../../runtime/io/input.ts";
import { nameOf } from "../../runtime/io/source.ts";
import type { BlockInputOptions } from "../options.ts";

/** A region or a line of a BED file. `start` is -1 where it takes in the records at position 0. */
export interface NamedInterval extends Interval {
  readonly contig: string;
  readonly name: string | undefined;
}

/** Undefined if the options name no region. `contigs` is empty if the headers list none. */
export async function readRegions(
  { region, regions = [], bed }: Pick<BlockInputOptions, "region" | "regions" | "bed">,
  contigs: readonly string[],
  file: string,
): Promise<NamedInterval[] | undefined> {
  const texts = region === undefined ? regions : [region, ...regions];
  if (texts.length === 0 && !bed) return undefined;
  const known = new Set(contigs);
  const isUnknown = (contig: string): boolean => known.size > 0 && !known.has(contig);
  const intervals: NamedInterval[] = texts.map((text) => {
    const { contig, start, end } = parseRegion(text, (name) => known.has(name));
    if (isUnknown(contig)) throw new InputError(noSuchContig(file, contig, contigs));
    return { contig, start: start - 1, end, name: undefined };
  });
  for (
    const { contig, start, end, columns, line } of bed
      ? await withInput(bed, "the BED file", readBed)
      : []
  ) {
    if (isUnknown(contig)) {
      throw lineError(nameOf(bed!, "the BED file"), line, noSuchContig(file, contig, contigs));
    }
    intervals.push({ contig, start, end, name: columns[3] });
  }
  return intervals;
}

/** Intervals that touch or lie within `gap` of one another are joined. */
export function joinRegions(intervals: readonly NamedInterval[], gap: number = 0): Regions {
  const byContig = Map.groupBy(
    intervals.filter(({ start, end }) => start < end),
    ({ contig }) => contig,
  );
  return new Map(Array.from(byContig, ([contig, own]) => {
    const joined = widen(own, 0, gap);
    if (own.some(({ start }) => start < 0)) joined[0] = { ...joined[0], start: -1 };
    return [contig, joined];
  }));
}

/**
 * Whether any of the positions `[first, last]`, counted from 1, lies in some disjoint intervals.
 */
export function overlapsAny(intervals: readonly Interval[], first: number, last: number): boolean {
  return intervals[firstEndingAfter(intervals, first - 1)]?.start < last;
}
