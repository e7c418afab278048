import { randomBases } from "../../bench/generate_gvcf.ts";
import { bytes, pick, range } from "./properties.ts";

export const fastaOf = (contigs) =>
  bytes(Object.entries(contigs).map(([name, bases]) => `>${name}\n${bases}\n`).join(""));

/** A VCF of rows such as `1 5 C T 0|1`, with INFO and FILTER after them if need be. */
export function vcfOf(rows, samples = ["s"]) {
  const lines = rows.map((row) => {
    const [contig, pos, ref, alt, call, info = ".", filter = "."] = row.split(" ");
    return [
      contig,
      pos,
      ".",
      ref,
      alt,
      ".",
      filter,
      info,
      call.includes(":") ? "GT:PS" : "GT",
      ...call.split("+"),
    ].join("\t");
  });
  return bytes(
    [
      "##fileformat=VCFv4.2",
      `#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t${samples.join("\t")}`,
      ...lines,
      "",
    ].join("\n"),
  );
}

/**
 * A contig with phased SNPs, MNPs, indels, complex and padded alleles and symbolic deletions, side
 * by side.
 */
export function randomSample(random, length, { contig = "c", spacing = 12, longest = 30 } = {}) {
  const reference = randomBases(length, random.seed());
  const fresh = (size) => randomBases(size, random.seed());
  const copies = range(1 + random.below(3)).map(() => []);
  const rows = [];
  for (let position = 1 + random.below(spacing); position <= length;) {
    const size = Math.min(
      length - position + 1,
      pick(random, [1, 1, 1, 2, 3, 1 + random.below(longest)]),
    );
    const ref = reference.slice(position - 1, position - 1 + size);
    const alts = range(2).map(() =>
      pick(random, [
        fresh(size),
        ref[0],
        ref[0] + fresh(1 + random.below(longest)) + ref.slice(1),
        fresh(1 + random.below(4)),
        ref.at(-1),
        size > 1 ? "<DEL>" : "N",
      ])
    );
    const genotype = copies.map(() => random.below(3));
    genotype.forEach((allele, i) =>
      allele && copies[i].push({ position, ref, alt: alts[allele - 1].replace("<DEL>", ref[0]) })
    );
    rows.push(
      `${contig} ${position} ${ref} ${alts} ${genotype.join("|")} END=${position + size - 1}`,
    );
    position += size + 1 + random.below(spacing);
  }
  return { reference, copies: rows.length > 0 ? copies : [[]], rows };
}
