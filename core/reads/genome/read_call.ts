import { altCount, hasNoVariantAllele } from "../../formats/vcf/alleles.ts";
import { isReferenceBlockFor } from "../../formats/vcf/extent.ts";
import {
  Genotype,
  genotypeField,
  MISSING_ALLELE,
  NO_GENOTYPE,
} from "../../formats/vcf/genotype.ts";
import { FORMAT, SAMPLES, type VcfRecord } from "../../formats/vcf/record.ts";
import { TAB } from "../../runtime/io/lines.ts";
import { MAX_PLOIDY } from "./ploidy.ts";

/** One sample's call in a record. */
export interface Call {
  /** As in `Genotype`. Phasing puts them in the order of the copies. */
  readonly alleles: number[];
  readonly isPhased: boolean;
  /** Whether the record has no GT for the sample, so that any alleles are the given ones. */
  readonly isAssumed: boolean;
  /** Whether an allele is unknown where the record offers a variant. */
  readonly hasFailed: boolean;
  /** The text of one of the sample's fields. */
  field(key: string): string | undefined;
}

/** In place of a sample's column, in a VCF of sites alone. */
export const NO_SAMPLE = -1;

const genotype = new Genotype();

/** `assumed` is the genotype, such as `0/1`, of a record that has none. */
export function readCall(record: VcfRecord, sample: number, assumed?: string): Call {
  const [from, to] = sample === NO_SAMPLE ? [0, 0] : sampleColumn(record, sample);
  const keys = (): string[] => record.text(FORMAT).split(":");
  const field = (key: string): string | undefined =>
    record.slice(from, to).trim().split(":")[keys().indexOf(key)];
  const index = sample === NO_SAMPLE ? NO_GENOTYPE : genotypeField(record);
  if (index === NO_GENOTYPE) {
    const alts = hasNoVariantAllele(record) ? 0 : altCount(record);
    const alleles = assumed?.split(/[/|]/).map((allele) => Math.min(Number(allele), alts)) ?? [];
    return { alleles, isPhased: !assumed?.includes("/"), isAssumed: true, hasFailed: false, field };
  }

  genotype.read(record, from, index, altCount(record));
  const alleles = Array.from(genotype.alleles.view());
  if (alleles.length > MAX_PLOIDY) {
    throw record.error(`the ploidy is ${alleles.length}, and at most ${MAX_PLOIDY} is taken.`);
  }
  // In a sparse VCF, "." says that the row is other samples', not that a call has failed.
  const hasFailed = alleles.includes(MISSING_ALLELE) && !isReferenceBlockFor(record, genotype) &&
    !(alleles.length === 1 && keys().includes("LAA"));
  return { alleles, isPhased: genotype.isPhased, isAssumed: false, hasFailed, field };
}

/** The ploidy that a call shows. A missing one shows none. */
export function ploidyOf({ alleles }: Call): number | undefined {
  return alleles.some((allele) => allele !== MISSING_ALLELE) ? alleles.length : undefined;
}

/** Where a sample's column starts and ends in the record's bytes. */
function sampleColumn(record: VcfRecord, sample: number): [from: number, to: number] {
  const { bytes, end } = record;
  for (let column = 0, from = record.starts[SAMPLES];; column++) {
    if (from > end) {
      throw record.error(`the record has only ${column} samples. Is the file truncated?`);
    }
    let to = from;
    while (to < end && bytes[to] !== TAB) to++;
    if (column === sample) return [from, to];
    from = to + 1;
  }
}
