import { isSpelledAllele } from "../../formats/vcf/alleles.ts";
import { recordEnd } from "../../formats/vcf/extent.ts";
import { isGenotypeKey, renumberAlleles } from "../../formats/vcf/genotype.ts";
import { definitions } from "../../formats/vcf/header.ts";
import type { VcfReader } from "../../formats/vcf/reader.ts";
import { ALT, FORMAT, MAX_POSITION, SAMPLES, VcfRecord } from "../../formats/vcf/record.ts";
import { quote } from "../../runtime/errors.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { TAB } from "../../runtime/io/lines.ts";
import { extraColumns, extraFields } from "../fuse/fields.ts";
import { localFields, SPARSE_FIELDS, unescapeField, withoutEnd } from "./sparse_fields.ts";

export type EntryVisitor = (sample: number, record: VcfRecord, end: number) => void;

/** The bytes of a column that holds nothing, such as `.`, `./.` or `./.:.:.`. */
const IS_EMPTY = new Uint8Array(256);
for (const mark of "./|:,") IS_EMPTY[mark.charCodeAt(0)] = 1;

/** Turns each row of a file into one record per sample that has a block or a call there. */
export class RowSplitter {
  /** Whether rows are rewritten. A single sample's gVCF is passed on as it is. */
  readonly isSparse: boolean;
  readonly #samples: number;
  readonly #local: Map<string, [string, string]>;
  readonly #own: VcfRecord;
  readonly #line = new ByteWriter();

  constructor({ samples, meta, record }: VcfReader) {
    this.#samples = samples.length;
    this.isSparse = samples.length > 1 ||
      definitions(meta, "FORMAT").some(({ id }) => id === "LEN");
    this.#local = localFields(meta);
    this.#own = new VcfRecord(record.file);
  }

