import { checkOutputs } from "../runtime/io/check_outputs.ts";
import type { Destination } from "../runtime/io/destination.ts";
import { writeOutputs } from "../runtime/io/output.ts";
import { withExtension } from "../runtime/io/source.ts";
import type { ReadingProgress, TaskOptions } from "../runtime/task.ts";
import { buildIndex } from "./index/build_index.ts";
import { encodeIndex, INDEX_EXTENSION } from "./index/index_file.ts";

/** Options of {@linkcode indexBlocks}. */
export interface IndexBlocksOptions extends TaskOptions<ReadingProgress> {
  /** The minimum number of bytes of text between two entries. Default: 65,536. */
  spacing?: number;
}

/** What {@linkcode writeBlockIndex} did. */
export interface IndexWritten {
  /** The contigs that have records. */
  readonly contigs: number;
  /** The places where a query can start to read. */
  readonly entries: number;
  /** The size of the index. */
  readonly bytes: number;
}

/**
 * Indexes a plain or BGZF file, for {@linkcode queryBlocks}. Returns the bytes of the index, which
 * belong beside the file under its name plus `.cbi`.
 *
 * @example
 * ```ts
 * import { indexBlocks } from "@coppice/coppice/blocks";
 *
 * const index = await indexBlocks("examples/sample1.g.vcf");
 * console.log(`${index.length} bytes`);
 * ```
 */
export async function indexBlocks(
  path: string | URL,
  options: IndexBlocksOptions = {},
): Promise<Uint8Array> {
  return encodeIndex(await buildIndex(path, options));
}

/**
 * Indexes a file as {@linkcode indexBlocks} does, and writes the index. By default it goes beside
 * the file, where {@linkcode queryBlocks} looks for it.
 *
 * @example
 * ```ts
 * import { writeBlockIndex } from "@coppice/coppice/blocks";
 *
 * const path = await Deno.makeTempFile({ suffix: ".cbi" });
 * console.log(await writeBlockIndex("examples/sample1.g.vcf", path));
 * await Deno.remove(path);
 * ```
 */
export async function writeBlockIndex(
  path: string | URL,
  destination: Destination = withExtension(path, INDEX_EXTENSION),
  options: IndexBlocksOptions = {},
): Promise<IndexWritten> {
  await checkOutputs([destination], [path]);
  const data = await buildIndex(path, options);
  const bytes = encodeIndex(data);
  await writeOutputs([{ destination, chunks: [bytes], isEncoded: true }], options.signal);
  const entries = data.contigs.reduce((sum, contig) => sum + contig.entries.length, 0);
  return { contigs: data.contigs.length, entries, bytes: bytes.length };
}
