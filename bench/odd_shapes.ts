/** Inputs on which a careless method does work that grows faster than they do. */
import { readTree, writeTree } from "../mod.ts";
import { coppiceCommand, measure, seconds, table, verdict } from "./measure.ts";

export interface OddShape {
  readonly name: string;
  /** The smaller of the benchmark's two sizes. */
  readonly size: number;
  /** Writes the input into a folder, and returns the command's arguments. */
  prepare(size: number, folder: string): Promise<string[]>;
}

const GROWTH = 10;
const MAX_COST_GROWTH = 15;

const names = (count: number, stem: string = "s"): string[] =>
  Array.from({ length: count }, (_, i) => `${stem}${i}`);

async function write(path: string, text: string): Promise<string> {
  await Deno.writeTextFile(path, text);
  return path;
}

/** `hasMutation` says which samples have a C at each site, where the reference has an A. */
function vcfOf(
  samples: readonly string[],
  sites: number,
  hasMutation: (sample: number, site: number) => boolean,
): string {
  const header = "#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT".split(" ");
  const rows = Array.from({ length: sites }, (_, site) => [
    ...`genome ${site + 1} . A C . . . GT`.split(" "),
    ...samples.map((_, sample) => hasMutation(sample, site) ? "1" : "0"),
  ]);
  const lines = [[...header, ...samples], ...rows].map((row) => `${row.join("\t")}\n`);
  return `##fileformat=VCFv4.2\n${lines.join("")}`;
}

async function starWithSnps(snps: number, folder: string): Promise<string[]> {
  const samples = names(15);
  const vcf = vcfOf(samples, snps, (sample, site) => sample % 5 === site % 5);
  return [
    ...["optimize", "-t", await write(`${folder}/star.nwk`, `(${samples});`)],
    ...["-v", await write(`${folder}/snps.vcf`, vcf), "-o", `${folder}/out.nwk`],
  ];
}

export const ODD_SHAPES: readonly OddShape[] = [
  { name: "a star of 15 samples, by its SNPs", size: 3000, prepare: starWithSnps },
  {
    name: "that star within a radius, which keeps it in the sparse engine",
    size: 3000,
    prepare: async (snps, folder) => [...await starWithSnps(snps, folder), "-r", "30"],
  },
  {
    name: "placing among five haplotypes, by the tree's samples",
    size: 6000,
    async prepare(count, folder): Promise<string[]> {
      const haplotypes = (samples: string[]): string =>
        vcfOf(samples, 5, (sample, site) => sample % 5 === site);
      const old = names(count);
      const clades = [0, 1, 2, 3, 4].map((kind) => `(${old.filter((_, i) => i % 5 === kind)})`);
      const newick = await write(`${folder}/old.nwk`, `(${clades});`);
      const vcf = await write(`${folder}/old.vcf`, haplotypes(old));
      await writeTree(await readTree({ newick, vcf }), `${folder}/old.pb`);
      const added = await write(`${folder}/new.vcf`, haplotypes(names(count / 10, "new")));
      return ["place", "-i", `${folder}/old.pb`, "-v", added, "-o", `${folder}/out.pb`];
    },
  },
  {
    name: "the consensus of a ladder, by its leaves",
    size: 10_000,
    async prepare(leaves, folder): Promise<string[]> {
      const ladder = `${"(".repeat(leaves - 1)}first${
        names(leaves - 1).map((name) => `,${name})`).join("")
      };`;
      return ["consensus", await write(`${folder}/ladder.nwk`, ladder), "-o", `${folder}/out.nwk`];
    },
  },
];

export async function oddShapes(folder: string): Promise<void> {
  const row = table(
    `Odd shapes, at ${GROWTH} times their size`,
    ...["Shape", "Size", "Time", "Larger", "Growth", "MiB", "Larger", "Growth"],
  );
  const growth = (times: number): string =>
    `${times.toFixed(1)}×, ${verdict(!(times > MAX_COST_GROWTH))}`;
  for (const { name, size, prepare } of ODD_SHAPES) {
    const small = await measure(coppiceCommand(...await prepare(size, folder)));
    const large = await measure(coppiceCommand(...await prepare(size * GROWTH, folder)));
    row(
      ...[name, size, seconds(small), seconds(large), growth(large.seconds / small.seconds)],
      ...[small.memory, large.memory, growth(large.memory / small.memory)],
    );
  }
}
