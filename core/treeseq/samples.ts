import { IS_SAMPLE, jsonMetadata, type Tables } from "../formats/tables/tables.ts";
import { InputError, quote, quoteSome } from "../runtime/errors.ts";

/** The nodes whose history is wanted. */
export interface SampleSet {
  readonly samples: Int32Array;
  /** Per node, 1 if it is one of `samples`. */
  readonly isSample: Uint8Array;
}

export function resolveSamples(
  tables: Tables,
  samples: ArrayLike<number> = flaggedSamples(tables),
): SampleSet {
  const count = tables.nodes.length;
  const isSample = new Uint8Array(count);
  for (let row = 0; row < samples.length; row++) {
    const node = samples[row];
    if (!Number.isInteger(node) || isSample[node] !== 0) {
      const problem = isSample[node] ? "is given twice" : `is not one of the ${count} nodes`;
      throw new InputError(`samples row ${row}: node ${node} ${problem}.`);
    }
    isSample[node] = 1;
  }
  return { samples: new Int32Array(samples), isSample };
}

/**
 * The flagged samples of populations, given by ID or by the `name` in their JSON metadata.
 *
 * @example
 * ```ts
 * import { samplesOfPopulations, Tables } from "@coppice/coppice/simplify";
 *
 * const tables = new Tables(100);
 * const population = tables.populations.add({});
 * tables.nodes.add({ flags: 1, time: 0, population });
 * console.log(samplesOfPopulations(tables, [population])); // [0]
 * ```
 */
export function samplesOfPopulations(
  tables: Tables,
  wanted: readonly (string | number)[],
): number[] {
  const { population } = tables.nodes.columns;
  const names = Array.from(
    { length: tables.populations.length },
    (_, id) => String(jsonMetadata(tables.populations, id).name ?? id),
  );
  const samplesOf = Map.groupBy(flaggedSamples(tables), (node) => population[node]);
  return wanted.map(String).flatMap((word) => {
    const id = /^\d+$/.test(word) && +word < names.length ? +word : names.indexOf(word);
    if (id < 0) {
      throw new InputError(
        `there is no population ${quote(word)}; there are ${quoteSome(names, 30) || "none"}.`,
      );
    }
    if (!samplesOf.has(id)) throw new InputError(`population ${quote(word)} has no samples.`);
    return samplesOf.get(id)!;
  });
}

/**
 * All nodes of individuals, in the individuals' order.
 *
 * @example
 * ```ts
 * import { nodesOfIndividuals, readTables } from "@coppice/coppice/simplify";
 *
 * const tables = await readTables("examples/population.trees");
 * console.log(nodesOfIndividuals(tables, [0, 1]));
 * ```
 */
export function nodesOfIndividuals(tables: Tables, ids: readonly number[]): number[] {
  const nodesOf = new Map(ids.map((id) => [id, [] as number[]]));
  tables.nodes.columns.individual.forEach((id, node) => nodesOf.get(id)?.push(node));
  return ids.flatMap((id) => {
    if (nodesOf.get(id)!.length === 0) throw new InputError(`individual ${id} has no nodes.`);
    return nodesOf.get(id)!;
  });
}

export function flaggedSamples({ nodes }: Pick<Tables, "nodes">): number[] {
  const { flags } = nodes.columns;
  const samples: number[] = [];
  for (let node = 0; node < flags.length; node++) if (flags[node] & IS_SAMPLE) samples.push(node);
  return samples;
}
