/** Simulates the worked example's population: `population.ts OUT.trees OUT.fa`. */
import { examplePopulation } from "../../bench/example_population.ts";
import { writeTables } from "../../mod.ts";

const [trees, fasta] = Deno.args;
const tables = await examplePopulation();
await Deno.writeFile(trees, writeTables(tables));
await Deno.writeTextFile(
  fasta,
  `>1\n${new TextDecoder().decode(tables.referenceSequence!.data)}\n`,
);
