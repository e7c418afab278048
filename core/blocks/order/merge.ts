import { Heap } from "../../runtime/collections/heap.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import type { ScratchFile } from "../../runtime/io/scratch.ts";
import {
  appendEntry,
  type EntryBatch,
  type EntryBatches,
  nextEntry,
  precedes,
  takeBatch,
} from "./entries.ts";

/** What the stages of one job share: a temporary file, and how much each may hold. */
export interface Workspace {
  readonly scratch: ScratchFile;
  /** The bytes of a batch. */
  readonly batchSize: number;
  /** How many sorted streams are merged at once. */
  readonly fanIn: number;
}

/** Entries that are written to the temporary file, and read back in the same order. */
export class SpillFile implements Iterable<EntryBatch> {
  readonly #extents: [position: number, size: number][] = [];
  #buffer: IntList | undefined;

  constructor(private readonly workspace: Workspace) {}

  static async of(batches: EntryBatches, workspace: Workspace): Promise<SpillFile> {
    const spill = new SpillFile(workspace);
    for await (const batch of batches) spill.#write(batch);
    return spill;
  }

  add(words: Int32Array, at: number): void {
    this.#buffer ??= new IntList();
    const buffer = this.#buffer;
    appendEntry(buffer, words, at);
    if (4 * buffer.length >= this.workspace.batchSize) this.#write(takeBatch(buffer));
  }

  /** Writes out what is still in memory. */
  close(): this {
    if (this.#buffer?.length) this.#write(this.#buffer.view());
    this.#buffer = undefined;
    return this;
  }

  *[Symbol.iterator](): Generator<EntryBatch> {
    for (const [position, size] of this.close().#extents) {
      yield new Int32Array(this.workspace.scratch.read(position, size).buffer);
    }
  }

  #write(batch: EntryBatch): void {
    const bytes = new Uint8Array(batch.buffer, batch.byteOffset, batch.byteLength);
    this.#extents.push([this.workspace.scratch.append(bytes), bytes.length]);
  }
}

/** Merges sorted streams. If they are too many, groups of them go through the temporary file. */
export async function* mergeEntries(
  streams: readonly EntryBatches[],
  workspace: Workspace,
): AsyncGenerator<EntryBatch> {
  while (streams.length > workspace.fanIn) {
    const spills: SpillFile[] = [];
    for (let first = 0; first < streams.length; first += workspace.fanIn) {
      const group = streams.slice(first, first + workspace.fanIn);
      spills.push(await SpillFile.of(mergeAtOnce(group, workspace.batchSize), workspace));
    }
    streams = spills;
  }
  yield* streams.length === 1 ? streams[0] : mergeAtOnce(streams, workspace.batchSize);
}

export async function* mergeAtOnce(
  streams: readonly EntryBatches[],
  batchSize: number,
): AsyncGenerator<EntryBatch> {
  const iterators = streams.map(async function* (stream): AsyncGenerator<EntryBatch> {
    for await (const batch of stream) if (batch.length > 0) yield batch;
  });
  const batches: EntryBatch[] = [];
  const places = new Int32Array(streams.length);
  const out = new IntList();
  const heap = new Heap((a, b) => precedes(batches[a], places[a], batches[b], places[b]));
  const refill = async (stream: number): Promise<void> => {
    const { done, value } = await iterators[stream].next();
    batches[stream] = value;
    places[stream] = 0;
    if (!done) heap.push(stream);
  };
  try {
    for (let stream = 0; stream < streams.length; stream++) await refill(stream);
    while (heap.size > 0) {
      const stream = heap.top;
      const batch = batches[stream];
      appendEntry(out, batch, places[stream]);
      places[stream] = nextEntry(batch, places[stream]);
      if (places[stream] < batch.length) heap.replaceTop(stream);
      else await refill(heap.pop());
      if (4 * out.length >= batchSize) yield takeBatch(out);
    }
    yield takeBatch(out);
  } finally {
    for (const iterator of iterators) await iterator.return(undefined);
  }
}
