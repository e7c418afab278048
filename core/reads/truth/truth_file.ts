import manifest from "../../../deno.json" with { type: "json" };
import { BAM, UNMAPPED } from "../../formats/alignments/record.ts";
import { appendSamLine, bamHeader } from "../../formats/alignments/write.ts";
import type { BinningIndex } from "../../formats/index/binning_index.ts";
import { Heap } from "../../runtime/collections/heap.ts";
import { InputError, quote } from "../../runtime/errors.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import type { ReadBatch, ReadPipeline } from "../sampling/pipeline.ts";
import { KEY, KEY_AT, KEY_END, READ_GROUP, type SortedBamRecords } from "./truth_records.ts";

/** A batch's records, of which those before `next` are written. */
interface Waiting extends SortedBamRecords {
  readonly view: DataView;
  next: number;
}

/**
 * The content of a sorted BAM file, before compression, or a SAM file. `index` learns each record's
 * place. A chunk lasts only until the next.
 */
export async function* truthFile(
  { reference, genome }: ReadPipeline,
  batches: AsyncIterable<ReadBatch>,
  format: "bam" | "sam",
  index?: BinningIndex,
): AsyncGenerator<Uint8Array> {
  const illegal = reference.lengths.keys().find((name) => /^[*=]|\p{Cc}/u.test(name));
  if (illegal) {
    throw new InputError(`${reference.name}: SAM cannot have a contig named ${quote(illegal)}.`);
  }
  const text = [
    "@HD\tVN:1.6\tSO:coordinate",
    ...Array.from(reference.lengths, ([name, length]) => `@SQ\tSN:${name}\tLN:${length}`),
    `@RG\tID:${READ_GROUP}\tSM:${genome.name.replace(/\p{Cc}/gu, " ")}`,
    `@PG\tID:coppice\tPN:coppice\tVN:${manifest.version}\n`,
  ].join("\n");
  const header = format === "bam"
    ? bamHeader(text, reference.lengths)
    : new TextEncoder().encode(text);
  yield header;
  const out = new ByteWriter();
  let waiting: Waiting[] = [], written = header.length;

  /** Merges out the records that start before `completeBefore`. */
  const release = ({ contig, completeBefore }: ReadBatch): void => {
    const position = (batch: number): number => waiting[batch].keys[waiting[batch].next];
    const heap = new Heap((a, b) => (position(a) - position(b) || a - b) < 0);
    waiting.forEach((_, batch) => heap.push(batch));
    // A read within an insertion at the contig's end lies one base before its place.
    while (heap.size > 0 && position(heap.top) < completeBefore - 1) {
      const batch = waiting[heap.top],
        { bytes, view, keys, next } = batch,
        at = keys[next + KEY_AT],
        from = written + out.length;
      if (format === "sam") appendSamLine(out, view, bytes, at, contig.name);
      else out.copy(bytes, at, at + 4 + view.getInt32(at + BAM.size, true));
      index?.add(
        contig.number,
        keys[next],
        keys[next + KEY_END],
        from,
        written + out.length,
        (bytes[at + BAM.flags] & UNMAPPED) === 0,
      );
      if ((batch.next += KEY) < keys.length) heap.replaceTop(heap.top);
      else heap.pop();
    }
    waiting = waiting.filter(({ keys, next }) => next < keys.length);
  };
  let last: ReadBatch | undefined;
  for await (const reads of batches) {
    if (last && last.contig.number !== reads.contig.number) {
      release({ ...last, completeBefore: Infinity });
    }
    waiting.push({ ...reads.truth!, view: new DataView(reads.truth!.bytes.buffer), next: 0 });
    release(last = reads);
    written += out.length;
    yield out.view();
    out.length = 0;
  }
  if (last) release({ ...last, completeBefore: Infinity });
  yield out.take();
}
