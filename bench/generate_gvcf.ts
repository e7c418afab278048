import { columnLine, definitionLine } from "../core/formats/vcf/header.ts";
import { Random } from "../core/runtime/random.ts";

const CALL_RATE = 0.04;
const MEAN_LENGTH = 40;

export function randomBases(length: number, seed: number): string {
  const random = new Random(seed);
  return Array.from({ length }, () => "ACGT"[random.below(4)]).join("");
}

/**
 * The lines of a gVCF as GATK writes one, with a depth that drifts. `isOneBlock` gives no coverage.
 */
export function generateGvcf(
  sample: string,
  genome: string,
  seed: number,
  isOneBlock: boolean = false,
): string[] {
  const random = new Random(seed);
  const lines = [
    "##fileformat=VCFv4.2",
    "##source=a simulation by coppice's bench/generate_gvcf.ts",
    `##contig=<ID=chr1,length=${genome.length}>`,
    '##ALT=<ID=NON_REF,Description="Any other allele">',
    definitionLine("INFO", "END", "1", "Integer", "End of the block"),
    definitionLine("FORMAT", "GT", "1", "String", "Genotype"),
    definitionLine("FORMAT", "AD", "R", "Integer", "Reads per allele"),
    definitionLine("FORMAT", "DP", "1", "Integer", "Depth"),
    definitionLine("FORMAT", "GQ", "1", "Integer", "Genotype quality"),
    definitionLine("FORMAT", "MIN_DP", "1", "Integer", "Least depth in the block"),
    definitionLine("FORMAT", "PL", "G", "Integer", "Genotype likelihoods"),
    columnLine([sample]),
  ];
  for (let start = 1, depth = 12; start <= genome.length;) {
    depth = isOneBlock ? 0 : Math.max(2, Math.min(33, depth + random.below(3) - 1));
    const ref = genome[start - 1];
    const gq = 3 * depth;
    const fixed = `chr1\t${start}\t.`;
    if (!isOneBlock && random.next() < CALL_RATE && start + 3 < genome.length) {
      const other = "ACGTACG"["ACGT".indexOf(ref) + 1 + random.below(3)];
      const half = depth >> 1;
      const snp = [ref, other];
      const deletion = [genome.slice(start - 1, start + 2), ref];
      const insertion = [ref, ref + other + other];
      const [own, alt] = [snp, snp, deletion, insertion][random.below(4)];
      const likelihoods = [1, 0, 2, 3, 3, 5].map((times) => times * gq).join(",");
      const values = `0/1:${depth - half},${half},0:${depth}:${gq}:${likelihoods}`;
      lines.push(`${fixed}\t${own}\t${alt},<NON_REF>\t${gq}\t.\t.\tGT:AD:DP:GQ:PL\t${values}`);
      start += own.length;
      continue;
    }
    const end = isOneBlock
      ? genome.length
      : Math.min(genome.length, start + random.below(2 * MEAN_LENGTH));
    const meanDepth = isOneBlock ? 0 : depth + 1;
    const values = `0/0:${meanDepth}:${gq}:${depth}:0,${gq},${15 * gq}`;
    lines.push(`${fixed}\t${ref}\t<NON_REF>\t.\t.\tEND=${end}\tGT:DP:GQ:MIN_DP:PL\t${values}`);
    start = end + 1;
  }
  return lines;
}
