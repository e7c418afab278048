/** The work on super-k-mers that runs on any thread. */
import { IntList } from "../../runtime/collections/int_list.ts";
import { groupRows, type Groups } from "../../runtime/collections/sort.ts";
import { release } from "../../runtime/io/chunks.ts";
import { startThread } from "../../runtime/platform/threads.ts";
import { WorkerPool } from "../../runtime/threads/worker_pool.ts";
import { compareTable, type Comparison, noComparison } from "./comparison.ts";
import { type FragmentCounts, FragmentWriter } from "./fragments.ts";
import { NodeTable } from "./node_table.ts";
import { OccurrenceFinder, type Occurrences } from "./occurrences.ts";
import { type ByCount, select, type Selection, visitorOf } from "./selection.ts";
import {
  GROUP_BITS,
  GROUP_SHIFT,
  MAX_NODES,
  type SplitJob,
  type SplitResult,
  Splitter,
  superKmerWords,
} from "./super_kmers.ts";

/** About how many words of super-k-mers go into one table. */
const WORDS_PER_TABLE = 1 << 12;

/** What is wanted of the partitions. Without a selection, every k-mer counts. */
export type Goal =
  | { readonly goal: "fragments"; readonly selection: Selection | undefined }
  | { readonly goal: "count" }
  | { readonly goal: "comparison"; readonly selection: ByCount }
  | { readonly goal: "occurrences"; readonly occurrences: Occurrences };

export interface Results {
  fragments: { words: Int32Array; counts: FragmentCounts };
  /** Each k-mer has two. */
  count: { kmerEnds: number };
  comparison: Comparison;
  occurrences: object;
}

/** Some whole partitions. */
interface Partition {
  readonly k: number;
  readonly bothStrands: boolean;
  readonly hasLabels: boolean;
  readonly words: Int32Array;
}

export type Job = SplitJob | ({ readonly kind: "partition" } & Partition & Goal);
export type JobResult = SplitResult | Results[keyof Results];
export type Pool = WorkerPool<Job, JobResult>;

const splitter = new Splitter();

export function openPool(threads: number): Pool {
  return new WorkerPool(
    threads,
    () => startThread(new URL("./worker.ts", import.meta.url)),
    runJob,
  );
}

export function* runJob(job: Job): Generator<void, JobResult> {
  if (job.kind === "split") return splitter.split(job);
  const { k, bothStrands } = job;
  if (job.goal === "occurrences") {
    const finder = new OccurrenceFinder(job.occurrences);
    const table = new NodeTable(k, bothStrands, finder);
    yield* forEachGroup(job, table, () => finder.finishTable(table));
    return {};
  }

  const table = new NodeTable(
    k,
    bothStrands,
    visitorOf(job.goal === "count" ? undefined : job.selection),
  );
  if (job.goal === "count") {
    let kmerEnds = 0;
    yield* forEachGroup(job, table, () => {
      for (let node = 0; node < table.count; node++) {
        kmerEnds += table.endsOf(node, table.edges[node]);
      }
    });
    return { kmerEnds };
  }
  if (job.goal === "comparison") {
    const comparison = noComparison();
    yield* forEachGroup(job, table, () => compareTable(table, job.selection, comparison));
    return comparison;
  }
  const writer = new FragmentWriter(table);
  yield* forEachGroup(job, table, () => {
    if (job.selection) select(table, job.selection);
    writer.addTable();
  });
  return { words: writer.words.view(), counts: writer.counts };
}

/** Fills the table with one group of minimizers after another. */
function* forEachGroup(
  partition: Partition,
  table: NodeTable,
  useTable: () => void,
): Generator<void> {
  const { offsets, groups } = groupSuperKmers(partition);
  for (let group = 0; group + 1 < groups.start.length; group++) {
    const rows = groups.rows.subarray(groups.start[group], groups.start[group + 1]);
    if (rows.length === 0) continue;
    fillTable(table, partition, offsets, rows);
    useTable();
    yield;
  }
  release(partition.words);
}

function groupSuperKmers(
  { k, hasLabels, words }: Partition,
): { offsets: Int32Array; groups: Groups } {
  const count = Math.min(1 << GROUP_BITS, Math.ceil(words.length / WORDS_PER_TABLE));
  const offsets = new IntList(words.length >> 2);
  const groupOf = new IntList(words.length >> 2);
  for (let at = 0; at < words.length; at += superKmerWords(words[at], k, hasLabels)) {
    offsets.push(at);
    groupOf.push(((words[at] >> GROUP_SHIFT) * count) >> GROUP_BITS);
  }
  return { offsets: offsets.view(), groups: groupRows(groupOf.view(), count) };
}

function fillTable(
  table: NodeTable,
  { words, hasLabels }: Partition,
  offsets: Int32Array,
  rows: Int32Array,
): void {
  let occurrences = 0;
  for (let i = 0; i < rows.length; i++) occurrences += words[offsets[rows[i]]] & MAX_NODES;
  table.reset(occurrences);
  for (let i = 0; i < rows.length; i++) table.add(words, offsets[rows[i]], hasLabels);
}
