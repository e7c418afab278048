import { UsageError } from "../runtime/errors.ts";
import type { DataSource } from "../runtime/io/input.ts";
import { decodeText } from "../runtime/io/lines.ts";
import { Cohort } from "./input/cohort.ts";
import {
  type BlockInputOptions,
  type FuseOptions,
  type FuseRule,
  resolveFuseRule,
} from "./options.ts";
import { END, IS_BLOCK, lineOf, nextEntry, SAMPLE } from "./order/entries.ts";
import { chooseForm, RowSink, writeVcf } from "./output/vcf_text.ts";
import { type GvcfRecord, recordOf } from "./records.ts";

/** Options of {@linkcode fuseToVcf}. */
export interface FuseToVcfOptions extends FuseOptions {
  /** Default: `gvcf` for one sample, and `vcf4.5` for several. `hail` is Hail's sparse VCF. */
  form?: "gvcf" | "vcf4.5" | "hail";
}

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
): ReadableStream<GvcfRecord> {
  return ReadableStream.from(records(sources, options, undefined));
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
): ReadableStream<GvcfRecord> {
  return ReadableStream.from(records(sources, options, cuttingRuleOf(options)));
}

/**
 * Like {@linkcode fuseBlocks}, as the text of a gVCF or of a sparse multi-sample VCF.
 *
 * @example
 * ```ts
 * import { fuseToVcf } from "@coppice/coppice/blocks";
 *
 * const files = ["examples/sample1.g.vcf", "examples/sample2.g.vcf"];
 * const text = await new Response(fuseToVcf(files, { bands: [20, 30, 40] })).text();
 * console.log(text.split("\n", 1)[0]); // ##fileformat=VCFv4.5
 * ```
 */
export function fuseToVcf(
  sources: DataSource | readonly DataSource[],
  options: FuseToVcfOptions = {},
): ReadableStream<Uint8Array> {
  const rule = cuttingRuleOf(options);
  return ReadableStream.from((async function* (): AsyncGenerator<Uint8Array> {
    using cohort = await Cohort.open(sources, options);
    yield* writeVcf(
      cohort,
      rule,
      chooseForm(cohort.header.samples.length, options.form),
      new RowSink(),
    );
  })());
}

/** The rule for blocks that will be written, whose first bases must be true. */
export function cuttingRuleOf(options: FuseOptions): FuseRule {
  const rule = resolveFuseRule(options);
  if (rule.maxLength === Infinity || options.reference) return rule;
  throw new UsageError("a greatest length needs the reference, for the first base of each piece");
}

async function* records(
  sources: DataSource | readonly DataSource[],
  options: FuseOptions,
  rule: FuseRule | undefined,
): AsyncGenerator<GvcfRecord> {
  using cohort = await Cohort.open(sources, options);
  for await (const batch of cohort.entries(rule)) {
    for (let at = 0; at < batch.length; at = nextEntry(batch, at)) {
      const sample = cohort.header.samples[batch[at + SAMPLE]];
      yield recordOf(
        sample,
        batch[at + IS_BLOCK] === 1,
        batch[at + END],
        decodeText(lineOf(batch, at), sample),
      );
    }
  }
}
