import { hasStructuralAllele } from "../../formats/vcf/alleles.ts";
import { Genotype } from "../../formats/vcf/genotype.ts";
import { definitions, type HeaderLine } from "../../formats/vcf/header.ts";
import { valuesForAlleles } from "../../formats/vcf/per_allele.ts";
import {
  CHROM,
  FILTER,
  ID,
  INFO,
  MAX_POSITION,
  QUAL,
  VcfRecord,
} from "../../formats/vcf/record.ts";
import { quote } from "../../runtime/errors.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { utf8 } from "../../runtime/io/chunks.ts";
import { parseCount, TAB } from "../../runtime/io/lines.ts";
import { FormatCache } from "../format_cache.ts";
import { extraFields } from "../fuse/fields.ts";
import { UNSPECIFIED } from "../row_alleles.ts";
import { isMissing, SampleColumn } from "../sample_column.ts";
import { RowAlleles } from "./own_alleles.ts";
import { type KeptField, type RowLayout, rowLayouts } from "./row_layout.ts";
import { copyGenotype, hasOnlyEnd, withoutEnd } from "./sparse_fields.ts";

const COMMA = 44;
const DOT = 46;
const COLON = 58;
const PERCENT = 37;
/** Records are cut from pieces of memory of this size. An open block keeps its piece alive. */
const SLAB_SIZE = 1 << 12;

/** Turns a sample's column of a multi-sample row into the record that its own gVCF had. */
export class OwnRecordBuilder {
  readonly column = new SampleColumn();
  readonly #layouts: FormatCache<RowLayout>;
  /** Whether a sample's own INFO is in SINFO, so that the row's END is never its own. */
  readonly #keepsInfo: boolean;
  readonly #own: VcfRecord;
  readonly #alleles = new RowAlleles();
  readonly #genotype = new Genotype();
  #out = new ByteWriter(SLAB_SIZE);
  #row!: VcfRecord;
  #layout!: RowLayout;
  /** By the row's numbers: the alleles of the sample's local fields, and those of its own ALT. */
  #local: number[] = [];
  #alts: number[] = [];

  constructor(meta: readonly HeaderLine[], file: string, private readonly samples: number) {
    this.#layouts = new FormatCache(rowLayouts(meta));
    this.#keepsInfo = definitions(meta, "FORMAT").some(({ id }) => id === "SINFO");
    this.#own = new VcfRecord(file);
  }

  beginRow(row: VcfRecord): void {
    this.#row = row;
    this.#layout = this.#layouts.of(row);
    this.#alleles.read(row);
  }

  /** Undefined if the column only says that an earlier block covers the row. */
  recordAt(from: number): VcfRecord | undefined {
    const { column } = this;
    const row = this.#row;
    const { size, fields } = this.#layout;
    column.read(row, from);
    if (column.count > size) throw extraFields(row);
    const hasLocal = fields.LAA >= 0 || fields.LA >= 0;
    if (this.samples === 1 && !hasLocal && !column.has(fields.LEN) && column.end === row.end) {
      return row;
    }
    if (hasLocal && !this.#keepsInfo && this.#hasOnlyAlleles()) return undefined;

    const blockEnd = this.#blockEnd();
    this.#local = this.#localAlleles(hasLocal);
    this.#alts = this.#local;
    // A block that shares its row with calls does not have their alleles.
    if (blockEnd >= 0 && this.#local.length > 0 && !this.#isOnlyUnspecified(this.#local)) {
      this.#alts = [this.#alleles.unspecified];
    }

    if (this.#out.length > SLAB_SIZE * 7 / 8) this.#out = new ByteWriter(SLAB_SIZE);
    const out = this.#out;
    const start = out.length;
    this.#writeFixedColumns(out, blockEnd, hasLocal);
    this.#writeFields(out, hasLocal);
    this.#own.line = row.line;
    this.#own.split(out.bytes, start, out.length);
    return this.#own;
  }

  #isOnlyUnspecified(alleles: readonly number[]): boolean {
    return alleles.length === 1 && alleles[0] === this.#alleles.unspecified;
  }

  #hasOnlyAlleles(): boolean {
    const { fields } = this.#layout;
    for (let field = 0; field < this.column.count; field++) {
      if (
        field !== fields.LAA && field !== fields.LA && /[^./|,]/.test(this.column.text(field) ?? "")
      ) return false;
    }
    return true;
  }

