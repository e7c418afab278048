/**
 * What a genotype is, for every tool: alleles separated by `/` or `|`, each a number or ".". Since
 * VCF 4.4, the first allele may have such a mark before it too.
 */
import { IntList } from "../../runtime/collections/int_list.ts";
import { type InputError, quote } from "../../runtime/errors.ts";
import { excerpt, skipBlanks, SPACE, TAB } from "../../runtime/io/lines.ts";
import { FORMAT, type VcfRecord } from "./record.ts";

/** An allele that is ".". */
export const MISSING_ALLELE = -1;
/** In place of GT's index in FORMAT. */
export const NO_GENOTYPE = -1;

const DOT = 46;
const SLASH = 47;
const ZERO = 48;
const NINE = 57;
const COLON = 58;
const BAR = 124;
const LOWER_CASE = 32;
const LOWER_G = 103;
const LOWER_T = 116;

export function isGenotypeKey(key: string): boolean {
  return key === "GT" || (key.length === 2 && key.toUpperCase() === "GT");
}

/** The index of GT in FORMAT, or `NO_GENOTYPE`. It should be first, but not every program obeys. */
export function genotypeField({ bytes, starts }: VcfRecord): number {
  const end = starts[FORMAT + 1] - 1;
  for (let at = starts[FORMAT], field = 0; at < end; at++, field++) {
    const from = skipBlanks(bytes, at, end);
    const startsWithGt = (bytes[from] | LOWER_CASE) === LOWER_G &&
      (bytes[from + 1] | LOWER_CASE) === LOWER_T;
    const next = skipBlanks(bytes, from + 2, end);
    if (startsWithGt && (next === end || bytes[next] === COLON)) return field;
    while (at < end && bytes[at] !== COLON) at++;
  }
  return NO_GENOTYPE;
}

/** The text of a genotype, with each alternate allele's number replaced. */
export function renumberAlleles(genotype: string, numberOf: (allele: number) => number): string {
  return genotype.replace(/[1-9]\d*/g, (allele) => String(numberOf(Number(allele))));
}

/** One sample's genotype. The object is reused, so that reading allocates nothing. */
export class Genotype {
  /** 0 for REF, from 1 for ALT's alleles, or `MISSING_ALLELE`. */
  readonly alleles = new IntList(4);
  /** Whether no `/` lies between two alleles. */
  isPhased = true;

  /**
   * Reads the sample whose column starts at `from`, and returns where its genotype ends. `field` is
   * from `genotypeField`, and `alts` from `altCount`. A sample without that field has the genotype
   * ".".
   */
  read(record: VcfRecord, from: number, field: number, alts: number, sample?: string): number {
    const { bytes, end } = record;
    const { alleles } = this;
    alleles.length = 0;
    this.isPhased = true;
    const start = field === 0 ? from : fieldStart(record, from, field);
    if (start < 0) {
      alleles.push(MISSING_ALLELE);
      return from;
    }

    let at = start;
    while (at < end && bytes[at] === SPACE) at++;
    if (bytes[at] === SLASH || bytes[at] === BAR) at++;
    for (;;) {
      const first = at;
      let allele = 0;
      for (; at < end && bytes[at] >= ZERO && bytes[at] <= NINE; at++) {
        allele = 10 * allele + bytes[at] - ZERO;
      }
      if (at === first) {
        if (at >= end || bytes[at] !== DOT) throw badGenotype(record, start, sample);
        allele = MISSING_ALLELE;
        at++;
      }
      if (allele > alts) throw badGenotype(record, start, sample, alts);
      alleles.push(allele);

      if (at >= end || (bytes[at] !== SLASH && bytes[at] !== BAR)) break;
      if (bytes[at] === SLASH) this.isPhased = false;
      at++;
    }

    while (at < end && bytes[at] === SPACE) at++;
    if (at < end && bytes[at] !== COLON && bytes[at] !== TAB) {
      throw badGenotype(record, start, sample);
    }
    return at;
  }

  /** Whether it has an allele of ALT. */
  get hasAlt(): boolean {
    const { data, length } = this.alleles;
    for (let i = 0; i < length; i++) if (data[i] > 0) return true;
    return false;
  }
}

/** Where a field of the sample at `from` starts; -1 if the sample does not have it. */
function fieldStart({ bytes, end }: VcfRecord, from: number, field: number): number {
  if (field === NO_GENOTYPE) return -1;
  let colons = 0;
  for (let at = from; at < end && bytes[at] !== TAB; at++) {
    if (bytes[at] === COLON) colons++;
    if (colons === field) return at + 1;
  }
  return -1;
}

/** With `alts`, the fault is an allele that the record does not have. */
function badGenotype(record: VcfRecord, start: number, sample?: string, alts?: number): InputError {
  const [text] = excerpt(record.bytes, start, record.end).split(/[\t:]/);
  const subject = `the genotype ${quote(text)}${
    sample === undefined ? "" : ` of ${quote(sample)}`
  }`;
  return record.error(
    alts === undefined
      ? `${subject} is not a list of alleles such as 0/1, 1|0 or ".".`
      : `${subject} has an allele that is not there: ALT has ${alts}.`,
  );
}