  forEachEntry(row: VcfRecord, visit: EntryVisitor): void {
    if (!this.isSparse) return visit(0, row, recordEnd(row));
    const { bytes, end } = row;
    const fixed = row.slice(row.starts[0], row.starts[FORMAT] - 1).split("\t");
    const keys = row.text(FORMAT).split(":");
    const own = this.#own;
    let sample = 0;
    for (let from = row.starts[SAMPLES], to = from; from <= end; from = to + 1, sample++) {
      if (sample === this.#samples) throw extraColumns(row);
      // Most columns are empty, and are passed over without being decoded.
      to = from;
      while (to < end && IS_EMPTY[bytes[to]] === 1) to++;
      if (to === end || bytes[to] === TAB) continue;
      while (to < end && bytes[to] !== TAB) to++;
      this.#line.text(this.#ownLine(row, fixed, keys, row.slice(from, to).split(":")));
      const line = this.#line.take();
      own.line = row.line;
      own.split(line, 0, line.length);
      visit(sample, own, recordEnd(own));
    }
    if (sample < this.#samples) {
      throw row.error(
        `the record has ${sample} of the ${this.#samples} samples. Is the file truncated?`,
      );
    }
  }

  /** The last position that any sample's entry in a row covers. */
  rowEnd(row: VcfRecord): number {
    let last = recordEnd(row);
    // A row without an END may have longer blocks, and one of calls may hide an END in SINFO.
    if (this.isSparse && /LEN|SINFO/.test(row.text(FORMAT))) {
      this.forEachEntry(row, (_sample, _record, end) => {
        last = Math.max(last, end);
      });
    }
    return last;
  }

  /** One sample's column of a sparse row, as the line that its own gVCF had. */
  #ownLine(row: VcfRecord, fixed: string[], keys: string[], values: string[]): string {
    let [chrom, pos, id, ref, alt, qual, filter, info] = fixed;
    const get = (key: string): string | undefined => {
      const value = values[keys.indexOf(key)];
      return value === "." || value === "" ? undefined : value;
    };
    const length = get("LEN");
    const hasLocal = keys.includes("LAA");
    if (values.length > keys.length) throw extraFields(row);
    if (this.#samples === 1 && !length && !hasLocal) {
      return [...fixed, keys.join(":"), values.join(":")].join("\t");
    }

    const indexes = hasLocal ? get("LAA")?.split(",") ?? [] : undefined;
    if (indexes) [ref, alt] = ownAlleles(row, ref, indexes, Number(get("SREFLEN")));
    // The row's END, if it is the maximum of its samples', is not this sample's.
    if (keys.includes("LEN")) info = withoutEnd(info);
    info = unescapeField(get("SINFO") ?? "") || info;
    if (length) {
      const end = row.position + Number(length) - 1;
      if (!/^\d+$/.test(length) || end < row.position || end > MAX_POSITION) {
        throw row.error(`LEN is ${quote(length)}, which is not a block's length.`);
      }
      // A block that shares its row with calls does not have their alleles.
      if (/^[^<.]|,/.test(alt)) alt = "<*>";
      ref = ref[0];
      info = info === "." ? `END=${end}` : `END=${end};${info}`;
    }
    id = unescapeField(get("SID") ?? id);
    qual = get("SQUAL") ?? qual;
    const keepsFt = get("SFILTER") !== undefined;
    filter = keepsFt ? unescapeField(get("SFILTER")!) : get("FT") ?? filter;

    const ownKeys: string[] = [];
    const ownValues: string[] = [];
    keys.forEach((key, i) => {
      let value = values[i] ?? ".";
      if (Object.hasOwn(SPARSE_FIELDS, key) && !(key === "FT" && keepsFt)) return;
      if (isGenotypeKey(key) && indexes) value = localGenotype(row, value, indexes);
      ownKeys.push(key === "LGT" && !keys.includes("GT") ? "GT" : this.#local.get(key)?.[0] ?? key);
      ownValues.push(value);
    });
    // A row's FORMAT is that of all its samples, so the fields that this one lacks are left out.
    const isHeld = ownKeys.map((key, i) => key === "GT" || ownValues[i] !== ".");
    const held = (texts: string[]): string => texts.filter((_, i) => isHeld[i]).join(":") || ".";
    return [chrom, pos, id, ref, alt, qual, filter, info, held(ownKeys), held(ownValues)].join(
      "\t",
    );
  }
}

/** A sample's REF and ALT, without the bases that other samples' longer REF added. */
function ownAlleles(
  row: VcfRecord,
  ref: string,
  indexes: string[],
  refLength: number,
): [string, string] {
  const all = row.text(ALT).split(",");
  const alleles = indexes.map((index) => all[Number(index) - 1]);
  if (alleles.includes(undefined!)) {
    throw row.error(`LAA is ${indexes.join(",")}, but ALT has ${all.length} alleles.`);
  }
  let padding = ref.length - refLength;
  if (!(padding >= 0 && padding < ref.length)) {
    // The file does not say, so all that the alleles share at their end goes.
    const spelled = [ref, ...alleles.filter(isSpelledAllele)];
    const hasSpareBase = (allele: string): boolean =>
      allele.length > padding + 1 && allele.at(-1 - padding) === ref.at(-1 - padding);
    padding = 0;
    while (spelled.every(hasSpareBase)) padding++;
  }
  const trim = (allele: string): string =>
    isSpelledAllele(allele) ? allele.slice(0, allele.length - padding) : allele;
  return [trim(ref), alleles.map(trim).join(",") || "."];
}

/** A genotype that counts the row's alleles, as one that counts the sample's own. */
function localGenotype(row: VcfRecord, genotype: string, indexes: string[]): string {
  return renumberAlleles(genotype, (allele) => {
    const local = indexes.indexOf(String(allele));
    if (local >= 0) return local + 1;
    throw row.error(`a sample's GT is ${quote(genotype)}, but its LAA lacks allele ${allele}.`);
  });
}
