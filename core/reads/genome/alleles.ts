/** What the alleles of a record do, and what share of the molecules they are on. */
import { altCount } from "../../formats/vcf/alleles.ts";
import { recordEnd } from "../../formats/vcf/extent.ts";
import { INFO, type VcfRecord } from "../../formats/vcf/record.ts";
import { quote } from "../../runtime/errors.ts";
import { type Change, editOf } from "./edits.ts";

/** The keys of INFO under which callers give the bases of an `<INS>`. */
const INSERTED_BASES = ["SEQ", "SVINSSEQ", "INSSEQ"];
const MAX_COPY_NUMBER = 1000;

/**
 * The change that one of ALT's alleles makes, or why it cannot be applied. Undefined if it changes
 * nothing by itself. `index` counts from 0.
 */
export function changeOf(
  record: VcfRecord,
  ref: string,
  alt: string,
  index: number,
  contigLength: number,
): Change | string | undefined {
  const { position } = record;
  if (/^[ACGTN]+$/.test(alt)) return editOf(position - 1, ref, alt);
  // The deletion that `*` stands for has a record of its own.
  if (alt === "*" || alt === "<CN1>") return undefined;
  if (/^<INS[:>]/.test(alt)) {
    const bases = INSERTED_BASES.map((key) => infoValue(record, key, index)?.toUpperCase())
      .find((text) => /^[ACGTN]+$/.test(text ?? ""));
    return bases ? { start: position, end: position, bases } : "insertion without a sequence";
  }

  const copies = copyNumberOf(alt);
  if (!(copies <= MAX_COPY_NUMBER)) return "symbolic";
  // Each of several alleles may have a length of its own.
  const ownLength = Math.abs(Number(infoValue(record, "SVLEN", index)));
  const hasOwnEnd = altCount(record) > 1 && Number.isInteger(ownLength);
  const end = hasOwnEnd ? position + ownLength : recordEnd(record);
  if (end <= position || end > contigLength) {
    return `${copies === 0 ? "deletion" : "rearrangement"} without a valid END`;
  }
  return copies === 0
    ? { start: position, end, bases: "" }
    : { start: position, end, extraCopies: copies - 1 };
}

/** How often a symbolic allele has its stretch of the reference. NaN if it does not say. */
function copyNumberOf(alt: string): number {
  if (/^<DEL[:>]/.test(alt)) return 0;
  if (/^<INV>$/.test(alt)) return 1;
  if (/^<DUP(?::TANDEM)?>$/.test(alt)) return 2;
  return Number(/^<CN(\d+)>$/.exec(alt)?.[1]);
}

/** A value of INFO for one of ALT's alleles, or the one that they share. */
function infoValue(record: VcfRecord, key: string, index: number): string | undefined {
  const values = infoText(record, key)?.split(",");
  return values?.[values.length > 1 ? index : 0];
}

function infoText(record: VcfRecord, key: string): string | undefined {
  const pair = record.text(INFO).split(";").find((text) => text.startsWith(`${key}=`));
  return pair?.slice(key.length + 1);
}

/**
 * Per allele of ALT, the share of the molecules that have it: from the sample's field `key`, or
 * else from INFO. One value more than ALT has alleles is read as depths, like AD.
 */
export function fractionsOf(
  record: VcfRecord,
  key: string,
  field: string | undefined,
): number[] | undefined {
  const text = field === undefined || field === "." ? infoText(record, key) : field;
  if (text === undefined || /^[.,]*$/.test(text)) return undefined;
  let values = text.split(",").map((value) =>
    value.endsWith("%") ? Number(value.slice(0, -1)) / 100 : Number(value === "." ? 0 : value)
  );
  if (values.length === altCount(record) + 1) {
    const total = values.reduce((a, b) => a + b);
    values = values.slice(1).map((depth) => total === 0 ? 0 : depth / total);
  }
  if (values.length === altCount(record) && values.every((value) => value >= 0 && value <= 1)) {
    return values;
  }
  throw record.error(`${key} is ${quote(text)}, which is not a fraction for each allele of ALT.`);
}
