/**
 * The values of a field that has one per allele of ALT (A), per allele (R), or per genotype (G).
 */

/** No more genotypes than this are listed. */
const MAX_GENOTYPES = 10_000;

/**
 * A field's values for other alleles. `sources` has per new allele, REF included, its number among
 * the `count` old ones, or -1 for a missing value. Undefined if the values do not fit those
 * alleles.
 */
export function valuesForAlleles(
  text: string,
  number: string,
  count: number,
  sources: readonly number[],
  ploidy: number,
): string | undefined {
  const values = text.split(",");
  if (number !== "G") {
    const skipped = number === "A" ? 1 : 0;
    if (values.length !== count - skipped) return undefined;
    return sources.slice(skipped).map((source) => values[source - skipped] ?? ".").join(",") || ".";
  }

  // Some callers give a haploid call diploid likelihoods, and a missing one tells no ploidy.
  const copies = [ploidy, 2, 1, 3, 4].find((own) => genotypeCount(count, own) === values.length);
  if (!copies || genotypeCount(sources.length, copies) > MAX_GENOTYPES) return undefined;
  // Most often only the last alleles go, and their genotypes are the last too.
  if (sources.every((source, allele) => source === allele)) {
    return values.slice(0, genotypeCount(sources.length, copies)).join(",");
  }
  return genotypesOf(sources.length, copies).map((genotype) => {
    const alleles = genotype.map((allele) => sources[allele]).sort((a, b) => a - b);
    if (alleles[0] < 0) return ".";
    return values[alleles.reduce((index, allele, i) => index + genotypeCount(allele, i + 1), 0)];
  }).join(",");
}

function genotypeCount(alleles: number, ploidy: number): number {
  let count = 1;
  for (let i = 1; i <= ploidy; i++) count = count * (alleles + i - 1) / i;
  return count;
}

/** In the specification's order: 00, 01, 11, 02 and so on. */
function genotypesOf(alleles: number, ploidy: number): number[][] {
  if (ploidy === 0) return [[]];
  const genotypes: number[][] = [];
  for (let last = 0; last < alleles; last++) {
    for (const others of genotypesOf(last + 1, ploidy - 1)) genotypes.push([...others, last]);
  }
  return genotypes;
}
