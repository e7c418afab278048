import { detectFormat, expectFormat } from "../formats/detect.ts";
import { type Arrays, tablesFromArrays } from "../formats/tables/arrays.ts";
import { isKastore, readTreesFile } from "../formats/tables/kastore.ts";
import { type TableName, Tables } from "../formats/tables/tables.ts";
import { readTextTable } from "../formats/tables/text.ts";
import { InputError, quoteSome, UsageError } from "../runtime/errors.ts";
import { type Input, readAll, withInput } from "../runtime/io/input.ts";
import { openSeekable, readSome, seekableBytes } from "../runtime/io/seekable.ts";
import { type DataSource, listOf, trackReading } from "../runtime/io/source.ts";
import { type ReadingProgress, type TaskOptions, warn } from "../runtime/task.ts";

/** Options of {@linkcode readTables}. */
export interface ReadTablesOptions extends TaskOptions<ReadingProgress> {
  /** For text tables, which do not hold it. Default: the largest right end of an edge. */
  sequenceLength?: number;
  /** Told of each warning's message. `onWarn` is the form that all tools share. */
  onWarning?: (message: string) => void;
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
  const { signal } = options;
  const onBytes = trackReading("reading", list, options.onProgress);
  const fromArrays = (name: string, arrays: Arrays): Tables => {
    if (list.length > 1 || options.sequenceLength !== undefined) {
      throw new UsageError(`${name} is a whole tree sequence: give no other input and no length`);
    }
    const tables = tablesFromArrays(name, arrays);
    const unknown = [...arrays.keys()];
    if (unknown.length > 0) {
      warn(options, "partsNotKept", `${name}: ${quoteSome(unknown)} will not be kept`);
    }
    return tables;
  };

  // Text tables are gathered here, and `read` returns only a file that is a whole tree sequence.
  const text = new Tables(0);
  const sourceOf = new Map<TableName, string>();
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
    const table = await readTextTable(input, text);
    const earlier = sourceOf.get(table);
    if (earlier) throw new InputError(`${earlier} and ${name} both hold ${table}. Give one.`);
    sourceOf.set(table, name);
  };
  for (const source of list) {
    signal?.throwIfAborted();
    using file = openSeekable(source);
    if (file && isKastore(readSome(file, 0, 8))) {
      // A plain file goes straight into the columns, with no second copy in memory.
      const tables = fromArrays(file.name, readTreesFile(file));
      onBytes?.(file.size);
      return tables;
    }
    const whole = await withInput(source, "the tree sequence", read, { signal, onBytes });
    if (whole) return whole;
  }
  return completeText(text, sourceOf, options);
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
    const count = population.reduce((max, id) => Math.max(max, id + 1), 0);
    if (count <= Math.max(population.length, 1 << 16)) tables.populations.assign(count, {});
  }
  return tables;
}
