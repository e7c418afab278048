import { isGenotypeKey } from "../../formats/vcf/genotype.ts";
import { FORMAT, SAMPLES, type VcfRecord } from "../../formats/vcf/record.ts";
import { quote } from "../../runtime/errors.ts";
import { excerpt, TAB } from "../../runtime/io/lines.ts";
import { type FuseRule, QUALITY_KEYS } from "../options.ts";

// How a field of two blocks becomes that of the fused one. Lists merge item by item.
export const MUST_AGREE = 0;
export const MINIMUM = 1;
export const MAXIMUM = 2;
export const MEAN = 3;

/** The bands of the fields that stand in for a quality. Mutect2's TLOD is the odds of a variant. */
export const OWN_BANDS: Readonly<Record<string, readonly number[]>> = {
  TLOD: [-10, -5, -3, 0, 5, 10],
  DP: [1, 5, 10, 20, 30, 40],
};

const RULES: Record<string, number> = {
  GQ: MINIMUM,
  GQX: MINIMUM,
  SQ: MINIMUM,
  RGQ: MINIMUM,
  MIN_DP: MINIMUM,
  PL: MINIMUM,
  SPL: MINIMUM,
  GL: MAXIMUM,
  TLOD: MAXIMUM,
  ICNT: MAXIMUM,
  DPF: MEAN,
  MED_DP: MEAN,
};
const COLON = 58;
const COMMA = 44;
const ZERO = 48;

/** What one FORMAT column means for fusing. Fields are numbered in its order, and -1 is none. */
export class Layout {
  readonly rules: Uint8Array;
  readonly genotype: number;
  /** The minimum depth: MIN_DP, or DP where that stands alone. */
  readonly depth: number;
  readonly hasMinDepth: boolean;
  readonly isByQual: boolean;
  /** What bands apply to: a field's name, or QUAL. Undefined if there is nothing. */
  readonly bandKey: string | undefined;
  readonly banded: number;
  readonly bands: readonly number[];

  constructor(readonly keys: string[], rule: FuseRule) {
    // Beside MIN_DP, DP is a mean. Alone, it is all that says how low the depth falls.
    const depthRule = keys.includes("MIN_DP") ? MEAN : MINIMUM;
    this.rules = Uint8Array.from(keys, (key) => {
      if (key === "DP" || key === "AD") return depthRule;
      return Object.hasOwn(RULES, key) ? RULES[key] : MUST_AGREE;
    });
    this.genotype = keys.findIndex(isGenotypeKey);
    this.depth = keys.indexOf(depthRule === MEAN ? "MIN_DP" : "DP");
    const chosen = rule.bandBy ?? QUALITY_KEYS.find((key) => keys.includes(key));
    const key = chosen ?? this.#standIn(rule);
    this.banded = key === "DP" ? this.depth : keys.indexOf(key ?? "");
    this.bandKey = this.banded >= 0 || key === "QUAL" ? key : undefined;
    this.isByQual = this.bandKey === "QUAL";
    this.hasMinDepth = keys[this.depth] === "MIN_DP";
    this.bands = chosen || rule.bands.length === 0
      ? rule.bands
      : OWN_BANDS[key ?? ""] ?? rule.bands;
  }

  /** Bands that the user has given are meant for a quality, and are not applied to a depth. */
  #standIn({ areDefault }: FuseRule): string | undefined {
    if (this.keys.includes("TLOD")) return "TLOD";
    if (!areDefault) return undefined;
    if (this.keys.includes("RGQ")) return "RGQ";
    return this.depth >= 0 ? "DP" : "QUAL";
  }
}

/** A block's sample column, as numbers where its rules need them. A missing value is NaN. */
export class Fields {
  numbers = new Float64Array(32);
  /** Field `i` has the numbers from `first[i]` to `first[i + 1]`. */
  first = new Int32Array(16);
  /** Field `i` is the record's bytes from `starts[i]` to `starts[i + 1] - 1`. */
  starts = new Int32Array(16);

  parse(record: VcfRecord, { rules }: Layout): void {
    const { bytes, end } = record;
    if (rules.length >= this.first.length) {
      this.first = new Int32Array(rules.length + 1);
      this.starts = new Int32Array(rules.length + 1);
    }
    let i = record.starts[SAMPLES];
    let count = 0;
    if (end - i >= this.numbers.length) this.numbers = new Float64Array(end - i + 1);
    const { numbers, first, starts } = this;
    for (let field = 0; field < rules.length; field++) {
      first[field] = count;
      starts[field] = i;
      if (i > end) {
        // VCF lets a sample leave out its last fields.
        i++;
      } else if (rules[field] === MUST_AGREE) {
        while (i < end && bytes[i] !== COLON && bytes[i] !== TAB) i++;
        if (i < end && bytes[i] === TAB) throw extraColumns(record);
        i++;
      } else {
        for (let byte = COMMA; byte === COMMA; i++) {
          const from = i;
          let value = 0;
          for (; i < end && bytes[i] >= ZERO && bytes[i] < COLON; i++) {
            value = 10 * value + bytes[i] - ZERO;
          }
          byte = i < end ? bytes[i] : COLON;
          if (i === from || (byte !== COLON && byte !== COMMA)) {
            // Anything but plain digits is rare, and takes the slow path.
            while (i < end && bytes[i] !== COLON && bytes[i] !== COMMA) i++;
            byte = i < end ? bytes[i] : COLON;
            value = parseOther(record, from, i);
          }
          numbers[count++] = value;
        }
      }
    }
    if (i <= end) throw extraFields(record);
    first[rules.length] = count;
    starts[rules.length] = i;
  }

  /** A field's first number. */
  value(field: number): number {
    return field >= 0 && this.first[field] < this.first[field + 1]
      ? this.numbers[this.first[field]]
      : NaN;
  }
}

/** Refuses a single sample's record that holds more than its FORMAT and the header name. */
export function checkSampleColumn(record: VcfRecord): void {
  const { bytes, starts, end } = record;
  let spare = 0;
  for (let i = starts[FORMAT]; i < starts[SAMPLES] - 1; i++) spare += +(bytes[i] === COLON);
  for (let i = starts[SAMPLES]; i < end; i++) {
    if (bytes[i] === TAB) throw extraColumns(record);
    if (bytes[i] === COLON && --spare < 0) throw extraFields(record);
  }
}

export function extraFields(record: VcfRecord): Error {
  return record.error("a sample has more fields than FORMAT names.");
}

export function extraColumns(record: VcfRecord): Error {
  return record.error("the record has more columns than the header.");
}

function parseOther(record: VcfRecord, from: number, to: number): number {
  const text = excerpt(record.bytes, from, to);
  if (text.includes("\t")) throw extraColumns(record);
  if (/^(?:\.?|nan)$/i.test(text)) return NaN;
  if (Number.isFinite(+text)) return +text;
  throw record.error(`the sample has ${quote(text)} where a number is needed.`);
}
