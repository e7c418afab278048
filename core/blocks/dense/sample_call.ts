import { isSpelledAllele, isUnspecifiedAllele } from "../../formats/vcf/alleles.ts";
import { MISSING_ALLELE } from "../../formats/vcf/genotype.ts";
import { ALT, REF } from "../../formats/vcf/record.ts";
import { quote } from "../../runtime/errors.ts";
import type { EntryRecord } from "../order/entry_record.ts";
import { type OwnAlleles, splitAlts } from "../row_alleles.ts";

/** The genotype of one sample at one site, by the site's alleles, with what supports it. */
export interface DenseCell {
  /** `MISSING_ALLELE`, or a text of the row's ALT; the empty text is REF. */
  readonly alleles: readonly (string | typeof MISSING_ALLELE)[];
  readonly call: SampleCall;
  /** The row's spelling of the call's own ALT, if the call is at this site. */
  readonly own?: readonly string[];
}

export const SPANNING_DELETION = "*";

/** A record that is no block. It is kept for as long as it covers later sites. */
export class SampleCall implements OwnAlleles {
  readonly ref: string;
  readonly alts: readonly string[];
  readonly genotype: readonly number[];
  readonly isPhased: boolean;
  readonly quality: number;
  readonly depth: number;
  readonly filters: string | undefined;
  readonly fields: { readonly AD?: string; readonly PL?: string; readonly PS?: string };

  constructor(
    own: EntryRecord,
    readonly sample: number,
    private readonly name: string,
    readonly start: number,
    readonly end: number,
  ) {
    const { alleles, isPhased } = own.genotype(false);
    const field = (key: string): string | undefined =>
      own.column.text(own.format.keys.indexOf(key));
    this.ref = own.text(REF).toUpperCase();
    this.alts = splitAlts(own.text(ALT)).map((alt) =>
      isSpelledAllele(alt) ? alt.toUpperCase() : alt
    );
    this.genotype = Array.from(alleles.view());
    this.isPhased = isPhased;
    this.quality = own.quality;
    this.depth = own.depth;
    this.filters = own.failedFilters;
    this.fields = { AD: field("AD"), PL: field("PL"), PS: field("PS") };
  }

  owner(): string {
    return quote(this.name);
  }

  /** Whether ALT has more than stand-ins. */
  get hasVariant(): boolean {
    return this.alts.some((alt) => alt !== SPANNING_DELETION && !isUnspecifiedAllele(alt));
  }

  get isSubstitution(): boolean {
    return this.alts.every((alt) => alt.length === this.ref.length || !isSpelledAllele(alt));
  }

  /** Per chromosome copy, what this call leaves of a later position that it covers. */
  allelesAt(position: number): DenseCell["alleles"] {
    return this.genotype.map((allele) => {
      if (allele <= 0) return allele === 0 ? "" : MISSING_ALLELE;
      const alt = this.alts[allele - 1];
      if (/^<(?:DEL[:>]|CN0>)/i.test(alt)) return SPANNING_DELETION;
      if (!isSpelledAllele(alt)) return MISSING_ALLELE;
      return replaces(this.ref, alt, position - this.start) ? SPANNING_DELETION : "";
    });
  }
}

/** Whether an allele deletes or changes the base at an offset of REF. Shared ends do not count. */
function replaces(ref: string, alt: string, offset: number): boolean {
  if (ref.length === alt.length) return ref[offset] !== alt[offset];
  let refEnd = ref.length;
  let altEnd = alt.length;
  while (Math.min(refEnd, altEnd) > 1 && ref[refEnd - 1] === alt[altEnd - 1]) {
    refEnd--;
    altEnd--;
  }
  let shared = 0;
  while (shared < Math.min(refEnd, altEnd) && ref[shared] === alt[shared]) shared++;
  return offset >= shared && offset < refEnd;
}
