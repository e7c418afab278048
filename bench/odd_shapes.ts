/** Inputs on which a careless method does work that grows faster than they do. */
import { Random } from "../core/runtime/random.ts";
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

/** The sample that passed the infection on to another, or -1. It is an earlier one. */
type Contact = (sample: number, random: Random) => number;
const anyEarlier: Contact = (sample, random) => sample === 0 ? -1 : random.below(sample);

/** Flags for a MAPLE file and its reference, given the sites at which each sample has a C. */
async function mapleFlags(
  folder: string,
  samples: readonly string[],
  sitesOf: readonly (readonly number[])[],
): Promise<string[]> {
  const length = sitesOf.reduce((last, sites) => Math.max(last, ...sites), 0) + 1;
  const records = samples.map((name, sample) =>
    `>${name}\n${sitesOf[sample].map((site) => `c\t${site + 1}\n`).join("")}`
  );
  return [
    ...["-D", await write(`${folder}/samples.maple`, records.join(""))],
    ...["-R", await write(`${folder}/reference.fa`, `>genome\n${"A".repeat(length)}\n`)],
  ];
}

/** Each sample has its contact's mutations, one that it passes on, and some that it does not. */
function outbreakSites(count: number, contactOf: Contact, unshared: number): number[][] {
  const random = new Random(1);
  const passedOn: number[][] = [];
  return Array.from({ length: count }, (_, sample) => {
    const first = sample * (1 + unshared);
    passedOn.push([...passedOn[contactOf(sample, random)] ?? [], first]);
    return [...passedOn[sample], ...Array.from({ length: unshared }, (_, i) => first + 1 + i)];
  });
}

function ladderOf([first, ...others]: readonly string[]): string {
  return `${"(".repeat(others.length)}${first}${others.map((name) => `,${name})`).join("")};`;
}

function balancedTreeOf(leaves: readonly string[]): string {
  while (leaves.length > 1) {
    const level = leaves;
    leaves = Array.from(
      { length: Math.ceil(level.length / 2) },
      (_, pair) => `(${level.slice(2 * pair, 2 * pair + 2)})`,
    );
  }
  return `${leaves[0]};`;
}

function poorStart(name: string, newickOf: (samples: string[]) => string): OddShape {
  return {
    name: `${name} as the start tree, by its samples`,
    size: 3000,
    async prepare(count, folder): Promise<string[]> {
      const samples = names(count);
      // With so many sites, even the smallest size stays in the sparse engine.
      const genotypes = await mapleFlags(folder, samples, outbreakSites(count, anyEarlier, 6));
      const start = await write(`${folder}/start.nwk`, newickOf(samples));
      return ["optimize", "-t", start, ...genotypes, "-o", `${folder}/out.pb`];
    },
  };
}

async function placeOnPair(folder: string, sitesOf: number[][]): Promise<string[]> {
  const old = names(2);
  const vcf = await write(`${folder}/old.vcf`, vcfOf(old, 1, (sample) => sample === 0));
  const newick = await write(`${folder}/old.nwk`, `(${old});`);
  await writeTree(await readTree({ newick, vcf }), `${folder}/old.pb`);
  const added = await mapleFlags(folder, names(sitesOf.length, "new"), sitesOf);
  return ["place", "-i", `${folder}/old.pb`, ...added, "-o", `${folder}/out.pb`];
}

export const ODD_SHAPES: readonly OddShape[] = [
  { name: "a star of 15 samples, by its SNPs", size: 3000, prepare: starWithSnps },
  {
    name: "that star within a radius, which keeps it in the sparse engine",
    size: 3000,
    prepare: async (snps, folder) => [...await starWithSnps(snps, folder), "-r", "30"],
  },
  poorStart("a star", (samples) => `(${samples});`),
  poorStart("a ladder", ladderOf),
  poorStart("a random tree", balancedTreeOf),
  {
    name: "building from five haplotypes, by the samples",
    size: 6000,
    async prepare(count, folder): Promise<string[]> {
      const sitesOf = Array.from({ length: count }, (_, sample) => [sample % 5, 1000 + sample % 5]);
      const genotypes = await mapleFlags(folder, names(count), sitesOf);
      return ["optimize", ...genotypes, "-r", "30", "-o", `${folder}/out.pb`];
    },
  },
  {
    name: "placing a whole outbreak on a tree of two, by the new samples",
    size: 3000,
    prepare: (count, folder) => placeOnPair(folder, outbreakSites(count, anyEarlier, 1)),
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
      const ladder = ladderOf(names(leaves));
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
