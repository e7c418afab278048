import { detectFormat, expectFormat } from "../formats/detect.ts";
import { type Arrays, arraysOfTables, tablesFromArrays } from "../formats/tables/arrays.ts";
import { isKastore, readTreesFile, writeTreesFile } from "../formats/tables/kastore.ts";
import { gather } from "../formats/tables/table.ts";
import { type TableName, Tables, withParts } from "../formats/tables/tables.ts";
import { readTextTable } from "../formats/tables/text.ts";
import { rowNumbers } from "../runtime/collections/sort.ts";
import { InputError, quoteSome, UsageError } from "../runtime/errors.ts";
import { type DataSource, type Input, listOf, readAll, withInput } from "../runtime/io/input.ts";
import { openSeekable, readSome, seekableBytes } from "../runtime/io/seekable.ts";
import { linkMutations } from "./simplify/mutation_parents.ts";
import { provenanceRecord } from "./simplify/provenance.ts";
import { indexEdges, sortedEdgeRows } from "./sort/edge_order.ts";
import { sortAllButEdges } from "./sort/sort_tables.ts";
import { validate } from "./sort/validate.ts";

/** Options of {@linkcode readTables}. */
export interface ReadTablesOptions {
  /** For text tables, which do not hold it. Default: the greatest right end of an edge. */
  sequenceLength?: number;
  /** Stops the reading, with the signal's reason. */
  signal?: AbortSignal;
  /** Told of parts of a file that are not kept. */
  onWarning?: (message: string) => void;
}

/** Options of {@linkcode writeTables}. */
export interface WriteTablesOptions {
  /** tskit's own format, which is the default, or tszip's. */
  format?: "trees" | "tsz";
}

/**
 * Reads a `.trees` or `.tsz` file, or text tables: a source for each, known by its header.
 *
 * @example
 * ```ts
 * import { readTables } from "@coppice/coppice/simplify";
 *
 * const tables = await readTables("examples/population.trees");
 * console.log(tables.nodes.length, tables.sequenceLength);
 * ```
 */
export async function readTables(
  sources: DataSource | readonly DataSource[],
  options: ReadTablesOptions = {},
): Promise<Tables> {
  const list = listOf(sources);
  const fromArrays = (name: string, arrays: Arrays): Tables => {
    if (list.length > 1 || options.sequenceLength !== undefined) {
      throw new UsageError(`${name} is a whole tree sequence: give no other input and no length`);
    }
    const tables = tablesFromArrays(name, arrays), unknown = [...arrays.keys()];
    if (unknown.length > 0) options.onWarning?.(`${name}: ${quoteSome(unknown)} will not be kept`);
    return tables;
  };
  const text = new Tables(0), sourceOf = new Map<TableName, string>();
  const read = async (input: Input): Promise<Tables | undefined> => {
    const { name } = input;
    if (isKastore(input.head)) {
      return fromArrays(name, readTreesFile(seekableBytes(name, await readAll(input))));
    }
    if (detectFormat(input) === "zip") {
      const { readTsz } = await import("../formats/tables/tsz.ts");
      return fromArrays(name, await readTsz(name, await readAll(input)));
    }
    expectFormat(input, "a tree sequence");
    const table = await readTextTable(input, text), earlier = sourceOf.get(table);
    if (earlier) throw new InputError(`${earlier} and ${name} both hold ${table}. Give one.`);
    sourceOf.set(table, name);
  };
  for (const source of list) {
    // A plain file goes straight into the columns, with no second copy in memory.
    using file = openSeekable(source);
    const whole = file && isKastore(readSome(file, 0, 8))
      ? fromArrays(file.name, readTreesFile(file))
      : await withInput(source, "the tree sequence", read, options);
    if (whole) return whole;
  }
  return completeText(text, sourceOf, options);
}

/**
 * The bytes of a file that tskit loads: the tables checked, sorted if need be, and indexed.
 *
 * @example
 * ```ts
 * import { readTables, writeTables } from "@coppice/coppice/simplify";
 *
 * const tables = await readTables("examples/population.trees");
 * const bytes = await new Response(writeTables(tables, { format: "tsz" })).bytes();
 * console.log((await readTables(bytes)).edges.length === tables.edges.length); // true
 * ```
 */
export function writeTables(
  tables: Tables,
  { format = "trees" }: WriteTablesOptions = {},
): ReadableStream<Uint8Array> {
  if (format !== "trees" && format !== "tsz") {
    throw new UsageError('the format is "trees" or "tsz"');
  }
  const sorted = validate(tables).isSorted;
  const output = sorted ? withParts(tables, {}) : sortAllButEdges(tables);
  if (!sorted) output.edges = tables.edges.take(sortedEdgeRows(tables));
  output.mutations = output.mutations.take(rowNumbers(output.mutations.length));
  const { node } = output.mutations.columns;
  linkMutations(output, gather(tables.nodes.columns.time, node, new Float64Array(node.length)));
  return ReadableStream.from(encodeTables(output, format));
}

/** Like `writeTables`, for tables that are known to be valid and sorted. */
export async function* encodeTables(
  tables: Tables,
  format: "trees" | "tsz",
): AsyncGenerator<Uint8Array> {
  const arrays = arraysOfTables(tables, indexEdges(tables));
  if (format === "trees") return yield* writeTreesFile(arrays);
  const { writeTsz } = await import("../formats/tables/tsz.ts");
  yield await writeTsz(arrays, provenanceRecord({ variants_only: false }));
}

function completeText(
  tables: Tables,
  sourceOf: Map<TableName, string>,
  { sequenceLength }: ReadTablesOptions,
): Tables {
  for (const needed of ["nodes", "edges"] as const) {
    if (sourceOf.has(needed)) continue;
    throw new InputError(`none of the text tables holds ${needed}. Give a file for each table.`);
  }
  tables.sequenceLength = sequenceLength ??
    tables.edges.columns.right.reduce((a, b) => Math.max(a, b), 0);
  if (!sourceOf.has("populations")) {
    // As in tskit, the populations that nodes name then exist without metadata.
    const { population } = tables.nodes.columns;
    const count = population.reduce((most, id) => Math.max(most, id + 1), 0);
    if (count <= Math.max(population.length, 1 << 16)) tables.populations.assign(count, {});
  }
  return tables;
}
