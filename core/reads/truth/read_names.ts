/**
 * Mitty's read names: `index|sample|contig:copy|strand:pos:cigar:sizes:errors|…*`, with one part
 * per mate. A name that would be too long ends in `|` in place of `*`, and has only each mate's
 * extent.
 */
import { parseCigar } from "../../formats/alignments/record.ts";
import { utf8 } from "../../runtime/io/chunks.ts";
import { fromHex } from "../../runtime/platform/encodings.ts";

export const MAX_NAME = 240;

/** Strand, position, an optional offset into an insertion, CIGAR, sizes, and what follows. */
const MATE_PART = /^([01]):(\d+):(?:>\d+\+)?([^:]+):([-\d,]*)(?::|$)(.*)/;

/** Where a read lies, or one part of it. */
export interface Placement {
  readonly isReverse: boolean;
  readonly position: number;
  /** For a read within an insertion, a single `I`. */
  readonly cigar: number[];
}

/** What a name says of one mate. */
export interface NamedTruth extends Placement {
  readonly contig: string;
  readonly copy: number;
  readonly sizes: number[];
  /** The other parts of a read that crosses a junction. */
  readonly supplements: Placement[];
}

/** Percent-encodes what SAM forbids in a name, what separates its parts, and the `/` of `/1`. */
function escapeName(text: string): string {
  return Array.from(utf8(text), (byte) => {
    const letter = String.fromCharCode(byte);
    return /[^!-~]|[%|:*@/]/.test(letter)
      ? `%${byte.toString(16).padStart(2, "0").toUpperCase()}`
      : letter;
  }).join("");
}

/** What all names of one copy have after their index. */
export function nameStem(sample: string, contig: string, copy: number): Uint8Array {
  return utf8(`|${escapeName(sample)}|${escapeName(contig)}:${copy}`);
}

/** What a whole name and its shortened form share: the index and the sample. */
export function nameKey(name: string): string {
  return name.split("|", 2).join("|");
}

/** The truth of each mate that the name has whole; undefined if it is no such name. */
export function parseName(name: string): NamedTruth[] | undefined {
  // A whole name ends in "*". Turning that into a "|" leaves only a cut part after the last one.
  const [, , place, ...parts] = name.replace(/\*(?:\/[12])?$/, "|").split("|");
  const [, escaped, copy] = /^(.+):(\d+)$/.exec(place ?? "") ?? [];
  if (!escaped) return undefined;
  const contig = unescapeName(escaped);

  const mates: NamedTruth[] = [];
  for (const part of parts.slice(0, -1)) {
    const [, strand, position, cigar, sizes, rest = ""] = MATE_PART.exec(part) ?? [];
    const placements = [
      [strand, position, cigar],
      ...rest.split(";").slice(1).map((text) => text.split(",")),
    ]
      .map(parsePlacement);
    if (!placements.every((placement) => placement !== undefined)) return undefined;
    mates.push({
      ...placements[0],
      contig,
      copy: Number(copy),
      sizes: sizes ? sizes.split(",").map(Number) : [],
      supplements: placements.slice(1),
    });
  }
  return mates;
}

function parsePlacement([strand, position, text = ""]: string[]): Placement | undefined {
  const cigar = parseCigar(text);
  return cigar && { isReverse: strand === "1", position: Number(position), cigar };
}

function unescapeName(text: string): string {
  return text.replace(
    /(?:%[0-9A-F]{2})+/g,
    (codes) => new TextDecoder().decode(fromHex(codes.replaceAll("%", ""))),
  );
}

/** Of a read's variants, the size that is farthest from 0. */
export function largestSize(sizes: Iterable<number>): number | undefined {
  let largest: number | undefined;
  for (const size of sizes) {
    if (largest === undefined || Math.abs(size) > Math.abs(largest)) largest = size;
  }
  return largest;
}
