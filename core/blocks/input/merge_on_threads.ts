/** Divides a cohort's files among workers, each of which merges its own. */
import { canReadTwice, sizeOf } from "../../runtime/io/source.ts";
import { Resources } from "../../runtime/platform/resources.ts";
import { startThread } from "../../runtime/platform/threads.ts";
import { WorkerStream } from "../../runtime/threads/stream_worker.ts";
import type { EntryBatch } from "../order/entries.ts";
import { mergeAtOnce } from "../order/merge.ts";
import { addRecordCounts, noCounts, type RecordCounts } from "../record_counts.ts";
import {
  MAX_BATCH,
  type MergeContext,
  mergeInputs,
  type MergeJob,
  SMALL_CHUNK,
} from "./merge_inputs.ts";

/** A worker is taken to need this much, and gets as much again for its queues and files. */
const MEMORY_PER_WORKER = 64 << 20;
/** Fewer stored bytes than this do not repay a worker's start. */
const MIN_BYTES_PER_WORKER = 1 << 20;

/**
 * A batch with the bytes that were read and the contigs found for it, or at the end, the counts.
 */
export interface MergedItem {
  readonly batch?: EntryBatch;
  readonly bytes: number;
  readonly newContigs: readonly string[];
  readonly counts?: RecordCounts;
}

/** With none, the calling thread is to do the work. `isSparse` says if rows have to be split. */
export function workersFor(job: MergeJob, threads: number, isSparse: boolean): number {
  const { inputs, maxMemory, maxOpenFiles, regions } = job;
  const sources = inputs.flatMap(({ parts }) => parts.map(({ source }) => source));
  if (!sources.every((source) => typeof source === "string" && canReadTwice(source))) return 0;
  const bytes = sources.reduce((sum: number, source) => sum + sizeOf(source)!, 0);
  const limits = [
    maxMemory / 2 / MEMORY_PER_WORKER,
    maxOpenFiles / 2,
    bytes / MIN_BYTES_PER_WORKER,
  ];
  const count = Math.floor(Math.min(threads, inputs.length, ...limits));
  // A lone worker pays where splitting is half of the work, and all of a file is to be read.
  const isOneWorthwhile = isSparse && threads > 1 && !regions;
  return count > 1 || isOneWorthwhile ? count : 0;
}

export async function* mergeOnThreads(
  job: MergeJob,
  count: number,
  { counts, inputOptions: { signal, onBytes } }: MergeContext,
): AsyncGenerator<EntryBatch> {
  using workers = new Resources();
  const streams = Array.from({ length: count }, (_, i) => {
    const own: MergeJob = {
      ...job,
      inputs: job.inputs.filter((_, input) => input % count === i),
      maxMemory: job.maxMemory / count - MEMORY_PER_WORKER,
      maxOpenFiles: job.maxOpenFiles / count,
    };
    const worker = startThread(new URL("./worker.ts", import.meta.url));
    return batchesOf(workers.use(new WorkerStream<MergeJob, MergedItem>(worker, own, signal)));
  });
  async function* batchesOf(items: AsyncIterable<MergedItem>): AsyncGenerator<EntryBatch> {
    for await (const item of items) {
      onBytes?.(item.bytes);
      for (const contig of item.newContigs) job.contigs.push(contig);
      if (item.counts) addRecordCounts(counts, item.counts);
      if (item.batch) yield item.batch;
    }
  }
  yield* count === 1 ? streams[0] : mergeAtOnce(streams, MAX_BATCH);
}

/** A worker's side. */
export async function* mergeForCaller(job: MergeJob): AsyncGenerator<MergedItem> {
  const counts = noCounts();
  let bytes = 0;
  let knownContigs = job.contigs.length;
  const inputOptions = {
    chunkSize: SMALL_CHUNK,
    onBytes: (count: number): void => void (bytes += count),
  };
  const takeNews = (): MergedItem => {
    const news = { bytes, newContigs: job.contigs.slice(knownContigs) };
    bytes = 0;
    knownContigs = job.contigs.length;
    return news;
  };
  for await (const batch of mergeInputs(job, { counts, inputOptions })) {
    yield { ...takeNews(), batch };
  }
  yield { ...takeNews(), counts };
}
