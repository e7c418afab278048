import type { Tables } from "../formats/tables/tables.ts";
import { writeIndexedVcf } from "../formats/vcf/write.ts";
import { BgzfCodec } from "../runtime/io/bgzf_codec.ts";
import type { Destination } from "../runtime/io/destination.ts";
import { writeOutputs } from "../runtime/io/output.ts";
import type { TaskOptions } from "../runtime/task.ts";
import type { ColumnOptions } from "./export/columns.ts";
import { encodeLocalTree } from "./export/newick.ts";
import { encodeGenotypes, type VcfOptions } from "./export/vcf.ts";
import { resolveSamples } from "./samples.ts";
import { inTskitOrder } from "./write_tables.ts";

/** Options of {@linkcode writeLocalTree}. */
export interface ExportOptions extends ColumnOptions, Omit<TaskOptions, "onProgress"> {
  /** The nodes that are the samples, in order. Default: those flagged as samples. */
  samples?: ArrayLike<number>;
}

/** Options of {@linkcode writeGenotypes}. */
export interface GenotypeOptions extends ExportOptions, VcfOptions {}

/**
 * Writes the samples' phased genotypes at each site as a VCF. A path that ends in `.gz` gets BGZF
 * and an index.
 *
 * @example
 * ```ts
 * import { readTables, simplify, writeGenotypes } from "@coppice/coppice/simplify";
 *
 * const input = await readTables("examples/population.trees");
 * const { tables } = await simplify(input, { samples: [0, 1] });
 * await writeGenotypes(tables, "-", { contig: "chr1" });
 * ```
 */
export async function writeGenotypes(
  tables: Tables,
  destination: Destination,
  options: GenotypeOptions = {},
): Promise<void> {
  const { samples } = resolveSamples(tables, options.samples);
  const content = encodeGenotypes(inTskitOrder(tables), samples, options);
  using codec = new BgzfCodec(1);
  await writeIndexedVcf(destination, content, { codec, signal: options.signal });
}

/**
 * Writes the tree at a position of simplified tables as Newick. By default sample node `i` is named
 * `n<i>`.
 *
 * @example
 * ```ts
 * import { readTables, simplify, writeLocalTree } from "@coppice/coppice/simplify";
 *
 * const input = await readTables("examples/population.trees");
 * const { tables } = await simplify(input, { samples: [4, 8, 15] });
 * await writeLocalTree(tables, "-", { position: 500 });
 * ```
 */
export async function writeLocalTree(
  tables: Tables,
  destination: Destination,
  options: ExportOptions & { position: number },
): Promise<void> {
  const { samples } = resolveSamples(tables, options.samples);
  const chunks = encodeLocalTree(inTskitOrder(tables), samples, options.position, options);
  await writeOutputs([{ destination, chunks }], options.signal);
}
