/** The parts of counting, sorting and linking k-mers that run on any thread, in shared memory. */
import { scramble } from "../../runtime/random.ts";
import { WorkerPool } from "../../runtime/threads/worker_pool.ts";
import { lowerBoundOf } from "../graph/aho_corasick.ts";
import { type LinkJob, linkSuccessors } from "../graph/successors.ts";
import { comparePrefixes, type Kmers, KmerWindow, reverseComplement, widthOf } from "./kmers.ts";
import { KmerSorter } from "./sort_kmers.ts";

/** A batch is spread over buckets by the first four bases. */
export const BUCKET_BITS = 8;
export const BUCKETS = 1 << BUCKET_BITS;
export const MAX_COUNT = 0xffff;

/**
 * Goes through k-mers, and advances their buckets' cursors; with a `batch`, it writes them there.
 */
export interface SpreadJob {
  readonly kind: "spread";
  readonly k: number;
  readonly bothStrands: boolean;
  /** Base codes; or k-mers, whose reverse complements are meant. */
  readonly source: Uint8Array | Int32Array;
  /** Only k-mers whose hash has none of these bits are taken. */
  readonly skipBits: number;
  readonly cursors: Int32Array;
  readonly batch?: Int32Array;
}

/** Sorts buckets, and leaves at the start of each the k-mers that the set lacks, once each. */
export interface SortJob {
  readonly kind: "sort";
  readonly set: Kmers;
  readonly batch: Int32Array;
  /** Where each of the buckets starts, and where the last ends. */
  readonly starts: Int32Array;
  /** How often each k-mer of the set and of the batch has come, if that is wanted. */
  readonly counts?: readonly [set: Uint16Array, batch: Uint16Array];
}

export type Job = SpreadJob | SortJob | LinkJob;
export type Pool = WorkerPool<Job, Int32Array>;

const sorter = new KmerSorter();

export function openPool(threads: number): Pool {
  return new WorkerPool(
    threads,
    () => new Worker(new URL("./worker.ts", import.meta.url), { type: "module" }),
    runJob,
  );
}

/** The result is a spread's cursors, or the number of k-mers left in each sorted bucket. */
export function* runJob(job: Job): Generator<void, Int32Array> {
  if (job.kind === "spread") return spread(job);
  if (job.kind === "link") {
    linkSuccessors(job);
    return new Int32Array(0);
  }
  const kept = new Int32Array(job.starts.length - 1);
  for (let bucket = 0; bucket < kept.length; bucket++) {
    if (job.starts[bucket] === job.starts[bucket + 1]) continue;
    kept[bucket] = sortBucket(job, job.starts[bucket], job.starts[bucket + 1]);
    yield;
  }
  return kept;
}

export function hashOf(words: Int32Array, at: number, width: number): number {
  let hash = 1;
  for (let w = 0; w < width; w++) hash = scramble(hash ^ words[at + w]);
  return hash;
}

function spread({ k, bothStrands, source, skipBits, cursors, batch }: SpreadJob): Int32Array {
  const width = widthOf(k);
  const put = (kmer: Int32Array): void => {
    if (skipBits !== 0 && (hashOf(kmer, 0, width) & skipBits) !== 0) return;
    const at = width * cursors[kmer[0] >>> (32 - BUCKET_BITS)]++;
    if (batch) {
      for (let w = 0; w < width; w++) batch[at + w] = kmer[w];
    }
  };
  if (source instanceof Uint8Array) forEachKmer(source, new KmerWindow(k, bothStrands), put);
  else forEachComplement(source, k, put);
  return cursors;
}

function forEachKmer(
  codes: Uint8Array,
  window: KmerWindow,
  visit: (kmer: Int32Array) => void,
): void {
  for (let i = 0; i < codes.length; i++) {
    const kmer = window.push(codes[i]);
    if (kmer) visit(kmer);
  }
}

function forEachComplement(words: Int32Array, k: number, visit: (kmer: Int32Array) => void): void {
  const kmer = new Int32Array(widthOf(k));
  for (let at = 0; at < words.length; at += kmer.length) {
    reverseComplement(words, at, k, kmer);
    visit(kmer);
  }
}

function sortBucket({ set, batch, counts }: SortJob, from: number, to: number): number {
  const { k, width, words, count } = set;
  sorter.sort(batch, width, k, from, to, BUCKET_BITS);
  let kept = from;
  let known = lowerBoundOf(set, 0, count, batch, from * width, k);
  for (let i = from, next = from; i < to; i = next) {
    const at = i * width;
    next = i + 1;
    while (next < to && comparePrefixes(batch, at, batch, next * width, k) === 0) next++;

    // The set is sorted too, so one cursor finds whether it has this k-mer already.
    let order = 1;
    for (; known < count; known++) {
      order = comparePrefixes(words, known * width, batch, at, k);
      if (order >= 0) break;
    }
    if (order === 0) {
      if (counts) counts[0][known] = Math.min(MAX_COUNT, counts[0][known] + next - i);
      continue;
    }
    if (counts) counts[1][kept] = Math.min(MAX_COUNT, next - i);
    for (let w = 0; w < width; w++) batch[kept * width + w] = batch[at + w];
    kept++;
  }
  return kept - from;
}
