import type { Tables } from "../core/formats/tables/tables.ts";
import { Random } from "../core/runtime/random.ts";
import { simplify } from "../core/treeseq/simplify.ts";
import { wrightFisher } from "./wright_fisher.ts";

const GENOMES = 40;
const GENERATIONS = 400;
const LENGTH = 2000;
const CROSSOVER_RATE = 0.05;
const SITES = 1500;

/** Twenty diploid individuals, with a reference sequence and mutations of its bases. */
export async function examplePopulation(): Promise<Tables> {
  const random = new Random(2);
  const tables = wrightFisher(GENOMES, GENERATIONS);
  const { left, right, parent } = tables.edges.columns;
  for (let row = 0; row < left.length; row += 2) {
    const crossover = 1 + Math.floor(right[row] * (LENGTH - 1));
    right[row] = crossover;
    left[row + 1] = crossover;
    right[row + 1] = LENGTH;
    if (random.next() >= CROSSOVER_RATE) parent[row + 1] = parent[row];
  }
  tables.sequenceLength = LENGTH;
  tables.timeUnits = "generations";
  const bases = Array.from({ length: LENGTH }, () => random.below(4));
  const data = new TextEncoder().encode(bases.map((base) => "ACGT"[base]).join(""));
  tables.referenceSequence = { data, url: "", metadata: new Uint8Array(0), metadataSchema: "" };
  for (let i = 0; i < SITES; i++) {
    const position = random.below(LENGTH);
    const base = bases[position];
    const site = tables.sites.add({ position, ancestralState: "ACGT"[base] });
    const derivedState = "ACGT"[(base + 1 + random.below(3)) % 4];
    tables.mutations.add({ site, node: random.below(tables.nodes.length), derivedState });
  }
  const { individual } = tables.nodes.columns;
  for (let node = individual.length - GENOMES; node < individual.length; node += 2) {
    individual.fill(tables.individuals.add({}), node, node + 2);
  }
  return (await simplify(tables, { recordProvenance: false })).tables;
}
