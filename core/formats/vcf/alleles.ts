/** The kinds of allele that ALT can list. */
import { utf8 } from "../../runtime/io/chunks.ts";
import { ALT, END_KEY, type VcfRecord } from "./record.ts";

const STAR = 42;
const COMMA = 44;
const DOT = 46;
const OPEN_BRACKET = 60;
const LOWER_A = 97;
const TO_CAPITAL = -32;

/**
 * The spellings of the *unspecified allele*, which stands for any that the record does not list:
 * GATK's, the specification's, and that of older versions of samtools.
 */
const UNSPECIFIED = ["<NON_REF>", "<*>", "<X>"];
const UNSPECIFIED_BYTES = UNSPECIFIED.map(utf8);

export function isUnspecifiedAllele(allele: string): boolean {
  return allele.startsWith("<") && UNSPECIFIED.includes(allele.toUpperCase());
}

/** Whether an allele is spelled in bases, and so grows when REF does. */
export function isSpelledAllele(allele: string): boolean {
  return /^[A-Za-z]+$/.test(allele);
}

/** Whether an allele is a symbol such as `<DEL>`, a breakend, or the `*` of a spanning deletion. */
export function isSymbolicAllele(allele: string): boolean {
  return /^\*$|[<[\].]/.test(allele);
}

/** How many alleles ALT lists. "." is none. */
export function altCount({ bytes, starts }: VcfRecord): number {
  const from = starts[ALT];
  const to = starts[ALT + 1] - 1;
  if (to === from + 1 && bytes[from] === DOT) return 0;
  let count = 1;
  for (let i = from; i < to; i++) if (bytes[i] === COMMA) count++;
  return count;
}

/**
 * Whether ALT offers no variant: it is ".", or the unspecified allele alone. Beside END, Octopus
 * has written that allele as a bare `*`.
 */
export function hasNoVariantAllele(record: VcfRecord): boolean {
  const { bytes, starts } = record;
  const from = starts[ALT];
  const to = starts[ALT + 1] - 1;
  if (to !== from + 1) return unspecifiedAlleleEnd(bytes, from) === to;
  return bytes[from] === DOT || (bytes[from] === STAR && record.infoCount(END_KEY) >= 0);
}

/** Whether ALT has a symbol such as `<DEL>`, besides the unspecified allele. */
export function hasStructuralAllele({ bytes, starts }: VcfRecord): boolean {
  for (let i = starts[ALT]; i < starts[ALT + 1]; i++) {
    if (bytes[i] === OPEN_BRACKET && unspecifiedAlleleEnd(bytes, i) < 0) return true;
  }
  return false;
}

/** Where the unspecified allele that starts at `from` ends; -1 if none starts there. */
export function unspecifiedAlleleEnd(bytes: Uint8Array, from: number): number {
  if (bytes[from] !== OPEN_BRACKET) return -1;
  for (let spelling = 0; spelling < UNSPECIFIED_BYTES.length; spelling++) {
    const expected = UNSPECIFIED_BYTES[spelling];
    let matched = 1;
    while (matched < expected.length && capital(bytes[from + matched]) === expected[matched]) {
      matched++;
    }
    if (matched === expected.length) return from + matched;
  }
  return -1;
}

function capital(byte: number): number {
  return byte >= LOWER_A ? byte + TO_CAPITAL : byte;
}
