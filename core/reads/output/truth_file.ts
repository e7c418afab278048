import manifest from "../../../deno.json" with { type: "json" };
import { bamHeader } from "../../formats/alignments/write.ts";
import { BinningIndex, CLASSIC_LIMIT } from "../../formats/index/binning_index.ts";
import { InputError, quote } from "../../runtime/errors.ts";
import { BlockStarts } from "../../runtime/io/bgzf.ts";
import type { BgzfCodec } from "../../runtime/io/bgzf_codec.ts";
import { utf8 } from "../../runtime/io/chunks.ts";
import {
  type Destination,
  isGzipPath,
  isRegularFile,
  pathOf,
} from "../../runtime/io/destination.ts";
import type { OutputFiles } from "../../runtime/io/output_files.ts";
import type { ReadBatch, ReadPipeline } from "../pipeline/pipeline.ts";
import type { Library } from "../sampling/plan.ts";
import { TruthMerger } from "./truth_merger.ts";

/** Deflate is a third of the work of a truth BAM, so it gets the quickest level. */
const BAM_LEVEL = 1;

interface TruthOutput {
  readonly destination: Destination;
  readonly format: "bam" | "sam";
  readonly files: OutputFiles;
  readonly codec: BgzfCodec;
  readonly readGroup: Readonly<Record<string, string>>;
}

/** The indexes of which a BAM file gets one. A pipe or a stream gets none. */
export async function bamIndexPaths(bam: Destination): Promise<string[]> {
  if (!await isRegularFile(bam)) return [];
  return [".bai", ".csi"].map((extension) => pathOf(bam) + extension);
}

/** Writes the batches' true alignments, sorted by position. */
export async function writeTruthFile(
  pipeline: ReadPipeline,
  batches: AsyncIterable<ReadBatch>,
  { destination, format, files, codec, readGroup }: TruthOutput,
): Promise<void> {
  const header = samHeader(pipeline.simulation.library, readGroup);
  if (format === "sam") {
    const text = mergeBatches(utf8(header), batches, new TruthMerger("sam"));
    return await files.write(destination, isGzipPath(destination) ? codec.deflate(text) : text);
  }

  const { lengths } = pipeline.reference;
  const index = new BinningIndex(lengths.values().some((length) => length > CLASSIC_LIMIT));
  const starts = new BlockStarts();
  const content = mergeBatches(bamHeader(header, lengths), batches, new TruthMerger("bam", index));
  await files.write(destination, codec.deflate(content, starts, BAM_LEVEL));
  const [bai, csi] = await bamIndexPaths(destination);
  if (bai) await files.write(index.isCsi ? csi : bai, [index.forBam(lengths.size, starts)]);
}

function samHeader({ reference, layouts }: Library, readGroup: TruthOutput["readGroup"]): string {
  const illegal = reference.lengths.keys().find((name) => /^[*=]|\p{Cc}/u.test(name));
  if (illegal) {
    throw new InputError(`${reference.name}: SAM cannot have a contig named ${quote(illegal)}.`);
  }
  return [
    "@HD\tVN:1.6\tSO:coordinate",
    ...Array.from(
      reference.lengths,
      ([name, length]) =>
        `@SQ\tSN:${name}\tLN:${length}${layouts.get(name)?.isCircular ? "\tTP:circular" : ""}`,
    ),
    ["@RG", ...Object.entries(readGroup).map((pair) => pair.join(":"))].join("\t"),
    `@PG\tID:coppice\tPN:coppice\tVN:${manifest.version}\n`,
  ].join("\n");
}

/** The file's content, before compression. A chunk lasts only until the next. */
async function* mergeBatches(
  header: Uint8Array,
  batches: AsyncIterable<ReadBatch>,
  merger: TruthMerger,
): AsyncGenerator<Uint8Array> {
  merger.out.copy(header);
  for await (const batch of batches) {
    merger.add(batch);
    yield merger.takeView();
  }
  merger.release(Infinity);
  yield merger.takeView();
}