  /** By LEN; -1 if the sample has none, or has called a variant. */
  #blockEnd(): number {
    const { column } = this;
    const row = this.#row;
    const { LEN, GT } = this.#layout.fields;
    if (!column.has(LEN)) return -1;
    const end = row.position + parseCount(column.bytes, column.from(LEN), column.to(LEN)) - 1;
    if (end < row.position || end > MAX_POSITION) {
      throw row.error(`LEN is ${quote(column.text(LEN)!)}, which is not a block's length.`);
    }
    if (this.#alleles.alts === 1 && this.#alleles.unspecified === 1) return end;
    this.#genotype.read(row, column.from(0), GT, this.#alleles.alts);
    return this.#genotype.hasAlt ? -1 : end;
  }

  /** Without local alleles, a sample has all of the row's. */
  #localAlleles(hasLocal: boolean): number[] {
    const { column } = this;
    const { alts } = this.#alleles;
    const { LAA, LA } = this.#layout.fields;
    const alleles: number[] = [];
    for (let allele = 1; !hasLocal && allele <= alts; allele++) alleles.push(allele);
    const field = LAA >= 0 ? LAA : LA;
    if (!column.has(field)) return alleles;
    const end = column.to(field);
    for (let from = column.from(field), to = from; from <= end; from = ++to) {
      while (to < end && column.bytes[to] !== COMMA) to++;
      const allele = parseCount(column.bytes, from, to);
      // Hail's LA lists REF too.
      if (allele === 0 && field === LA) continue;
      if (allele < 1 || allele > alts) {
        throw this.#row.error(`LAA is ${column.text(field)}, but ALT has ${alts} alleles.`);
      }
      alleles.push(allele);
    }
    return alleles;
  }

  #writeFixedColumns(out: ByteWriter, blockEnd: number, hasLocal: boolean): void {
    const { column } = this;
    const { bytes, starts } = this.#row;
    const { SID, SQUAL, SFILTER, FT } = this.#layout.fields;
    out.copy(bytes, starts[CHROM], starts[ID]);
    this.#writeOwnOrShared(out, SID, ID);
    this.#writeAlleles(out, blockEnd >= 0, hasLocal);
    this.#writeOwnOrShared(out, SQUAL, QUAL);
    this.#writeOwnOrShared(out, column.has(SFILTER) ? SFILTER : FT, FILTER);
    this.#writeInfo(out, blockEnd);
    out.byte(TAB);
  }

  /** A field that stands for one of the fixed columns, or else the row's. A tab follows. */
  #writeOwnOrShared(out: ByteWriter, field: number, shared: number): void {
    const { bytes, starts } = this.#row;
    if (!this.column.has(field)) return out.copy(bytes, starts[shared], starts[shared + 1]);
    if (field === this.#layout.fields.FT) this.column.copyTo(out, field);
    else copyUnescaped(out, this.column, field);
    out.byte(TAB);
  }

  /**
   * Without the bases that other samples' longer REF added. If SREFLEN does not say, all shared
   * ones go.
   */
  #writeAlleles(out: ByteWriter, isBlock: boolean, hasLocal: boolean): void {
    const alleles = this.#alleles;
    const alts = this.#alts;
    const length = alleles.lengthOf(0);
    let padding = isBlock ? length - 1 : length - this.column.number(this.#layout.fields.SREFLEN);
    if (!(padding >= 0 && padding < length)) padding = hasLocal ? alleles.sharedEnd(alts) : 0;
    alleles.write(out, 0, padding);
    out.byte(TAB);
    if (alts.length === 0) out.byte(DOT);
    for (let i = 0; i < alts.length; i++) {
      if (i > 0) out.byte(COMMA);
      if (alts[i] < 0) out.text(UNSPECIFIED);
      else alleles.write(out, alts[i], padding);
    }
    out.byte(TAB);
  }

  /**
   * The row's END is the maximum of its samples'. It stands in for the LEN of a block that has
   * none.
   */
  #writeInfo(out: ByteWriter, blockEnd: number): void {
    const { column } = this;
    const row = this.#row;
    const { SINFO, LEN } = this.#layout.fields;
    const isShared = !isMissing(row.bytes, row.starts[INFO], row.starts[INFO + 1] - 1);
    if (blockEnd >= 0) {
      out.text("END=");
      out.number(blockEnd);
    }
    if (column.has(SINFO)) {
      if (blockEnd >= 0) out.text(";");
      return copyUnescaped(out, column, SINFO);
    }
    if (blockEnd >= 0 && (!isShared || hasOnlyEnd(row))) return;

    const isEndOwn = blockEnd < 0 && !this.#keepsInfo &&
      (LEN < 0 || this.#isOnlyUnspecified(this.#alts) || hasStructuralAllele(row));
    let info = isShared ? row.text(INFO) : ".";
    if (isShared && !isEndOwn) info = withoutEnd(info);
    if (blockEnd < 0) out.text(info);
    else if (info !== ".") out.text(`;${info}`);
  }

  /** A row's FORMAT is that of all its samples, so the fields that this one lacks are left out. */
  #writeFields(out: ByteWriter, hasLocal: boolean): void {
    const { kept, fields } = this.#layout;
    const genotype = fields.GT >= 0 ? fields.GT : fields.LGT;
    for (let pass = 0; pass < 2; pass++) {
      const start = out.length;
      for (const own of kept) {
        if (!this.#isHeld(own.field, genotype)) continue;
        if (out.length > start) out.byte(COLON);
        if (pass === 0) out.copy(own.name);
        else this.#writeValue(out, own, hasLocal);
      }
      if (out.length === start) out.byte(DOT);
      if (pass === 0) out.byte(TAB);
    }
  }

  #isHeld(field: number, genotype: number): boolean {
    const { column } = this;
    const { SGT, FT, SFILTER } = this.#layout.fields;
    if (field === genotype) return !column.has(SGT);
    return column.has(field) && (field !== FT || column.has(SFILTER));
  }

  #writeValue(out: ByteWriter, { field, number, isLocal }: KeptField, hasLocal: boolean): void {
    const { column } = this;
    if (!column.has(field)) return out.byte(DOT);
    if (field === this.#layout.fields.GT && hasLocal) {
      return copyGenotype(out, column, field, this.#ownNumber);
    }
    const fits = this.#alts === this.#local && (isLocal || !hasLocal);
    if (!number || fits) return column.copyTo(out, field);

    const count = isLocal ? this.#local.length : this.#alleles.alts;
    const sources = this.#alts.map((allele) =>
      isLocal ? this.#local.indexOf(allele) + 1 || -1 : allele
    );
    const ploidy = column.text(this.#layout.fields.GT)?.split(/[/|]/).length ?? 2;
    const text = column.text(field)!;
    out.text(valuesForAlleles(text, number, count + 1, [0, ...sources], ploidy) ?? text);
  }

  readonly #ownNumber = (allele: number): number => {
    const own = this.#alts.indexOf(allele);
    if (own >= 0) return own + 1;
    const genotype = quote(this.column.text(this.#layout.fields.GT)!);
    throw this.#row.error(`a sample's GT is ${genotype}, but its LAA lacks allele ${allele}.`);
  };
}

/** Undoes `escapeField`. */
function copyUnescaped(out: ByteWriter, column: SampleColumn, field: number): void {
  const { bytes } = column;
  const end = column.to(field);
  const target = out.reserve(end - column.from(field));
  let at = out.length;
  for (let i = column.from(field); i < end; i++) {
    const escaped = bytes[i] === PERCENT && i + 2 < end &&
      ESCAPED.get(256 * bytes[i + 1] + bytes[i + 2]);
    target[at++] = escaped || bytes[i];
    if (escaped) i += 2;
  }
  out.length = at;
}

/** By its two hexadecimal digits, each byte that `escapeField` encodes. */
const ESCAPED = new Map([PERCENT, COLON, COMMA, DOT].map((byte) => {
  const [first, second] = utf8(byte.toString(16).toUpperCase());
  return [256 * first + second, byte];
}));
