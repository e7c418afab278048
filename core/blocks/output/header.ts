import { columnLine, definitionLine } from "../../formats/vcf/header.ts";
import { MAX_POSITION } from "../../formats/vcf/record.ts";
import { InputError } from "../../runtime/errors.ts";
import type { Cohort } from "../input/cohort.ts";
import type { CohortHeader } from "../input/cohort_header.ts";
import type { FuseRule, VcfForm } from "../options.ts";
import { localMark, PER_ALLELE, SPARSE_FIELDS } from "../sparse_vcf/sparse_fields.ts";

/** Lines that describe the input's blocks. */
const STALE = /^##(?:GVCFBlock|ref_block_max_length=|coppice_blocks=|SVCR=)/;
const END_LINE = definitionLine(
  "INFO",
  "END",
  "1",
  "Integer",
  "Last position of the reference block",
);

export function outputHeader({ header, contigs }: Cohort, rule: FuseRule, form: VcfForm): string {
  const lines = form === "gvcf" ? gvcfLines(header) : sparseLines(header, contigs, form);
  if (!header.defined.INFO.has("END")) lines.push(END_LINE);
  return [...lines, ...blockLines(header, rule), columnLine(header.samples), ""].join("\n");
}

/** The fields that a sparse VCF stores under a local name, each with its number. */
export function perAlleleFields({ fields }: CohortHeader): Map<string, string> {
  const declared = [...fields.keys()].filter((key) => /^[ARG]$/.test(fields.get(key)!.number));
  const clash = declared.find((key) =>
    fields.has(`L${key}`) || Object.hasOwn(SPARSE_FIELDS, `L${key}`)
  );
  if (clash) {
    throw new InputError(
      `FORMAT/${clash} cannot be made local, since the name L${clash} is taken.`,
    );
  }
  return new Map([
    ...declared.map((key) => [key, fields.get(key)!.number] as const),
    ...PER_ALLELE,
  ]);
}

function gvcfLines(header: CohortHeader): string[] {
  const isKept = (text: string): boolean =>
    !STALE.test(text) && !(header.hasSparseInput && text.startsWith("##FORMAT="));
  const lines = header.first.map(({ text }) => text).filter(isKept);
  if (!lines[0]?.startsWith("##fileformat=")) lines.unshift("##fileformat=VCFv4.2");
  if (!header.hasSparseInput) return lines;

  // The input's FORMAT lines describe local fields, so they are replaced with the plain ones.
  const isOwn = (line: string): boolean =>
    Object.keys(SPARSE_FIELDS).some((key) => key !== "FT" && line.includes(`<ID=${key},`));
  return [...lines, ...header.plainFieldLines().filter((line) => !isOwn(line))];
}

function sparseLines(header: CohortHeader, contigs: readonly string[], form: VcfForm): string[] {
  const { defined, fields } = header;
  const isHail = form === "hail";
  const perAllele = perAlleleFields(header);
  const other = isHail ? "NON_REF" : "*";
  const order = contigs.length > 0 ? contigs : header.contigOrder();
  const formats = [...fields].filter(([key]) => key !== "GT" && !Object.hasOwn(SPARSE_FIELDS, key));
  return [
    `##fileformat=VCFv${isHail ? "4.2" : "4.5"}`,
    ...isHail
      ? ['##SVCR="Sparse: a reference block has FORMAT/LEN, and alleles are local to each sample."']
      : [],
    ...header.first.map(({ text }) => text).filter((text) => text.startsWith("##reference=")),
    ...order.map((id) => defined.contig.get(id) ?? `##contig=<ID=${id}>`),
    `##ALT=<ID=${other},Description="Any allele that the sample's record does not list">`,
    ...[...defined.ALT].filter(([id]) => id !== "*" && id !== "NON_REF").map(([, text]) => text),
    ...defined.FILTER.values(),
    ...defined.INFO.values(),
    definitionLine("FORMAT", "GT", "1", "String", "Genotype"),
    ...Object.entries(SPARSE_FIELDS).filter(([key]) => isHail || key !== "LGT")
      .map(([key, parts]) => definitionLine("FORMAT", key, ...parts)),
    ...formats.map(([key, { number, type, description }]) =>
      perAllele.has(key)
        ? definitionLine(
          "FORMAT",
          `L${key}`,
          isHail ? "." : `L${number}`,
          type,
          localMark(number) + description,
        )
        : definitionLine("FORMAT", key, number, type, description)
    ),
  ];
}

/** The lines that describe the output's blocks: GATK's for the bands, and Hail's for the length. */
function blockLines(
  { fields }: CohortHeader,
  { bands, bandBy, floor, maxLength, areDefault }: FuseRule,
): string[] {
  // Strelka declares GQ too, but its blocks have only GQX. GATK's lines can only describe a
  // quality.
  const key = bandBy ?? ["GQX", "GQ", "SQ"].find((key) => fields.has(key)) ??
    (areDefault ? "" : "GQ");
  const bounds = key === "" || (!bandBy && fields.has("TLOD")) ? [] : [0, ...bands, MAX_POSITION];
  const settings = [
    `--bands ${bands.join(",") || "none"}`,
    ...bandBy ? [`--band-by ${bandBy}`] : [],
    ...floor ? ["--floor"] : [],
    ...maxLength < Infinity ? [`--max-length ${maxLength}`] : [],
  ];
  return [
    ...bounds.slice(1).map((high, i) => {
      const low = bounds[i];
      return `##GVCFBlock${low}-${high}=min${key}=${low}(inclusive),max${key}=${high}(exclusive)`;
    }),
    ...maxLength < Infinity ? [`##ref_block_max_length=${maxLength}`] : [],
    `##coppice_blocks=fuse ${settings.join(" ")}`,
  ];
}
