import { storedName, type Tables, withParts } from "../formats/tables/tables.ts";
import { rowNumbers } from "../runtime/collections/sort.ts";
import { Pacer } from "../runtime/threads/worker_pool.ts";
import { resolveOptions, type SimplifyOptions, switchesOf } from "./options.ts";
import { filterReferenced } from "./simplify/filter.ts";
import { carryMigrations } from "./simplify/migrations.ts";
import { carryMutations, foldRootMutations } from "./simplify/mutation_parents.ts";
import { provenanceRecord } from "./simplify/provenance.ts";
import { Simplifier } from "./simplify/simplifier.ts";
import { orderByParent } from "./sort/edge_order.ts";
import { sortAllButEdges } from "./sort/sort_tables.ts";
import { validate } from "./sort/validate.ts";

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
  options.signal?.throwIfAborted();
  const settings = resolveOptions(tables, options),
    checked = validate(tables),
    wasSorted = checked.isSorted;
  const input = wasSorted ? tables : sortAllButEdges(tables);
  const order = wasSorted
    ? undefined
    : orderByParent(input.edges.columns.parent, input.nodes.columns.time);

  const simplifier = new Simplifier(input, settings, checked, order),
    { output: genealogy, passengers } = simplifier;
  for (const pacer = new Pacer(); simplifier.edgesDone < input.edges.length;) {
    simplifier.advance(EDGES_PER_STEP);
    options.onProgress?.({ done: simplifier.edgesDone / input.edges.length });
    if (pacer.isDue()) await pacer.yieldToEventLoop();
    options.signal?.throwIfAborted();
  }
  const youngestRoot = passengers.addRoots(genealogy), { nodeMap } = genealogy;

  const output = withParts(input, { ...genealogy.finish(youngestRoot), source: undefined });
  carryMutations(input, output, passengers.mutationNode);
  if (settings.foldRootMutations) {
    foldRootMutations(
      output,
      settings.samples.map((id) => nodeMap[id]),
    );
  }
  output.migrations = carryMigrations(input, output, passengers.migrations, genealogy);
  filterReferenced(output, settings);
  output.provenances = input.provenances.take(rowNumbers(input.provenances.length));
  if (options.recordProvenance ?? true) addProvenance(output, options, settings.samples.length);
  const mergedSites = tables.sites.length - input.sites.length;
  return { tables: output, nodeMap, wasSorted, mergedSites, skippedEdges: simplifier.edgesSkipped };
}

function addProvenance(tables: Tables, options: SimplifyOptions, samples: number): void {
  const switches = Object.entries(switchesOf(options)).map(([name, on]) => [storedName(name), on]);
  const parameters = { command: "simplify", num_samples: samples, ...Object.fromEntries(switches) };
  const record = JSON.stringify(provenanceRecord(parameters));
  tables.provenances.add({ timestamp: new Date().toISOString(), record });
}
