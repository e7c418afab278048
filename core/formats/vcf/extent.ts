/** What a reference block is, and where a record ends, for every tool. */
import { utf8 } from "../../runtime/io/chunks.ts";
import { sameBytes } from "../../runtime/io/lines.ts";
import {
  altCount,
  hasNoVariantAllele,
  hasStructuralAllele,
  isUnspecifiedAllele,
} from "./alleles.ts";
import { Genotype, genotypeField } from "./genotype.ts";
import {
  ALT,
  END_KEY,
  FORMAT,
  INFO,
  MAX_POSITION,
  REF,
  SAMPLES,
  type VcfRecord,
} from "./record.ts";

const PLAIN_CALL = utf8("0/0:");
const GT_FIRST = utf8("GT:");
const INDEL_FLAG = utf8("INDEL");
const SEMICOLON = 59;
const genotype = new Genotype();

/**
 * Whether a single sample's record is a reference block: ALT offers no variant, and the genotype
 * has no allele of ALT. It is an error if the genotype is malformed.
 */
export function isReferenceBlock(record: VcfRecord): boolean {
  if (hasPlainReferenceCall(record)) return hasNoVariantAllele(record) && !isIndelRecord(record);
  genotype.read(record, record.starts[SAMPLES], genotypeField(record), altCount(record));
  return isReferenceBlockFor(record, genotype);
}

/** Whether FORMAT starts with "GT:" and the sample with "0/0:", as nearly every block's do. */
function hasPlainReferenceCall({ bytes, starts }: VcfRecord): boolean {
  const format = starts[FORMAT];
  const sample = starts[SAMPLES];
  return sameBytes(bytes, sample, sample + PLAIN_CALL.length, PLAIN_CALL, 0, PLAIN_CALL.length) &&
    sameBytes(bytes, format, format + GT_FIRST.length, GT_FIRST, 0, GT_FIRST.length);
}

/** The same for one sample among several, whose genotype has been read. */
export function isReferenceBlockFor(record: VcfRecord, genotype: Genotype): boolean {
  return hasNoVariantAllele(record) && !genotype.hasAlt && !isIndelRecord(record);
}

/**
 * After a site's own record, bcftools writes one for an indel that it has tested, called or not.
 */
function isIndelRecord({ bytes, starts }: VcfRecord): boolean {
  const from = starts[INFO];
  return sameBytes(bytes, from, from + INDEL_FLAG.length, INDEL_FLAG, 0, INDEL_FLAG.length) &&
    (from + INDEL_FLAG.length === starts[INFO + 1] - 1 ||
      bytes[from + INDEL_FLAG.length] === SEMICOLON);
}

/**
 * The last position that a record covers. For a block, that is END. A variant covers its REF, and
 * reaches further by END or, if it has a symbolic allele, by SVLEN.
 */
export function recordEnd(record: VcfRecord): number {
  const { position, starts } = record;
  const refEnd = position + starts[ALT] - starts[REF] - 2;
  if (refEnd < position) throw record.error("REF is empty.");
  if (starts[ALT + 1] - starts[ALT] === 1) throw record.error('ALT is empty. Write "." for none.');

  const end = record.infoCount(END_KEY);
  if (end < 0) return Math.max(refEnd, position + structuralLength(record));
  // A translocation's END lies on another contig, and so may be anywhere.
  if (end >= refEnd || !hasNoVariantAllele(record)) return Math.max(end, refEnd);
  if (end < position) throw record.error(`END is ${end}, which is before POS, ${position}.`);
  return end;
}

/** The reference bases after POS that SVLEN gives. An insertion's SVLEN counts new bases. */
function structuralLength(record: VcfRecord): number {
  if (!hasStructuralAllele(record)) return 0;
  const lengths = /(?:^|;)SVLEN=([^;]*)/.exec(record.text(INFO))?.[1].split(",") ?? [];
  let longest = 0;
  record.text(ALT).split(",").forEach((allele, i) => {
    const coversReference = allele.startsWith("<") && !/^<INS\b/i.test(allele) &&
      !isUnspecifiedAllele(allele);
    // Some programs give one SVLEN for all the alleles.
    const length = Math.abs(Number(lengths[i] ?? lengths[0]));
    if (coversReference && length > longest) longest = Math.floor(length);
  });
  return Math.min(longest, MAX_POSITION - record.position);
}
