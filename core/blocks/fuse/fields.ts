import { isGenotypeKey } from "../../formats/vcf/genotype.ts";
import { FORMAT, SAMPLES, type VcfRecord } from "../../formats/vcf/record.ts";
import { quote } from "../../runtime/errors.ts";
import { excerpt, sameBytes, TAB } from "../../runtime/io/lines.ts";

// How a field of two blocks becomes that of the fused one. Lists merge item by item.
export const MUST_AGREE = 0;
export const MINIMUM = 1;
export const MAXIMUM = 2;
export const MEAN = 3;

export type BandKey = "GQ" | "GQX" | "SQ" | "DP";

const RULES: Record<string, number> = {
  GQ: MINIMUM,
  GQX: MINIMUM,
  SQ: MINIMUM,
  RGQ: MINIMUM,
  MIN_DP: MINIMUM,
  PL: MINIMUM,
  SPL: MINIMUM,
  ICNT: MAXIMUM,
  DPF: MEAN,
  MED_DP: MEAN,
};
export const QUALITY_KEYS = ["GQ", "GQX", "SQ"];
const COLON = 58;
const COMMA = 44;
const ZERO = 48;
/** A real file has a handful. This bounds the memory if every line has another. */
const MAX_CACHED_LAYOUTS = 1000;

/** What one FORMAT column means for fusing. Fields are numbered in its order, and -1 is none. */
export class Layout {
  readonly keys: string[];
  readonly rules: Uint8Array;
  readonly genotype: number;
  /** The minimum depth: MIN_DP, or DP where that stands alone. */
  readonly depth: number;
  /** The field that bands apply to. */
  readonly banded: number;

  constructor(readonly format: Uint8Array, bandBy: BandKey | undefined) {
    const keys = new TextDecoder().decode(format).split(":");
    this.keys = keys;
    // Beside MIN_DP, DP is a mean. Alone, it is all that says how low the depth falls.
    const depthRule = keys.includes("MIN_DP") ? MEAN : MINIMUM;
    this.rules = Uint8Array.from(keys, (key) => {
      if (key === "DP" || key === "AD") return depthRule;
      return Object.hasOwn(RULES, key) ? RULES[key] : MUST_AGREE;
    });
    this.genotype = keys.findIndex(isGenotypeKey);
    this.depth = keys.indexOf(depthRule === MEAN ? "MIN_DP" : "DP");
    const quality = bandBy ?? QUALITY_KEYS.find((key) => keys.includes(key));
    this.banded = bandBy === "DP" ? this.depth : keys.indexOf(quality ?? "");
  }
}

/** The layouts of a file, which has few. */
export class Layouts {
  readonly #known = new Map<string, Layout>();
  #last: Layout | undefined;

  constructor(private readonly bandBy: BandKey | undefined) {}

  of(record: VcfRecord): Layout {
    const { bytes, starts } = record;
    const from = starts[FORMAT];
    const to = starts[FORMAT + 1] - 1;
    const last = this.#last;
    if (last && sameBytes(bytes, from, to, last.format, 0, last.format.length)) return last;
    const text = record.text(FORMAT);
    if (this.#known.size > MAX_CACHED_LAYOUTS) this.#known.clear();
    if (!this.#known.has(text)) {
      this.#known.set(text, new Layout(bytes.slice(from, to), this.bandBy));
    }
    this.#last = this.#known.get(text)!;
    return this.#last;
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
