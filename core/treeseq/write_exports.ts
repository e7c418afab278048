import type { Tables } from "../formats/tables/tables.ts";
import type { Destination } from "../runtime/io/destination.ts";
import { writeOutputs } from "../runtime/io/output.ts";
import type { TaskOptions } from "../runtime/task.ts";
import { encodeLocalTree } from "./export/newick.ts";
import { encodeGenotypes } from "./export/vcf.ts";
import { resolveSamples } from "./samples.ts";
import { inTskitOrder } from "./write_tables.ts";

/** Options of {@linkcode writeLocalTree}. */
export interface ExportOptions extends Omit<TaskOptions, "onProgress"> {
  /** The nodes that are the samples, in order. Default: those flagged as samples. */
  samples?: ArrayLike<number>;
}

/** Options of {@linkcode writeGenotypes}. */
export interface GenotypeOptions extends ExportOptions {
  /** The contig's name. Default: `1`. */
  contig?: string;
  /** The samples in each column. Default: an individual's samples make a column. */
  ploidy?: number;
}

/**
 * Writes the samples' phased genotypes at each site as a VCF.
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
  const chunks = encodeGenotypes(inTskitOrder(tables), samples, options);
  await writeOutputs([{ destination, chunks }], options.signal);
}

/**
 * Writes the tree at a position of simplified tables as Newick. Sample node `i` is named `n<i>`.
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
