import type { Regions } from "../../formats/intervals.ts";
import { type Shard, shardRange } from "../../formats/shards/shard.ts";
import { MAX_POSITION } from "../../formats/vcf/record.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { InputError, quote } from "../../runtime/errors.ts";
import { appendEntry, CONTIG, type EntryBatch, nextEntry, START } from "../order/entries.ts";
import type { CohortHeader } from "./cohort_header.ts";

/** A contig's number and a position, as one number that orders them. */
export function locusKey(contig: number, position: number): number {
  return contig * 2 ** 32 + position;
}

/**
 * An equal share of the genome, as the keys `[from, to)`. A shard has the entries of the whole run
 * that start there, so it reads a little before, and on until its last block ends.
 */
export interface ShardRange {
  readonly from: number;
  readonly to: number;
}

/** An equal share of the genome. The last one has no end. */
export function rangeOfShard(shard: Shard, header: CohortHeader): ShardRange {
  const contigs = header.contigOrder();
  const lengths = contigs.map((contig) => header.lengthOf(contig)!);
  const unknown = lengths.findIndex((length) => !(length >= 0));
  if (contigs.length === 0 || unknown >= 0) {
    const example = unknown >= 0 ? `, and none does for ${quote(contigs[unknown])}` : "";
    throw new InputError(
      `to divide the genome, the headers must give each contig's length${example}.`,
    );
  }
  const keyOf = (offset: number): number => {
    let contig = 0;
    for (; contig < lengths.length - 1 && offset >= lengths[contig]; contig++) {
      offset -= lengths[contig];
    }
    // Positions count from 1, but a contig's first shard also has the records at position 0.
    return locusKey(contig, offset === 0 ? 0 : offset + 1);
  };
  const [from, to] = shardRange(shard, lengths.reduce((a, b) => a + b));
  return { from: keyOf(from), to: shard.index === shard.count ? Infinity : keyOf(to) };
}

export function locusOf(key: number): { contig: number; position: number } {
  return { contig: Math.floor(key / 2 ** 32), position: key % 2 ** 32 };
}

export function regionsOfRange({ from, to }: ShardRange, contigs: readonly string[]): Regions {
  return new Map(contigs.flatMap((name, contig) => {
    const start = Math.max(0, from - locusKey(contig, 0)) - 1;
    const end = Math.min(MAX_POSITION, to - locusKey(contig, 0) - 1);
    return start < end ? [[name, [{ start, end }]]] : [];
  }));
}

/** The entries of a batch that start in a shard. */
export function entriesInRange(batch: EntryBatch, { from, to }: ShardRange): EntryBatch {
  const kept = new IntList(batch.length);
  for (let at = 0; at < batch.length; at = nextEntry(batch, at)) {
    const key = locusKey(batch[at + CONTIG], batch[at + START]);
    if (key >= from && key < to) appendEntry(kept, batch, at);
  }
  return kept.view();
}
