import { rowOf } from "../formats/tables/table.ts";
import type { Tables } from "../formats/tables/tables.ts";
import { InputError, quote, quoteSome } from "../runtime/errors.ts";
import { flaggedSamples } from "./options.ts";

/** The IDs in a list such as `4,8,15-20`, each below `count`. `place` starts an error's message. */
export function parseIds(text: string, count: number, kind: string, place: string): number[] {
  return text.split(/[\s,;]+/).filter(Boolean).flatMap((word) => {
    const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(word.replace(/^"(.*)"$/, "$1")) ?? [];
    if (!(+first <= +last)) {
      throw new InputError(`${place}: ${quote(word)} is not an ID or a range such as 0-9.`);
    }
    if (+last >= count) {
      throw new InputError(`${place}: ${last} is not one of the ${count} ${kind}.`);
    }
    return Array.from({ length: +last - +first + 1 }, (_, i) => +first + i);
  });
}

/** The flagged samples of populations, given by ID or by the `name` in their JSON metadata. */
export function samplesOfPopulations(tables: Tables, wanted: readonly string[]): number[] {
  const { metadata, metadataOffset } = tables.populations.columns,
    { population } = tables.nodes.columns;
  const names = Array.from({ length: tables.populations.length }, (_, id) => {
    try {
      return String(
        JSON.parse(new TextDecoder().decode(rowOf(metadata, metadataOffset, id))).name ?? id,
      );
    } catch {
      return String(id);
    }
  });
  const samplesOf = Map.groupBy(flaggedSamples(tables), (node) => population[node]);
  return wanted.flatMap((word) => {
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

/** All nodes of individuals, in the individuals' order. */
export function nodesOfIndividuals(tables: Tables, ids: readonly number[]): number[] {
  const nodesOf = new Map(ids.map((id) => [id, [] as number[]]));
  tables.nodes.columns.individual.forEach((id, node) => nodesOf.get(id)?.push(node));
  return ids.flatMap((id) => {
    if (nodesOf.get(id)!.length === 0) throw new InputError(`individual ${id} has no nodes.`);
    return nodesOf.get(id)!;
  });
}
