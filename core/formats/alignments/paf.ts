import { lineError } from "../../runtime/errors.ts";
import type { Input } from "../../runtime/io/input.ts";
import { forEachTextLine } from "../../runtime/io/lines.ts";
import type { Alignment } from "./read.ts";
import {
  ALIGNED,
  DELETED,
  INSERTED,
  REVERSE,
  SECONDARY,
  SOFT_CLIP,
  SUPPLEMENTARY,
  UNMAPPED,
} from "./record.ts";

/** A line of a PAF file, as SAM would have it. Its CIGAR has only the clips and the two lengths. */
export type PafRecord = Pick<
  Alignment,
  "name" | "flags" | "contig" | "position" | "mapq" | "cigar"
>;

/** The part of a read that a line aligns, and the read's length. */
type QueryPart = [length: number, start: number, end: number];

/**
 * A read's lines follow one another. A line that aligns another part of the read than those before
 * is supplementary. One that aligns the same part again is secondary, or else a second mate's.
 */
export async function readPaf(input: Input, visit: (record: PafRecord) => void): Promise<void> {
  let latestName = "";
  let earlier: QueryPart[] = [];
  let mates = 0;
  await forEachTextLine(input, (text, line) => {
    const [name, ...columns] = text.split(/\s+/);
    const [length, start, end, , , , from, to, , , mapq] = columns.map(Number);
    const [strand, contig] = columns.slice(3);
    const isWhole = [length, start, end, from, to, mapq].every((n) =>
      Number.isInteger(n) && n >= 0
    );
    if (
      !isWhole || !/^[-+*]$/.test(strand) || mapq > 255 || start > end || end > length || from > to
    ) {
      throw lineError(input.name, line, "this is not a whole PAF record. Is the file truncated?");
    }
    if (name !== latestName) {
      latestName = name;
      earlier = [];
      mates = 0;
    }

    const part: QueryPart = [length, start, end];
    let flags = { "+": 0, "-": REVERSE, "*": UNMAPPED }[strand]!;
    if (columns.includes("tp:A:S")) flags |= SECONDARY;
    else if (mates > 0 && strand !== "*" && !earlier.some((other) => isAnotherRead(part, other))) {
      flags |= SUPPLEMENTARY;
      earlier.push(part);
    } else if (mates === 2 || (mates === 1 && !columns.includes("tp:A:P") && strand !== "*")) {
      flags |= SECONDARY;
    } else {
      mates++;
      earlier = [part];
    }
    const clips = strand === "-" ? [length - end, start] : [start, length - end];
    visit({
      name,
      flags,
      contig,
      position: from + 1,
      mapq,
      cigar: cigarOf(clips, end - start, to - from),
    });
  });
}

/** Whether two parts cannot be of one read: their lengths differ, or they mostly overlap. */
function isAnotherRead(
  [length, start, end]: QueryPart,
  [otherLength, from, to]: QueryPart,
): boolean {
  const overlap = Math.min(end, to) - Math.max(start, from);
  return length !== otherLength || 2 * overlap >= Math.min(end - start, to - from);
}

function cigarOf([before, after]: number[], onRead: number, onReference: number): number[] {
  const gained = onRead - onReference;
  const ops = [
    [before, SOFT_CLIP],
    [Math.min(onRead, onReference) - 1, ALIGNED],
    [Math.abs(gained), gained > 0 ? INSERTED : DELETED],
    [1, ALIGNED],
    [after, SOFT_CLIP],
  ];
  return ops.filter(([size]) => size > 0).map(([size, kind]) => 16 * size + kind);
}
