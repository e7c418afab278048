import { randomBases } from "../../bench/generate_gvcf.ts";
import { bytes, pick, range } from "./properties.ts";

export const CONTIGS = {
  b: randomBases(300, 1),
  a: randomBases(200, 2),
  "c:1": randomBases(100, 3),
};
export const FASTA = bytes(
  Object.entries(CONTIGS).map(([name, bases]) => `>${name} x\n${bases.toLowerCase()}\n`).join(""),
);

export function header(sample, contigs = Object.keys(CONTIGS)) {
  const numbers = {
    GT: "1",
    DP: "1",
    GQ: "1",
    GQX: "1",
    MIN_DP: "1",
    PL: "G",
    AD: "R",
    VAF: "A",
    FT: "1",
  };
  return [
    "##fileformat=VCFv4.2",
    "##GVCFBlock0-1=minGQ=0(inclusive),maxGQ=1(exclusive)",
    ...contigs.map((name) => `##contig=<ID=${name}>`),
    ...Object.entries(numbers).map(([id, n]) =>
      `##FORMAT=<ID=${id},Number=${n},Type=String,Description="x, \\"y\\"">`
    ),
    `#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t${sample}\n`,
  ].join("\n");
}

/**
 * A gVCF in one caller's style, with gaps, long blocks, calls inside blocks and repeated positions.
 */
export function randomGvcf(random, sample) {
  const isStrelka = random.next() < 0.3;
  const other = isStrelka ? "." : pick(random, ["<NON_REF>", "<*>"]);
  const steadiness = pick(random, [0.5, 0.9, 1]);
  const lines = [];
  const sometimes = (old, choices) =>
    old !== undefined && random.next() < steadiness ? old : pick(random, choices);
  for (const [contig, bases] of Object.entries(CONTIGS).filter(() => random.next() < 0.8)) {
    const rows = [];
    let genotype;
    let filter;
    let level;
    for (let start = 1 + random.below(3); start < bases.length - 3;) {
      const end = Math.min(bases.length, start + random.below(pick(random, [1, 4, 12, 60])));
      genotype = sometimes(genotype, ["0/0", "0/0", "0/0", "./.", "0", "0/0/0/0"]);
      filter = sometimes(filter, ["PASS", "PASS", ".", "Low;Bad"]);
      level = sometimes(level, [0, 10, 20, 30]);
      const quality = random.next() > steadiness + 0.08 && random.next() < 0.2
        ? "."
        : level + random.below(10);
      const depth = random.below(40);
      const fields = isStrelka
        ? ["GT:GQX:DP:MIN_DP", `${genotype}:${quality}:${depth + 3}:${depth}`]
        : random.next() < 0.1
        ? ["GT:GQ:DP", `${genotype}:${quality}:${depth}`]
        : [
          "GT:DP:GQ:MIN_DP:PL",
          `${genotype}:${depth + 3}:${quality}:${depth}:0,${
            range(genotype.split("/").length).map(() => random.below(900))
          }`,
        ];
      rows.push([
        start,
        ".",
        bases[start - 1],
        other,
        ".",
        filter,
        end > start || random.next() < 0.5 ? `END=${end}` : ".",
        ...fields,
      ]);
      while (random.next() < 0.15) {
        const at = Math.min(bases.length - 3, pick(random, [start, end, end + 1]));
        const ref = bases.slice(at - 1, at + random.below(3));
        const alt = [
          pick(random, ["TTG", "GA" + ref.slice(1), "*"]),
          "CCCC",
          ...isStrelka ? [] : [other],
        ];
        const call = [
          `GT:AD:VAF:FT`,
          `${pick(random, ["0/1", "2|1", "./1"])}:${range(alt.length + 1)}:${range(alt.length)}:${
            pick(random, [".", "own"])
          }`,
        ];
        rows.push([
          at,
          pick(random, [".", "rs:1"]),
          ref,
          alt,
          "12.50",
          pick(random, [".", "q"]),
          pick(random, [".", "A=1,2;B=x:%3A"]),
          ...call,
        ]);
      }
      start = end + 1 + (random.next() > steadiness ? random.below(3) : 0);
    }
    lines.push(...rows.sort((a, b) => a[0] - b[0]).map((row) => `${contig}\t${row.join("\t")}\n`));
  }
  return header(sample) + lines.join("");
}

export function randomFuseOptions(random) {
  const bands = pick(random, [[], [20], [10, 20, 30]]);
  const options = { bands, threads: 1 };
  if (bands.length > 0 && random.next() < 0.3) options.floor = true;
  if (random.next() < 0.2) options.bandBy = "DP";
  if (random.next() < 0.4) {
    Object.assign(options, { maxLength: pick(random, [1, 7, 50]), reference: FASTA });
  }
  return options;
}
