import { arraysOfTables } from "../formats/tables/arrays.ts";
import { writeTreesFile } from "../formats/tables/kastore.ts";
import { allTables, TABLE_NAMES, type Tables, withParts } from "../formats/tables/tables.ts";
import { formatTextTable } from "../formats/tables/text.ts";
import { rowNumbers } from "../runtime/collections/sort.ts";
import { UsageError } from "../runtime/errors.ts";
import { encodeText } from "../runtime/io/chunks.ts";
import {
  type Destination,
  hasExtension,
  isDestination,
  pathOf,
} from "../runtime/io/destination.ts";
import { type Output, writeOutputs } from "../runtime/io/output.ts";
import { checkOptions, oneOf } from "../runtime/options.ts";
import { type TaskOptions, warn } from "../runtime/task.ts";
import { computeMutationParents, nodeTimes } from "./simplify/mutation_parents.ts";
import { provenanceRecord } from "./simplify/provenance.ts";
import { indexEdges, sortedEdgeRows } from "./sort/edge_order.ts";
import { withoutImpossibleParents } from "./sort/impossible_parents.ts";
import { sortAllButEdges } from "./sort/sort_tables.ts";
import { validate } from "./sort/validate.ts";

/** Options of {@linkcode writeTables}. */
export interface WriteTablesOptions extends Omit<TaskOptions, "onProgress"> {
  /**
   * tskit's own format, tszip's, or a text file per table: `out.txt` gives `out.nodes.txt` and so
   * on. Default: `tsz` or `text` if the name ends in `.tsz` or `.txt`, and otherwise `trees`.
   */
  format?: "trees" | "tsz" | "text";
}

type TableFormat = NonNullable<WriteTablesOptions["format"]>;

const TEXT_EXTENSION = /\.(?:txt|tsv)(?:\.gz)?$/i;

/**
 * Writes a file that tskit loads: the tables checked, sorted if need be, and indexed.
 *
 * @example
 * ```ts
 * import { readTables, writeTables } from "@coppice/coppice/simplify";
 *
 * const tables = await readTables("examples/population.trees");
 * const path = await Deno.makeTempFile({ suffix: ".tsz" });
 * await writeTables(tables, path);
 * console.log((await readTables(path)).edges.length === tables.edges.length); // true
 * await Deno.remove(path);
 * ```
 */
export function writeTables(
  tables: Tables,
  destination: Destination,
  options?: WriteTablesOptions,
): Promise<void>;
/** Without a destination, it returns the bytes of a `.trees` or `.tsz` file as a stream. */
export function writeTables(
  tables: Tables,
  options?: WriteTablesOptions,
): ReadableStream<Uint8Array>;
export function writeTables(
  tables: Tables,
  target: Destination | WriteTablesOptions = {},
  options: WriteTablesOptions = {},
): Promise<void> | ReadableStream<Uint8Array> {
  if (isDestination(target)) return writeTo(target, tables, options);
  checkOptions(target, { format: oneOf(["trees", "tsz"]) });
  return ReadableStream.from(encodeTables(inTskitOrder(tables), target.format ?? "trees"));
}

async function writeTo(
  destination: Destination,
  tables: Tables,
  options: WriteTablesOptions,
): Promise<void> {
  checkOptions(options, { format: oneOf(["trees", "tsz", "text"]) });
  await writeOutputs(tableOutputs(inTskitOrder(tables), destination, options), options.signal);
}

/** The files that a destination stands for: itself, or for text, one per table. */
export function planTableFiles(
  destination: Destination,
  format: TableFormat = formatOf(destination),
): Pick<Output, "destination" | "format">[] {
  if (format !== "text") return [{ destination, format: format === "tsz" ? "tszip" : undefined }];
  if (!hasExtension(destination, TEXT_EXTENSION)) {
    throw new UsageError(
      "text tables are several files, and need a path that ends in .txt or .tsv",
    );
  }
  return TABLE_NAMES.map((name) => ({
    destination: pathOf(destination)!.replace(TEXT_EXTENSION, `.${name}$&`),
  }));
}

/** Those files with their content, for tables that are known to be valid and sorted. */
export function tableOutputs(
  tables: Tables,
  destination: Destination,
  options: WriteTablesOptions,
): Output[] {
  const { format = formatOf(destination) } = options;
  const files = planTableFiles(destination, format);
  if (format !== "text") return [{ ...files[0], chunks: encodeTables(tables, format) }];
  warnOfLosses(tables, options);
  return allTables(tables).map((table, i) => ({
    ...files[i],
    chunks: encodeText(formatTextTable(table)),
  }));
}

function formatOf(destination: Destination): TableFormat {
  if (hasExtension(destination, TEXT_EXTENSION)) return "text";
  return hasExtension(destination, /\.tsz(?:\.gz)?$/i) ? "tsz" : "trees";
}

async function* encodeTables(tables: Tables, format: TableFormat): AsyncGenerator<Uint8Array> {
  const arrays = arraysOfTables(tables, indexEdges(tables));
  if (format === "trees") return yield* writeTreesFile(arrays);
  const { writeTsz } = await import("../formats/tables/tsz.ts");
  yield await writeTsz(arrays, provenanceRecord({ variants_only: false }));
}

function warnOfLosses(tables: Tables, options: WriteTablesOptions): void {
  const isLost = {
    "the sequence length": !tables.edges.columns.right.includes(tables.sequenceLength),
    "schemas": tables.metadataSchema || allTables(tables).some((table) => table.metadataSchema),
    "top-level metadata": tables.metadata.length > 0,
    "time units": tables.timeUnits !== "unknown",
    "the reference sequence": tables.referenceSequence,
  };
  const lost = Object.entries(isLost).filter(([, isThere]) => isThere).map(([part]) => part);
  if (lost.length > 0) warn(options, "partsNotKept", `text tables cannot hold ${lost.join(", ")}`);
}

/** The tables checked, sorted, and with true mutation parents. The input is left as it is. */
export function inTskitOrder(given: Tables): Tables {
  const tables = withoutImpossibleParents(given);
  const { isSorted } = validate(tables);
  const output = isSorted ? withParts(tables, {}) : sortAllButEdges(tables);
  if (!isSorted) output.edges = tables.edges.take(sortedEdgeRows(tables));
  output.mutations = output.mutations.take(rowNumbers(output.mutations.length));
  computeMutationParents(output, nodeTimes(output));
  return output;
}
