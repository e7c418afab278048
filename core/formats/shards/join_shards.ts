import { UsageError } from "../../runtime/errors.ts";
import { BgzfCodec } from "../../runtime/io/bgzf_codec.ts";
import { checkOutputs } from "../../runtime/io/check_outputs.ts";
import { type Destination, isGzipPath, pathOf } from "../../runtime/io/destination.ts";
import { type InputOptions, readAll, withInput } from "../../runtime/io/input.ts";
import { LF } from "../../runtime/io/lines.ts";
import { writeOutputs } from "../../runtime/io/output.ts";
import { openSeekable, readSome } from "../../runtime/io/seekable.ts";
import { isFileName, trackReading } from "../../runtime/io/source.ts";
import type { ReadingProgress, TaskOptions } from "../../runtime/task.ts";
import { threadCount } from "../../runtime/threads/worker_pool.ts";
import { concatenateVcfs } from "../vcf/concatenate.ts";
import { vcfIndexPaths } from "../vcf/write.ts";
import { readJobLabels } from "./label.ts";

const COPY_SIZE = 1 << 20;

/** Options of {@linkcode joinShards}. */
export interface JoinShardsOptions extends TaskOptions<ReadingProgress> {
  /** Threads for BGZF. Default: all cores. */
  threads?: number;
}

/**
 * Joins the files that `writeReads` or `writeBlocks` wrote for all the shards of one job. They may
 * come in any order. It is an error if one is missing, repeated, changed or of another job.
 *
 * @example
 * ```ts
 * import { joinShards, writeBlocks } from "@coppice/coppice/blocks";
 *
 * const folder = await Deno.makeTempDir();
 * const parts = [`${folder}/1.vcf`, `${folder}/2.vcf`];
 * for (const [i, part] of parts.entries()) {
 *   await writeBlocks("examples/sample1.g.vcf", part, { shard: { index: i + 1, count: 2 } });
 * }
 * await joinShards(parts, `${folder}/whole.vcf.gz`);
 * await Deno.remove(folder, { recursive: true });
 * ```
 */
export async function joinShards(
  shards: readonly (string | URL)[],
  destination: Destination,
  { threads, signal, onProgress }: JoinShardsOptions = {},
): Promise<void> {
  if (shards.length === 0) throw new UsageError("give at least one shard");
  using codec = new BgzfCodec(threadCount(threads));
  const labels = await readJobLabels(shards.map((shard) => pathOf(shard)!));
  await checkOutputs([destination], shards);
  const paths = labels.map(({ name }) => name);
  const onBytes = trackReading("joining", paths, onProgress);

  const [{ kind }] = labels;
  if (kind === "group") {
    throw new UsageError('these are groups of samples: merge them with "blocks fuse"');
  }
  if (kind === "region") {
    await checkOutputs([destination, ...vcfIndexPaths(destination)], shards);
    return await concatenateVcfs(paths, destination, { codec, signal, onBytes });
  }

  if (kind === "table") {
    return await writeOutputs([{
      destination,
      chunks: rowsUnderOneHeader(paths, { signal, onBytes }),
    }], signal);
  }

  // Gzip files may simply follow one another, so reads are copied as they are stored.
  if (isFileName(destination) && isGzipPath(destination) !== isGzipPath(paths[0])) {
    throw new UsageError("the output must be compressed if the shards are, and only then");
  }
  await writeOutputs(
    [{ destination, chunks: storedBytes(paths, onBytes), isEncoded: true }],
    signal,
  );
}

async function* rowsUnderOneHeader(
  paths: readonly string[],
  options: InputOptions,
): AsyncGenerator<Uint8Array> {
  for (const [i, path] of paths.entries()) {
    const table = await withInput(path, path, readAll, options);
    yield i === 0 ? table : table.subarray(table.indexOf(LF) + 1);
  }
}

function* storedBytes(
  paths: readonly string[],
  onBytes?: (count: number) => void,
): Generator<Uint8Array> {
  for (const path of paths) {
    using file = openSeekable(path)!;
    for (let at = 0; at < file.size; at += COPY_SIZE) {
      const chunk = readSome(file, at, COPY_SIZE);
      onBytes?.(chunk.length);
      yield chunk;
    }
  }
}
