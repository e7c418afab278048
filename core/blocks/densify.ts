import { jobDigest, orderGroups, writeLabel } from "../formats/shards/label.ts";
import type { Shard } from "../formats/shards/shard.ts";
import { type RowSink, writeIndexedVcf } from "../formats/vcf/write.ts";
import { checkOutputs } from "../runtime/io/check_outputs.ts";
import type { Destination } from "../runtime/io/destination.ts";
import { type DataSource, listOf } from "../runtime/io/source.ts";
import { anyNumber, checkOptions } from "../runtime/options.ts";
import { denseVcfText } from "./dense/dense_text.ts";
import { readSites } from "./dense/sites.ts";
import { Cohort } from "./input/cohort.ts";
import { rangeOfShard, regionsOfRange } from "./input/shard_range.ts";
import { type BlockInputOptions, checkInputOptions } from "./options.ts";
import { derivedBlockOutputs } from "./write_blocks.ts";

/** Options of {@linkcode densifyBlocks}. */
export interface DensifyOptions extends BlockInputOptions {
  /**
   * The sites that get a row: a VCF's records, or each base of a BED file. Default: all variants.
   */
  sites?: DataSource;
  /** A genotype of a lower or an unknown quality becomes a no-call. */
  minGq?: number;
  /** A FASTA file, for the REF of a BED file's sites. */
  reference?: DataSource;
  /** Give only the rows in part `index`, from 1, of `count` equal parts of the genome. */
  shard?: Shard;
}

/** What {@linkcode densifyBlocks} did. */
export interface DenseWritten {
  /** The number of samples. */
  readonly samples: number;
  /** The rows of the VCF. */
  readonly rows: number;
}

/**
 * Writes an ordinary multi-sample VCF from gVCFs or sparse VCFs. At each site a sample has its
 * call, or its block's genotype, quality and depth, or a no-call. Nothing is genotyped anew. A name
 * that ends in `.gz` gives BGZF with a tabix index. A shard gets a label beside it.
 *
 * @example
 * ```ts
 * import { densifyBlocks } from "@coppice/coppice/blocks";
 *
 * const folder = await Deno.makeTempDir();
 * const files = ["examples/sample1.g.vcf", "examples/sample2.g.vcf"];
 * console.log((await densifyBlocks(files, `${folder}/project.vcf.gz`, { minGq: 20 })).rows);
 * await Deno.remove(folder, { recursive: true });
 * ```
 */
export async function densifyBlocks(
  sources: DataSource | readonly DataSource[],
  destination: Destination,
  options: DensifyOptions = {},
): Promise<DenseWritten> {
  const { shard, minGq, signal } = options;
  checkOptions(options, { minGq: anyNumber({ min: 0 }) });
  checkInputOptions(options);
  const ordered = await orderGroups(listOf(sources));
  const inputs = [...ordered, options.sites, options.reference, options.bed];
  await checkOutputs([destination, ...await derivedBlockOutputs(destination, options)], inputs);

  // A shard needs every record that overlaps it, and not only those that start there.
  using cohort = await Cohort.open(ordered, { ...options, shard: undefined });
  const { header, codec } = cohort;
  if (shard) cohort.regions = regionsOfRange(rangeOfShard(shard, header), header.contigOrder());
  const sites = options.sites ? await readSites(options.sites, { signal }) : undefined;
  const contigs: string[] = [];
  const text = (sink: RowSink): AsyncIterable<Uint8Array> =>
    denseVcfText(cohort, { sites, minQuality: minGq, contigs }, sink);
  const content = { contigs, longestContig: header.longestContig(), text };
  const rows = await writeIndexedVcf(destination, content, { codec, signal });
  if (shard) await writeLabel(destination, "region", jobDigest(["densify", minGq], inputs), shard);
  return { samples: header.samples.length, rows };
}
