import { type BedLine, readBed } from "../../formats/bed.ts";
import type { Reference } from "../../formats/fasta/reference.ts";
import {
  flatten,
  type Regions,
  type Target,
  type Targets,
  widen,
} from "../../formats/intervals.ts";
import { noSuchContig } from "../../formats/region.ts";
import { InputError, lineError, quote } from "../../runtime/errors.ts";
import { withInput } from "../../runtime/io/input.ts";
import { nameOf } from "../../runtime/io/source.ts";
import type { TargetOptions } from "../options.ts";

/** A primer's name, as in ARTIC's schemes: `scheme_7_LEFT`, or `scheme_7_RIGHT_alt1`. */
const PRIMER_NAME = /^(.+)_(LEFT|RIGHT)(?:_\w+)?$/;

/**
 * The lines of a BED file, or without one all contigs. Where lines overlap, the greater depth
 * counts, but amplicons stay as they are.
 */
export async function readTargets(
  reference: Reference,
  { bed, amplicons, depthColumn }: TargetOptions,
  depth: number,
): Promise<Targets> {
  const { lengths } = reference;
  const source = amplicons ?? bed;
  if (!source) {
    return new Map(
      Array.from(lengths, ([contig, end]) => [contig, flatten([{ start: 0, end, depth }])]),
    );
  }
  const file = nameOf(source, "the BED file");
  const read = await withInput(source, file, readBed);
  const lines = amplicons ? joinPrimers(read, file) : read;
  const targetOf = ({ contig, start, end, columns, line }: BedLine): Target => {
    const length = lengths.get(contig);
    const text = depthColumn ? columns[depthColumn - 1] ?? "" : String(depth);
    if (length === undefined) {
      throw lineError(file, line, noSuchContig(reference.name, contig, lengths.keys()));
    }
    if (end > length) {
      const problem = `the region ends at ${end}, past the end of ${quote(contig)}`;
      throw lineError(
        file,
        line,
        `${problem}, which has ${length} bases. Is this the right assembly?`,
      );
    }
    if (text === "" || !(+text >= 0 && +text < Infinity)) {
      throw lineError(file, line, `column ${depthColumn} is ${quote(text)}, which is not a depth.`);
    }
    return { start, end, depth: +text };
  };
  const all = lines.map(targetOf);
  const isCovered = ({ start, end, depth }: Target): boolean => start < end && depth > 0;
  if (!all.some(isCovered)) throw new InputError(`${file}: there is no region to cover.`);

  const byContig = Map.groupBy(all, (_, i) => lines[i].contig);
  return new Map(
    [...lengths.keys()].filter((contig) => byContig.has(contig)).map((contig) => {
      const targets = byContig.get(contig)!.filter(isCovered).sort((a, b) => a.start - b.start);
      return [contig, amplicons ? targets : flatten(targets)];
    }),
  );
}

/** If all lines are primers, an amplicon reaches from its left ones to its right ones. */
function joinPrimers(lines: BedLine[], file: string): BedLine[] {
  const partsOf = ({ columns }: BedLine): string[] | null => PRIMER_NAME.exec(columns[3] ?? "");
  if (!lines.every(partsOf)) return lines;
  const groups = Map.groupBy(lines, (primer) => `${primer.contig}\t${partsOf(primer)![1]}`);
  return Array.from(groups.values(), (primers) => {
    const [left, right] = ["LEFT", "RIGHT"].map((side) =>
      primers.filter((primer) => partsOf(primer)![2] === side)
    );
    const start = Math.min(...left.map((primer) => primer.start));
    const end = Math.max(...right.map((primer) => primer.end));
    if (start < end) return { ...left[0], start, end };
    const [{ line, columns }] = primers;
    throw lineError(file, line, `the primer ${quote(columns[3])} has no partner that faces it.`);
  });
}

/**
 * The parts of the reference that fragments can reach, if they pass a target by `margin`. On a
 * circle they may pass the origin.
 */
export function regionsAround(
  targets: Targets,
  margin: number,
  { lengths }: Reference,
  circular: readonly string[],
): Regions {
  return new Map(Array.from(targets, ([contig, list]) => {
    const length = lengths.get(contig)!;
    const ends = [{ start: 0, end: 0 }, { start: length, end: length }];
    return [contig, widen(circular.includes(contig) ? [...list, ...ends] : list, margin)];
  }));
}
