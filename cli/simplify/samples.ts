import { expectFormat } from "../../core/formats/detect.ts";
import type { Tables } from "../../core/formats/tables/tables.ts";
import { InputError, quote } from "../../core/runtime/errors.ts";
import { openInput } from "../../core/runtime/io/input.ts";
import { forEachTextLine } from "../../core/runtime/io/lines.ts";
import { flaggedSamples } from "../../core/treeseq/internal.ts";
import { nodesOfIndividuals, samplesOfPopulations } from "../../core/treeseq/mod.ts";

export interface SampleFlags {
  samples?: string[];
  samplesFile?: string;
  population?: string[];
  individual?: string[];
}

/**
 * The list, then the file, then populations, then individuals. Without any, the flagged samples.
 */
export async function chooseSamples(tables: Tables, flags: SampleFlags): Promise<number[]> {
  const { samples, samplesFile, population, individual } = flags;
  if (!(samples || samplesFile || population || individual)) {
    const flagged = flaggedSamples(tables);
    if (flagged.length > 0) return flagged;
    throw new InputError("no node is flagged as a sample. Give --samples.");
  }

  const lists: number[][] = [];
  if (samples) lists.push(parseIds(samples.join(), tables.nodes, "--samples"));
  if (samplesFile) lists.push(await readIds(samplesFile, tables.nodes));
  if (population) lists.push(samplesOfPopulations(tables, population.join().split(",")));
  if (individual) {
    lists.push(
      nodesOfIndividuals(tables, parseIds(individual.join(), tables.individuals, "--individual")),
    );
  }
  const chosen = lists.flat();
  if (chosen.length > 0) return chosen;
  throw new InputError("the list of samples is empty.");
}

/** The table whose rows some IDs name. */
type IdRange = Pick<Tables["nodes"], "name" | "length">;

async function readIds(path: string, table: IdRange): Promise<number[]> {
  using input = await openInput(path, "the samples");
  // Two IDs on the first line look like the start of a PHYLIP file.
  expectFormat(input, "a list of node IDs", "phylip");
  const lists: number[][] = [];
  await forEachTextLine(input, (text, line) => {
    lists.push(parseIds(text.replace(/#.*/, ""), table, `${input.name} line ${line}`));
  });
  return lists.flat();
}

/** The IDs in a list such as `4,8,15-20`. `place` starts an error's message. */
function parseIds(text: string, { name, length }: IdRange, place: string): number[] {
  return text.split(/[\s,;]+/).filter(Boolean).flatMap((word) => {
    const match = /^(\d+)(?:-(\d+))?$/.exec(word.replace(/^"(.*)"$/, "$1"));
    const first = Number(match?.[1]);
    const last = Number(match?.[2] ?? first);
    if (!match || first > last) {
      throw new InputError(`${place}: ${quote(word)} is not an ID or a range such as 0-9.`);
    }
    if (last >= length) {
      throw new InputError(`${place}: ${last} is not one of the ${length} ${name}.`);
    }
    return Array.from({ length: last - first + 1 }, (_, i) => first + i);
  });
}
