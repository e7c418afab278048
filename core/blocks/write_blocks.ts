import { jobDigest, labelPath, orderGroups, writeLabel } from "../formats/shards/label.ts";
import { SHARD, shardRange } from "../formats/shards/shard.ts";
import { RowSink, vcfIndexPaths, writeIndexedVcf } from "../formats/vcf/write.ts";
import { UsageError } from "../runtime/errors.ts";
import { checkOutputs } from "../runtime/io/check_outputs.ts";
import type { Destination } from "../runtime/io/destination.ts";
import { type DataSource, listOf } from "../runtime/io/source.ts";
import { checkOption, optionError } from "../runtime/options.ts";
import { type ResultStream, resultStream } from "../runtime/task.ts";
import { OWN_BANDS } from "./fuse/fields.ts";
import { Cohort } from "./input/cohort.ts";
import { type FuseToVcfOptions, resolveOutputRule, type WriteBlocksOptions } from "./options.ts";
import { chooseForm, fusedVcfText } from "./output/vcf_text.ts";

/** What {@linkcode writeBlocks} did. */
export interface BlocksWritten {
  /** The number of samples. */
  readonly samples: number;
  /** The form of the VCF. */
  readonly form: "gvcf" | "vcf4.5" | "hail";
  /** The reference blocks of all samples, before fusing and after. */
  readonly blocks: { readonly before: number; readonly after: number };
  /** The fields that the bands went by, each with where its bands start. */
  readonly bands: Record<string, readonly number[]>;
  /** The blocks that overlapped an earlier one, and were trimmed. */
  readonly overlaps: number;
  /** Their other records. */
  readonly calls: number;
  /** The rows of the VCF. */
  readonly rows: number;
  /** How many records overflowed their queues: into an ordered file, and into the unordered one. */
  readonly spilled: { readonly ordered: number; readonly unordered: number };
  /** The size that the temporary file reached. */
  readonly temporaryBytes: number;
}

/**
 * Fuses blocks as {@linkcode fuseBlocks} does, and writes a gVCF or a sparse multi-sample VCF. A
 * name that ends in `.gz` gives BGZF with a tabix index. A shard or a group gets a label beside it.
 *
 * @example
 * ```ts
 * import { writeBlocks } from "@coppice/coppice/blocks";
 *
 * const folder = await Deno.makeTempDir();
 * const files = ["examples/sample1.g.vcf", "examples/sample2.g.vcf"];
 * const { blocks } = await writeBlocks(files, `${folder}/cohort.vcf.gz`, { bands: [20, 30, 40] });
 * console.log(`${blocks.before} → ${blocks.after}`);
 * await Deno.remove(folder, { recursive: true });
 * ```
 */
export async function writeBlocks(
  sources: DataSource | readonly DataSource[],
  destination: Destination,
  options: WriteBlocksOptions = {},
): Promise<BlocksWritten> {
  const { group, reference, signal } = options;
  const rule = resolveOutputRule(options);
  const allSources = await orderGroups(listOf(sources));
  const ownSources = sourcesOfGroup(allSources, options);
  const part = group ?? options.shard;
  const inputs = [...allSources, reference, options.bed];
  const job = part && jobDigest([rule, options.form, options.region, options.regions], inputs);
  // A whole cohort holds all that its inputs do, but a part of one does not.
  const mayReplace = part ? [] : ownSources;
  await checkOutputs([
    { destination, mayReplace },
    ...await derivedBlockOutputs(destination, options),
  ], inputs);

  using cohort = await Cohort.open(ownSources, options, rule);
  const { header, contigs, codec, counts } = cohort;
  const form = chooseForm(header.samples.length, options.form);

  const text = (sink: RowSink): AsyncIterable<Uint8Array> =>
    fusedVcfText(cohort, rule, sink, options);
  const content = { contigs, longestContig: header.longestContig(), text };
  const rows = await writeIndexedVcf(destination, content, { codec, signal });
  if (part) await writeLabel(destination, group ? "group" : "region", job!, part);

  return {
    samples: header.samples.length,
    form,
    blocks: { before: counts.blocks, after: counts.blocksWritten },
    bands: Object.fromEntries(
      [...counts.bandKeys].filter((key) => key && rule.bands.length > 0).sort()
        .map((key) => [key, (rule.bandBy ? undefined : OWN_BANDS[key]) ?? rule.bands]),
    ),
    overlaps: counts.overlaps,
    calls: counts.calls,
    rows,
    spilled: { ordered: counts.spilledInOrder, unordered: counts.spilledUnordered },
    temporaryBytes: counts.temporaryBytes,
  };
}

/** The files that `writeBlocks` may write beside its destination. */
export async function derivedBlockOutputs(
  destination: Destination,
  { group, shard }: Pick<WriteBlocksOptions, "group" | "shard">,
): Promise<(string | undefined)[]> {
  const label = group ?? shard ? await labelPath(destination) : undefined;
  return [...vcfIndexPaths(destination), label];
}

function sourcesOfGroup(sources: DataSource[], { group, shard }: WriteBlocksOptions): DataSource[] {
  if (!group) return sources;
  checkOption("group", group, SHARD);
  if (shard) {
    throw optionError((name) => `give ${name("shard")} or ${name("group")}, but not both.`);
  }
  if (group.count > sources.length) {
    throw new UsageError(`${sources.length} files cannot make ${group.count} groups`);
  }
  return sources.slice(...shardRange(group, sources.length));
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
): ResultStream<Uint8Array> {
  const rule = resolveOutputRule(options);
  async function* text(): AsyncGenerator<Uint8Array> {
    using cohort = await Cohort.open(sources, options, rule);
    yield* fusedVcfText(cohort, rule, new RowSink(), options);
  }
  return resultStream(text());
}
