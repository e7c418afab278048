/** One sample's reference block or variant call. */
export interface GvcfRecord {
  /** The sample's name. */
  readonly sample: string;
  /** A reference block, or any other record. */
  readonly kind: "block" | "call";
  /** The contig's name. */
  readonly contig: string;
  /** The first position, counted from 1. */
  readonly start: number;
  /** The last position. */
  readonly end: number;
  /** REF. */
  readonly ref: string;
  /** The sample's own ALT alleles. */
  readonly alt: string[];
  /** FILTER. */
  readonly filter: string;
  /** The FORMAT fields, by their plain names: `PL`, even if the file has `LPL`. */
  readonly fields: Record<string, string>;
  /** The record as a line of the sample's own gVCF. */
  readonly line: string;
}

export function recordOf(sample: string, isBlock: boolean, end: number, line: string): GvcfRecord {
  const [contig, pos, , ref, alt, , filter, , format, column] = line.split("\t");
  const values = column.split(":");
  const fields = Object.fromEntries(format.split(":").map((key, i) => [key, values[i] ?? "."]));
  const kind = isBlock ? "block" : "call";
  return {
    sample,
    kind,
    contig,
    start: Number(pos),
    end,
    ref,
    alt: alt === "." ? [] : alt.split(","),
    filter,
    fields,
    line,
  };
}
