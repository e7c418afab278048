import { storedName, type Tables } from "../formats/tables/tables.ts";
import { rowNumbers } from "../runtime/collections/sort.ts";
import { warn } from "../runtime/task.ts";
import { Pacer } from "../runtime/threads/pacer.ts";
import { positionRule } from "./export/positions.ts";
import { trimEnds } from "./intervals.ts";
import { resolveOptions, type SimplifyOptions, switchesOf } from "./options.ts";
import { prepareTables } from "./prepare.ts";
import { filterReferenced } from "./simplify/filter.ts";
import { foldRootMutations } from "./simplify/fold_root_mutations.ts";
import { provenanceRecord } from "./simplify/provenance.ts";
import { Simplifier } from "./simplify/simplifier.ts";

const EDGES_PER_STEP = 1 << 15;

/** What {@linkcode simplify} returns. */
export interface Simplified {
  /** The simplified tables, sorted. */
  readonly tables: Tables;
  /** Per input node, its ID in `tables`, or -1. */
  readonly nodeMap: Int32Array;
  /** Whether the input was in the order that tskit requires. */
  readonly wasSorted: boolean;
  /** How many sites were merged into an earlier one at the same position. */
  readonly mergedSites: number;
  /** How many edges were not followed, because every tree had its root by then. */
  readonly skippedEdges: number;
}

/**
 * Reduces tables, sorted or not, to the history of some nodes. The input is left as it is.
 *
 * @example
 * ```ts
 * import { readTables, simplify } from "@coppice/coppice/simplify";
 *
 * const input = await readTables("examples/population.trees");
 * const { tables, nodeMap } = await simplify(input, { samples: [4, 8, 15] });
 * console.log(tables.edges.length, nodeMap[15]); // node 15 is now node 2
 * ```
 */
export async function simplify(tables: Tables, options: SimplifyOptions = {}): Promise<Simplified> {
  const { signal, onProgress } = options;
  signal?.throwIfAborted();
  const settings = resolveOptions(tables, options);
  const { input, checked, order, wasSorted, mergedSites } = prepareTables(tables, options);

  const simplifier = new Simplifier(input, settings, checked, order);
  const pacer = new Pacer();
  while (simplifier.edgesDone < input.edges.length) {
    simplifier.advance(EDGES_PER_STEP);
    onProgress?.({ stage: "simplifying", done: simplifier.edgesDone / input.edges.length });
    if (pacer.isDue()) await pacer.yieldToEventLoop();
    signal?.throwIfAborted();
  }

  const { tables: output, nodeMap } = simplifier.finish();
  if (settings.foldRootMutations) {
    foldRootMutations(
      output,
      settings.samples.map((id) => nodeMap[id]),
    );
  }
  filterReferenced(output, settings);
  if (options.trim) trim(output, options.trim, options);
  output.provenances = input.provenances.take(rowNumbers(input.provenances.length));
  if (options.recordProvenance ?? true) addProvenance(output, options, settings.samples.length);
  return { tables: output, nodeMap, wasSorted, mergedSites, skippedEdges: simplifier.edgesSkipped };
}

function trim(
  tables: Tables,
  ends: NonNullable<SimplifyOptions["trim"]>,
  options: SimplifyOptions,
): void {
  const isInferred = positionRule(tables).positions === "unshifted";
  const shift = trimEnds(tables, ends);
  if (shift > 0 && isInferred) {
    warn(
      options,
      "coordinatesShifted",
      `trimming took ${shift} off all coordinates, which are now no longer the genome's`,
    );
  }
}

function addProvenance(tables: Tables, options: SimplifyOptions, samples: number): void {
  const switches = Object.entries(switchesOf(options)).map(([name, on]) => [storedName(name), on]);
  const { keepIntervals, deleteIntervals, trim, dropEdgeMetadata } = options;
  const edits = Object.entries({ keepIntervals, deleteIntervals, trim, dropEdgeMetadata })
    .map(([name, value]) => [storedName(name), value]);
  const parameters = {
    command: "simplify",
    num_samples: samples,
    ...Object.fromEntries([...switches, ...edits]),
  };
  const record = JSON.stringify(provenanceRecord(parameters));
  tables.provenances.add({ timestamp: new Date().toISOString(), record });
}
