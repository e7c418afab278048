import {
  ALT,
  CHROM,
  FILTER,
  FORMAT,
  ID,
  INFO,
  MAX_POSITION,
  POS,
  QUAL,
  REF,
  SAMPLES,
  type VcfRecord,
} from "../../formats/vcf/record.ts";
import type { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { excerpt, parseCount, sameBytes, TAB } from "../../runtime/io/lines.ts";
import type { FuseRule } from "../options.ts";
import { Fields, type Layout, MAXIMUM, MEAN, MINIMUM, MUST_AGREE } from "./fields.ts";
import type { SameLayoutScanner } from "./same_layout_scanner.ts";

const MIN_DP_KEY = new TextEncoder().encode("MIN_DP=");
const DP_KEY = new TextEncoder().encode("DP=");
const COLON = 58;
const COMMA = 44;
const DOT = 46;
/** The band of a block whose quality is missing. */
const NO_QUALITY = -1;

/** One sample's reference block, as read or as fused so far. The object is reused. */
export class ReferenceBlock {
  start = 0;
  end = 0;
  /** Its place among the sample's records at `start`. */
  rank = 0;
  /** Whether its first record, as it stands, still describes it. */
  #isUnchanged = true;
  #band = 0;
  #refBase = 0;
  /** QUAL and the depth in INFO, or NaN; and that depth's key. */
  #qual = NaN;
  #infoDepth = NaN;
  #infoKey = MIN_DP_KEY;
  bytes: Uint8Array = new Uint8Array(0);
  readonly starts = new Int32Array(SAMPLES + 2);
  layout!: Layout;
  readonly fields = new Fields();
  /** Per field, whether the blocks fused so far differ in it, so that it is missing. */
  #isMixed = new Uint8Array(16);
  /**
   * The bases that the fields stand for. Once blocks are fused, a `MEAN` field is a sum over them.
   */
  #weight = 0;

  /** `lostFields` learns the fields whose values a fused block cannot keep. */
  constructor(private readonly rule: FuseRule, private readonly lostFields: Set<string>) {}

  /** What its band goes by, and then its depth: lower is less sure, and -Infinity is unknown. */
  get confidence(): [quality: number, depth: number] {
    const quality = this.layout.bandKey === "TLOD" ? -this.#quality : this.#quality;
    const known = (value: number): number => Number.isNaN(value) ? -Infinity : value;
    return [known(quality), known(this.fields.value(this.layout.depth))];
  }

  get #quality(): number {
    return this.layout.isByQual ? this.#qual : this.fields.value(this.layout.banded);
  }

  read(record: VcfRecord, layout: Layout, end: number, rank: number): void {
    const { bytes, starts } = record;
    const { bands } = layout;
    for (let column = 0; column <= SAMPLES; column++) this.starts[column] = starts[column];
    this.starts[SAMPLES + 1] = record.end + 1;
    this.bytes = bytes;
    this.layout = layout;
    this.fields.parse(record, layout);
    this.start = record.position;
    this.end = end;
    this.rank = rank;
    this.#isUnchanged = true;
    this.#weight = 0;
    this.#refBase = bytes[starts[REF]];
    this.#qual = bytes[starts[QUAL]] === DOT
      ? NaN
      : parseQual(bytes, starts[QUAL], starts[QUAL + 1] - 1);

    // Some callers give the minimum depth in INFO, in place of FORMAT.
    let depth = layout.hasMinDepth ? -1 : record.infoCount(MIN_DP_KEY);
    this.#infoKey = depth < 0 && layout.depth < 0 ? DP_KEY : MIN_DP_KEY;
    if (this.#infoKey === DP_KEY) depth = record.infoCount(DP_KEY);
    this.#infoDepth = depth < 0 ? NaN : depth;
    if (bands.length === 0) return;
    const quality = this.#quality;
    let band = 0;
    while (band < bands.length && quality >= bands[band]) band++;
    this.#band = Number.isNaN(quality) ? NO_QUALITY : band;
  }

  /** Keeps only `[start, end]`. `refBase` is the reference's at `start`. */
  cut(start: number, end: number, refBase: number): void {
    // A piece that starts within a record comes before any record that starts there.
    if (start !== this.start) this.rank = -1;
    this.start = start;
    this.end = end;
    this.#refBase = refBase;
    this.#isUnchanged = false;
  }

  /** Drops its bases after `end`. Its minima stay, and so may be lower than they need be. */
  endAt(end: number): void {
    this.end = end;
    this.#isUnchanged = false;
  }

  /** The fuse rule: adjacent, in one band, and alike in genotype and FILTER. */
  isContinuedBy(next: ReferenceBlock): boolean {
    if (next.start !== this.end + 1 || next.#band !== this.#band) return false;
    const ours = this.layout;
    const theirs = next.layout;
    if (ours !== theirs) {
      const isByQuality = this.rule.bands.length > 0 && this.#band !== NO_QUALITY;

      // Bands of GQ and bands of GQX do not measure the same thing.
      if (isByQuality && ours.bandKey !== theirs.bandKey) return false;
      if (ours.genotype < 0 !== theirs.genotype < 0) return false;
    }
    const a = this.starts;
    const b = next.starts;
    return sameBytes(this.bytes, a[FILTER], a[FILTER + 1], next.bytes, b[FILTER], b[FILTER + 1]) &&
      (ours.genotype < 0 || this.#sameText(ours.genotype, next, theirs.genotype));
  }

  /** Fuses the next block into this one. */
  absorb(next: ReferenceBlock): void {
    const layout = this.layout;
    const { rules } = layout;
    const weight = next.end - next.start + 1;
    if (this.#weight === 0) this.#beginFusing();
    const { numbers, first } = this.fields;
    const theirs = next.fields;
    for (let field = 0; field < rules.length; field++) {
      const rule = rules[field];
      const from = first[field];
      const count = first[field + 1] - from;
      const other = next.layout === layout ? field : this.#counterpart(field, next.layout);
      if (other < 0 || theirs.first[other + 1] - theirs.first[other] !== count) {
        this.#isMixed[field] = 1;
      } else if (rule === MUST_AGREE) {
        if (field !== layout.genotype && !this.#sameText(field, next, other)) {
          this.#isMixed[field] = 1;
        }
      } else {
        for (let i = from, j = theirs.first[other]; i < from + count; i++, j++) {
          numbers[i] = merge(rule, numbers[i], theirs.numbers[j] * (rule === MEAN ? weight : 1));
        }
      }
    }
    this.#qual = Math.min(this.#qual, next.#qual);
    this.#infoDepth = Math.min(this.#infoDepth, next.#infoDepth);
    this.#weight += weight;
    this.end = next.end;
  }

  /**
   * Fuses the lines from `at` on that have its first line's layout and end by `limit`. Returns
   * where those lines end.
   */
  absorbSameLayoutLines(
    scanner: SameLayoutScanner,
    bytes: Uint8Array,
    at: number,
    limit: number,
  ): number {
    const band = this.#band;
    const { rules, bands } = this.layout;
    if (band === NO_QUALITY) return at;
    const low = band > 0 ? bands[band - 1] : 0;
    const high = band < bands.length ? bands[band] : MAX_POSITION;
    const to = scanner.scan(this, bytes, at, limit, low, high);
    if (to === at) return at;
    if (this.#weight === 0) this.#beginFusing();
    const { numbers, first } = this.fields;
    const { merged } = scanner;
    for (let field = 0; field < rules.length; field++) {
      for (let i = first[field]; i < first[field + 1]; i++) {
        numbers[i] = merge(rules[field], numbers[i], merged[i]);
      }
    }
    this.#weight += scanner.lastEnd - this.end;
    this.end = scanner.lastEnd;
    return to;
  }

  /** Writes the block's line. */
  write(out: ByteWriter): void {
    const bytes = this.bytes;
    const starts = this.starts;
    if (this.#isUnchanged && !this.rule.floor) {
      return out.copy(bytes, starts[CHROM], starts[SAMPLES + 1] - 1);
    }
    out.copy(bytes, starts[CHROM], starts[POS]);
    out.number(this.start);
    if (this.#isUnchanged) out.copy(bytes, starts[ID] - 1, starts[REF]);
    else out.text("\t.\t");
    out.byte(this.#refBase);
    out.copy(bytes, starts[ALT] - 1, starts[QUAL]);
    writeValue(out, this.#qual);
    out.copy(bytes, starts[FILTER] - 1, starts[INFO]);
    out.text("END=");
    out.number(this.end);
    if (this.#infoDepth >= 0) {
      out.text(";");
      out.copy(this.#infoKey);
      out.number(this.#infoDepth);
    }
    if (this.rule.floor && this.layout.bands === this.rule.bands) return this.#writeFloored(out);
    out.copy(bytes, starts[FORMAT] - 1, starts[SAMPLES]);
    for (let field = 0; field < this.layout.rules.length; field++) {
      if (field > 0) out.byte(COLON);
      this.#writeField(out, field);
    }
  }

  #beginFusing(): void {
    const { rules } = this.layout;
    const { numbers, first } = this.fields;
    this.#isUnchanged = false;
    this.#weight = this.end - this.start + 1;
    if (rules.length > this.#isMixed.length) this.#isMixed = new Uint8Array(rules.length);
    for (let field = 0; field < rules.length; field++) {
      this.#isMixed[field] = 0;
      if (rules[field] === MEAN) {
        for (let i = first[field]; i < first[field + 1]; i++) numbers[i] *= this.#weight;
      }
    }
  }

  /** The field of another layout that means the same as `field` of this one, or -1. */
  #counterpart(field: number, theirs: Layout): number {
    return field === this.layout.depth
      ? theirs.depth
      : theirs.keys.indexOf(this.layout.keys[field]);
  }

  #sameText(field: number, next: ReferenceBlock, other: number): boolean {
    const a = this.fields.starts;
    const b = next.fields.starts;
    return sameBytes(
      this.bytes,
      a[field],
      a[field + 1] - 1,
      next.bytes,
      b[other],
      b[other + 1] - 1,
    );
  }

  #writeField(out: ByteWriter, field: number): void {
    const { numbers, first, starts } = this.fields;
    const rule = this.layout.rules[field];
    const isFused = this.#weight > 0;
    if (isFused && this.#isMixed[field]) this.lostFields.add(this.layout.keys[field]);
    if (starts[field + 1] - starts[field] <= 1 || (isFused && this.#isMixed[field])) {
      return out.byte(DOT);
    }
    if (rule === MUST_AGREE) return out.copy(this.bytes, starts[field], starts[field + 1] - 1);
    for (let i = first[field]; i < first[field + 1]; i++) {
      if (i > first[field]) out.byte(COMMA);
      writeValue(
        out,
        rule === MEAN && isFused ? Math.floor(numbers[i] / this.#weight) : numbers[i],
      );
    }
  }

  /**
   * The band's lower bound stands for the quality. With GQ, PL goes, and DP is the minimum depth.
   */
  #writeFloored(out: ByteWriter): void {
    const { keys, banded, depth } = this.layout;
    const isBrief = keys[banded] === "GQ";
    const isDropped = (key: string): boolean =>
      isBrief && (key === "PL" || (key === "MIN_DP" && keys.includes("DP")));
    out.text(`\t${keys.filter((key) => !isDropped(key)).join(":")}`);
    let separator = TAB;
    keys.forEach((key, field) => {
      if (isDropped(key)) return;
      out.byte(separator);
      separator = COLON;
      if (field !== banded) this.#writeField(out, isBrief && key === "DP" ? depth : field);
      else writeValue(out, this.#band === NO_QUALITY ? NaN : this.rule.bands[this.#band - 1] ?? 0);
    });
  }
}

/** A missing value, being NaN, makes the result missing. */
function merge(rule: number, a: number, b: number): number {
  if (rule === MINIMUM) return Math.min(a, b);
  return rule === MAXIMUM ? Math.max(a, b) : a + b;
}

function parseQual(bytes: Uint8Array, from: number, to: number): number {
  const count = parseCount(bytes, from, to);
  return count >= 0 ? count : Number(excerpt(bytes, from, to));
}

function writeValue(out: ByteWriter, value: number): void {
  if (Number.isNaN(value)) out.byte(DOT);
  else out.number(value);
}
