import { altCount } from "../../formats/vcf/alleles.ts";
import { valuesForAlleles } from "../../formats/vcf/per_allele.ts";
import { ALT, FILTER, ID, INFO, QUAL, REF, type VcfRecord } from "../../formats/vcf/record.ts";
import type { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { utf8 } from "../../runtime/io/chunks.ts";
import type { EntryRecord } from "../order/entry_record.ts";
import { isMissing } from "../sample_column.ts";
import { type FieldKey, RowFields } from "./row_fields.ts";
import {
  copyGenotype,
  escapeField,
  hasOnlyEnd,
  SPARSE_FIELDS,
  withoutEnd,
} from "./sparse_fields.ts";

const COMMA = 44;
const DOT = 46;
const PERCENT = 37;
const COLON = 58;
const HEX_DIGITS = utf8("0123456789ABCDEF");

export interface JoinSetup {
  readonly samples: readonly string[];
  /**
   * The FORMAT fields that are per allele, and so get an L before their name; and their numbers.
   */
  readonly perAllele: ReadonlyMap<string, string>;
  readonly isHail: boolean;
}

/** Turns a sample's own record into its column of a sparse row. */
export class ColumnWriter {
  readonly fields = new RowFields();
  /** The calls whose genotype Hail takes for missing. */
  noCalls = 0;
  readonly #keys = Object.fromEntries(
    ["GT", ...Object.keys(SPARSE_FIELDS)].map((name) => [name, this.fields.keyOf(name)]),
  );
  readonly #firstKeys = [this.#keys.GT, this.#keys.LAA];
  /** By the keys of a sample's FORMAT, those of the row. */
  readonly #rowKeys = new WeakMap<readonly string[], FieldKey[]>();

  constructor(private readonly setup: JoinSetup) {}

  beginRow(): void {
    this.fields.beginRow(this.#firstKeys);
  }

  /**
   * `indexes` are the row's numbers for the sample's alleles. `length` is a block's, and 0 for a
   * call. Returns where the column ends.
   */
  write(own: EntryRecord, indexes: readonly number[], length: number, isRefLong: boolean): number {
    const { fields, setup: { isHail } } = this;
    const keys = this.#keys;
    const { column, format, record: { starts } } = own;
    const lacksGenotype = length > 0 && format.genotype < 0;
    const text = fields.put(keys.GT);
    if (column.has(format.genotype)) {
      copyGenotype(text, column, format.genotype, (allele) => indexes[allele - 1]);
    } else text.text(lacksGenotype && isHail ? "0/0" : ".");
    fields.put(keys.LAA);
    if (indexes.length === 0) text.byte(DOT);
    for (let i = 0; i < indexes.length; i++) {
      if (i > 0) text.byte(COMMA);
      text.number(indexes[i]);
    }
    if (length > 0) fields.put(keys.LEN).number(length);
    if (isHail) this.#writeHailGenotypes(own, length > 0);
    this.#writeOwnFields(own, length > 0 && altCount(own.record) === 0);
    this.#writeFixedColumns(own, length > 0);
    if (lacksGenotype) fields.put(keys.SGT).text("none");
    // Alleles that share their last base could not otherwise be told from padded ones.
    if (isRefLong) fields.put(keys.SREFLEN).number(starts[ALT] - starts[REF] - 1);
    return fields.endColumn();
  }

  /** Hail splits alleles by LGT, and drops an entry in which no field of genotypes is whole. */
  #writeHailGenotypes(own: EntryRecord, isBlock: boolean): void {
    const { column, format: { genotype } } = own;
    const text = column.text(genotype) ?? (isBlock && genotype < 0 ? "0/0" : ".");
    const isWhole = !text.includes(".");
    if (isWhole || isBlock) this.fields.put(this.#keys.LGT).text(text.replaceAll(".", "0"));
    else this.noCalls++;
  }

  /**
   * A block has the unspecified allele in a row. If its own ALT lacks that, its values get room for
   * it.
   */
  #writeOwnFields(own: EntryRecord, gainsAllele: boolean): void {
    const { fields, setup: { perAllele } } = this;
    const { column, format: { keys, genotype } } = own;
    let rowKeys = this.#rowKeys.get(keys);
    if (!rowKeys) {
      rowKeys = keys.map((key) => fields.keyOf(perAllele.has(key) ? `L${key}` : key));
      this.#rowKeys.set(keys, rowKeys);
    }
    for (let field = 0; field < keys.length; field++) {
      if (field === genotype || !column.has(field)) continue;
      const text = fields.put(rowKeys[field]);
      const number = gainsAllele ? perAllele.get(keys[field]) : undefined;
      const widened = number &&
        valuesForAlleles(
          column.text(field)!,
          number,
          1,
          [0, -1],
          own.genotype(true).alleles.length,
        );
      if (widened) text.text(widened);
      else column.copyTo(text, field);
    }
  }

  /** The row's fixed columns are shared, so the sample's own go into fields. */
  #writeFixedColumns(own: EntryRecord, isBlock: boolean): void {
    const { fields } = this;
    const keys = this.#keys;
    const { record } = own;
    const { bytes, starts } = record;
    const has = (column: number): boolean =>
      !isMissing(bytes, starts[column], starts[column + 1] - 1);
    if (own.column.has(own.format.filter)) {
      fields.put(keys.SFILTER).text(escapeField(own.text(FILTER)));
    } else if (has(FILTER)) fields.put(keys.FT).copy(bytes, starts[FILTER], starts[FILTER + 1] - 1);
    if (has(ID)) copyEscaped(fields.put(keys.SID), record, ID);
    if (has(QUAL)) fields.put(keys.SQUAL).copy(bytes, starts[QUAL], starts[QUAL + 1] - 1);
    if (!has(INFO) || (isBlock && hasOnlyEnd(record))) return;
    if (!isBlock) return copyEscaped(fields.put(keys.SINFO), record, INFO);
    const info = withoutEnd(own.text(INFO));
    if (info !== ".") fields.put(keys.SINFO).text(escapeField(info));
  }
}

/** As `escapeField`, for a column that is not missing. */
function copyEscaped(out: ByteWriter, { bytes, starts }: VcfRecord, column: number): void {
  const end = starts[column + 1] - 1;
  const target = out.reserve(3 * (end - starts[column]));
  let at = out.length;
  for (let i = starts[column]; i < end; i++) {
    const byte = bytes[i];
    if (byte !== PERCENT && byte !== COLON && byte !== COMMA) target[at++] = byte;
    else {
      target[at++] = PERCENT;
      target[at++] = HEX_DIGITS[byte >> 4];
      target[at++] = HEX_DIGITS[byte & 15];
    }
  }
  out.length = at;
}
