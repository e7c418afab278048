/** What writing and reading a sparse multi-sample VCF must agree on. */
import { attribute, definitions, type HeaderLine } from "../../formats/vcf/header.ts";
import { END_KEY, INFO, type VcfRecord } from "../../formats/vcf/record.ts";
import type { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { parseCount, sameBytes } from "../../runtime/io/lines.ts";
import type { SampleColumn } from "../sample_column.ts";

/** Fields with a value per allele or genotype, whatever the header says of their number. */
export const PER_ALLELE: ReadonlyMap<string, string> = new Map(
  Object.entries({ AD: "R", ADF: "R", ADR: "R", EC: "A", PL: "G", GL: "G", GP: "G", PP: "G" }),
);

/** The FORMAT fields that a sparse VCF adds: number, type and description. */
export const SPARSE_FIELDS: Record<string, [string, string, string]> = {
  LEN: ["1", "Integer", "Length of the reference block"],
  LAA: [".", "Integer", "The sample's alternate alleles, as 1-based indexes into ALT"],
  FT: ["1", "String", "Filter of the sample's block or call"],
  SID: ["1", "String", "ID of the sample's own record"],
  SQUAL: ["1", "Float", "QUAL of the sample's own record"],
  SFILTER: ["1", "String", "FILTER of the sample's own record, where that has an FT too"],
  SINFO: ["1", "String", "INFO of the sample's own record, percent-encoded"],
  SREFLEN: ["1", "Integer", "Length of the sample's own REF, where the row's is not one base"],
  SGT: ["1", "String", "Set to 'none' if the sample's own block has no GT"],
  LGT: ["1", "String", "Genotype in the sample's own alleles"],
};

/** Starts the description of a local field, since VCF 4.2 has no number that says so. */
export const localMark = (number: string): string => `Local (${number}): `;

/** Per local field of a header, such as LPL, its plain name and its number. */
export function localFields(
  meta: readonly HeaderLine[],
): Map<string, [key: string, number: string]> {
  const local = new Map(
    Array.from(
      PER_ALLELE,
      ([key, number]): [string, [string, string]] => [`L${key}`, [key, number]],
    ),
  );
  for (const { id, text } of definitions(meta, "FORMAT")) {
    const number = /^L([ARG])$/.exec(attribute(text, "Number") ?? "") ??
      /^Local \(([ARG])\)/.exec(attribute(text, "Description") ?? "");
    if (number && id.startsWith("L")) local.set(id, [id.slice(1), number[1]]);
  }
  return local;
}

/** Percent-encodes what would end a FORMAT field, or make it look missing. */
export function escapeField(text: string): string {
  if (text === ".") return "%2E";
  return text.replace(/[%:,]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}

export function withoutEnd(info: string): string {
  return info.split(";").filter((item) => !item.startsWith("END=")).join(";") || ".";
}

/** Whether INFO has nothing but END. */
export function hasOnlyEnd({ bytes, starts }: VcfRecord): boolean {
  const valueAt = starts[INFO] + END_KEY.length;
  return sameBytes(bytes, starts[INFO], valueAt, END_KEY, 0, END_KEY.length) &&
    parseCount(bytes, valueAt, starts[INFO + 1] - 1) >= 0;
}

/** Copies a genotype, with each alternate allele's number replaced. */
export function copyGenotype(
  out: ByteWriter,
  column: SampleColumn,
  field: number,
  numberOf: (allele: number) => number,
): void {
  const { bytes } = column;
  const end = column.to(field);
  for (let at = column.from(field); at < end;) {
    const from = at;
    while (at < end && bytes[at] >= ZERO && bytes[at] < ZERO + 10) at++;
    const allele = parseCount(bytes, from, at);
    if (allele < 0) out.byte(bytes[at++]);
    else out.number(allele === 0 ? 0 : numberOf(allele));
  }
}

const ZERO = 48;
