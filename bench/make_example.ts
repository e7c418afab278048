/** Writes the files in `examples/`: `deno run -A bench/make_example.ts`. */
import { SET_LETTERS } from "../core/formats/bases.ts";
import { formatNewick } from "../core/formats/newick/write.ts";
import { columnLine } from "../core/formats/vcf/header.ts";
import { simulateOutbreak } from "../core/parsimony/io/simulate_outbreak.ts";
import { ownSet, siteOf } from "../core/parsimony/model/changes.ts";
import { mutationsOf } from "../core/parsimony/model/tree.ts";
import { Random } from "../core/runtime/random.ts";
import { writeTables } from "../core/treeseq/write_tables.ts";
import { examplePopulation } from "./example_population.ts";
import { generateGvcf, randomBases } from "./generate_gvcf.ts";

const tree = simulateOutbreak({ tips: 120, genomeLength: 1500, misplaced: 0.3 });
const { parent, reference, changeStart, changes } = mutationsOf(tree).states;
const random = new Random(1);

const genomes: Uint8Array[] = [];
parent.forEach((above, node) => {
  genomes.push((genomes[above] ?? reference).slice());
  for (const change of changes.subarray(changeStart[node], changeStart[node + 1])) {
    genomes[node][siteOf(change)] = ownSet(change);
  }
});

// A third of the samples have a run of missing calls.
const samples = tree.names.flatMap((name, node) => {
  const gap = random.next() < 1 / 3 ? random.below(reference.length) : reference.length;
  return name ? [{ name, genome: genomes[node].fill(0, gap, gap + 6) }] : [];
});

type Genome = { name: string; genome: Uint8Array };

function vcfLines(samples: readonly Genome[], keepsSite: (alts: string[]) => boolean): string[] {
  const records = Array.from(reference).flatMap((ref, site) => {
    const alleles = [...new Set([ref, ...samples.map(({ genome }) => genome[site] || ref)])];
    const [REF, ...alts] = alleles.map((set) => SET_LETTERS[set]);
    const calls = samples.map(({ genome }) => genome[site] ? alleles.indexOf(genome[site]) : ".");
    const fixed = ["genome", tree.positions[site], ".", REF, alts.join(",") || ".", ".", ".", "."];
    return keepsSite(alts) ? [[...fixed, "GT", ...calls].join("\t")] : [];
  });
  return [
    "##fileformat=VCFv4.2",
    "##source=a simulation by coppice's bench/make_example.ts",
    "##contig=<ID=genome,length=1500>",
    '##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">',
    columnLine(samples.map(({ name }) => name)),
    ...records,
  ];
}

// Five later samples: each descends from an earlier one, with up to two further mutations.
const later = Array.from({ length: 5 }, (_, i): Genome => {
  const genome = samples[random.below(samples.length)].genome.slice();
  for (let mutations = i % 3; mutations > 0; mutations--) {
    const site = random.below(reference.length);
    genome[site] = reference[site] === 8 ? 1 : reference[site] * 2;
  }
  return { name: `new_${i + 1}`, genome };
});

const save = (name: string, lines: string[]): Promise<void> =>
  Deno.writeTextFile(new URL(`../examples/${name}`, import.meta.url), `${lines.join("\n")}\n`);
await save("outbreak.vcf", vcfLines(samples, () => true));
await save("outbreak.new.vcf", vcfLines(later, (alts) => alts.length > 0));
await save("outbreak.nwk", [[...formatNewick(parent, (node) => tree.names[node])].join("")]);
await Deno.writeFile(
  new URL("../examples/population.trees", import.meta.url),
  writeTables(await examplePopulation()),
);

const genome = randomBases(6000, 3);
await save("reference.fa", [">chr1", ...genome.match(/.{1,60}/g)!]);
for (const seed of [1, 2, 3]) {
  await save(`sample${seed}.g.vcf`, generateGvcf(`sample${seed}`, genome, seed));
}
