/** What writing and reading a sparse multi-sample VCF must agree on. */
import { attribute, definitions, type HeaderLine } from "../../formats/vcf/header.ts";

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

export function unescapeField(text: string): string {
  return text.replace(/%(25|3A|2C|2E)/g, (_, code) => String.fromCharCode(parseInt(code, 16)));
}

export function withoutEnd(info: string): string {
  return info.split(";").filter((item) => !item.startsWith("END=")).join(";") || ".";
}
