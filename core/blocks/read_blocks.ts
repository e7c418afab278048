import { decodeText } from "../runtime/io/lines.ts";
import type { DataSource } from "../runtime/io/source.ts";
import { type ResultStream, resultStream } from "../runtime/task.ts";
import { Cohort } from "./input/cohort.ts";
import {
  type BlockInputOptions,
  type FuseOptions,
  type FuseRule,
  resolveOutputRule,
} from "./options.ts";
import { END, IS_BLOCK, lineOf, nextEntry, SAMPLE } from "./order/entries.ts";
import { type GvcfRecord, recordOf } from "./records.ts";

/**
 * The blocks and calls of gVCFs or sparse VCFs, by position and then by sample.
 *
 * @example
 * ```ts
 * import { readBlocks } from "@coppice/coppice/blocks";
 *
 * for await (const record of readBlocks("examples/sample1.g.vcf", { region: "chr1:1-200" })) {
 *   console.log(record.kind, record.start, record.end, record.fields.GQ);
 * }
 * ```
 */
export function readBlocks(
  sources: DataSource | readonly DataSource[],
  options: BlockInputOptions = {},
): ResultStream<GvcfRecord> {
  return resultStream(records(sources, options, undefined));
}

/**
 * Like {@linkcode readBlocks}, with each sample's adjacent blocks fused where they are in one band
 * and alike in genotype and FILTER.
 *
 * @example
 * ```ts
 * import { fuseBlocks } from "@coppice/coppice/blocks";
 *
 * const fused = await Array.fromAsync(fuseBlocks("examples/sample1.g.vcf", { bands: [20] }));
 * console.log(fused.filter(({ kind }) => kind === "block").length);
 * ```
 */
export function fuseBlocks(
  sources: DataSource | readonly DataSource[],
  options: FuseOptions = {},
): ResultStream<GvcfRecord> {
  return resultStream(records(sources, options, resolveOutputRule(options)));
}

async function* records(
  sources: DataSource | readonly DataSource[],
  options: FuseOptions,
  rule: FuseRule | undefined,
): AsyncGenerator<GvcfRecord> {
  using cohort = await Cohort.open(sources, options, rule);
  for await (const batch of cohort.entries()) {
    for (let at = 0; at < batch.length; at = nextEntry(batch, at)) {
      const sample = cohort.header.samples[batch[at + SAMPLE]];
      const line = decodeText(lineOf(batch, at), sample);
      yield recordOf(sample, batch[at + IS_BLOCK] === 1, batch[at + END], line);
    }
  }
}
