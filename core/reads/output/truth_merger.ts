import { BAM, UNMAPPED } from "../../formats/alignments/record.ts";
import { appendSamLine } from "../../formats/alignments/write.ts";
import type { BinningIndex } from "../../formats/index/binning_index.ts";
import { Heap } from "../../runtime/collections/heap.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import type { ReadBatch } from "../pipeline/pipeline.ts";
import { KEY, KEY_AT, KEY_END, type SortedBamRecords } from "../truth/truth_records.ts";

/** A batch's records. Those before `next`, an index into `keys`, have been written. */
interface WaitingRecords extends SortedBamRecords {
  readonly view: DataView;
  readonly releaseTruth: () => void;
  next: number;
}

/**
 * Merges sorted batches of records into one order. Neighbouring batches overlap by about a
 * fragment, so only the last few have to wait.
 */
export class TruthMerger {
  readonly out = new ByteWriter();
  #view: DataView = new DataView(this.out.bytes.buffer);
  #waiting: WaitingRecords[] = [];
  #contig: ReadBatch["contig"] | undefined;
  /** The bytes that were taken before those in `out`. */
  #taken = 0;

  /** `index` learns each record's place. */
  constructor(private readonly format: "bam" | "sam", private readonly index?: BinningIndex) {}

  add({ contig, truth, completeBefore, releaseTruth }: ReadBatch): void {
    if (contig.number !== this.#contig?.number) this.release(Infinity);
    this.#contig = contig;
    this.#waiting.push({
      ...truth!,
      view: new DataView(truth!.bytes.buffer),
      releaseTruth,
      next: 0,
    });
    // A read within an insertion at the contig's end lies one base before its place.
    this.release(completeBefore - 1);
  }

  /**
   * Writes the records that start before `limit`. Of equal positions, an earlier batch's is first.
   */
  release(limit: number): void {
    const waiting = this.#waiting;
    const position = (batch: number): number => waiting[batch].keys[waiting[batch].next];
    const heap = new Heap((a, b) => (position(a) - position(b) || a - b) < 0);
    waiting.forEach((_, batch) => heap.push(batch));
    while (heap.size > 0 && position(heap.top) < limit) {
      const batch = waiting[heap.top];
      this.#writeNext(batch);
      batch.next += KEY;
      if (batch.next < batch.keys.length) heap.replaceTop(heap.top);
      else waiting[heap.pop()].releaseTruth();
    }
    this.#waiting = waiting.filter(({ keys, next }) => next < keys.length);
  }

  /** What has been written since the last call. It lasts only until more is. */
  takeView(): Uint8Array {
    const bytes = this.out.view();
    this.#taken += bytes.length;
    this.out.length = 0;
    return bytes;
  }

  #writeNext({ bytes, view, keys, next }: WaitingRecords): void {
    const { out } = this;
    const contig = this.#contig!;
    const at = keys[next + KEY_AT];
    const from = this.#taken + out.length;
    if (this.format === "sam") appendSamLine(out, view, bytes, at, contig.name);
    else this.#copyRecord(view, at);

    const isMapped = (bytes[at + BAM.flags] & UNMAPPED) === 0;
    this.index?.add(
      contig.number,
      keys[next],
      keys[next + KEY_END],
      from,
      this.#taken + out.length,
      isMapped,
    );
  }

  /**
   * Eight bytes at a time, which for so few is quicker than `set`, above all from shared memory.
   */
  #copyRecord(source: DataView, at: number): void {
    const { out } = this;
    const size = 4 + source.getInt32(at + BAM.size, true);
    const bytes = out.reserve(size);
    if (this.#view.byteLength !== bytes.length) this.#view = new DataView(bytes.buffer);
    const view = this.#view;
    const to = out.length;
    for (let i = 0; i < size - 8; i += 8) {
      view.setBigInt64(to + i, source.getBigInt64(at + i, true), true);
    }
    // The last word overlaps the one before it, so no odd bytes are left.
    view.setBigInt64(to + size - 8, source.getBigInt64(at + size - 8, true), true);
    out.length += size;
  }
}
