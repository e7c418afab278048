import { storedName, type Tables } from "../formats/tables/tables.ts";
import { rowNumbers } from "../runtime/collections/sort.ts";
import { formatCount } from "../runtime/errors.ts";
import { warn } from "../runtime/task.ts";
import { Pacer } from "../runtime/threads/pacer.ts";
import { resolveOptions, type SimplifyOptions, switchesOf } from "./options.ts";
import { filterReferenced } from "./simplify/filter.ts";
import { foldRootMutations } from "./simplify/fold_root_mutations.ts";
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
  const { signal, onProgress } = options;
  signal?.throwIfAborted();
  const settings = resolveOptions(tables, options);
  const checked = validate(tables);
  const wasSorted = checked.isSorted;

  // The edges stay where they are, since the algorithm only needs to meet them in order.
  const input = wasSorted ? tables : sortAllButEdges(tables);
  const order = wasSorted
    ? undefined
    : orderByParent(input.edges.columns.parent, input.nodes.columns.time);
  const mergedSites = tables.sites.length - input.sites.length;
  if (mergedSites > 0) {
    const count = formatCount(mergedSites);
    warn(
      options,
      "sitesMerged",
      `${count} sites share a position with another, and were merged into it`,
    );
  }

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
  output.provenances = input.provenances.take(rowNumbers(input.provenances.length));
  if (options.recordProvenance ?? true) addProvenance(output, options, settings.samples.length);
  return { tables: output, nodeMap, wasSorted, mergedSites, skippedEdges: simplifier.edgesSkipped };
}

function addProvenance(tables: Tables, options: SimplifyOptions, samples: number): void {
  const switches = Object.entries(switchesOf(options)).map(([name, on]) => [storedName(name), on]);
  const parameters = { command: "simplify", num_samples: samples, ...Object.fromEntries(switches) };
  const record = JSON.stringify(provenanceRecord(parameters));
  tables.provenances.add({ timestamp: new Date().toISOString(), record });
}
