import { type Shard, shardRange } from "../../formats/shards/shard.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { InputError, quote } from "../../runtime/errors.ts";
import { appendEntry, CONTIG, type EntryBatch, nextEntry, START } from "../order/entries.ts";

/** A contig's number and a position, as one number that orders them. */
export function locusKey(contig: number, position: number): number {
  return contig * 2 ** 32 + position;
}

/**
 * An equal share of the genome, as the keys `[from, to)`. A shard has the entries of the whole run
 * that start there, so it reads a little before, and on until its last block ends.
 */
export class ShardRange {
  readonly from: number;
  readonly to: number;

  constructor(
    shard: Shard,
    readonly contigs: readonly string[],
    lengths: readonly (number | undefined)[],
  ) {
    const unknown = lengths.findIndex((length) => !(length! >= 0));
    if (contigs.length === 0 || unknown >= 0) {
      const example = unknown >= 0 ? `, and none does for ${quote(contigs[unknown])}` : "";
      throw new InputError(
        `to divide the genome, the headers must give each contig's length${example}.`,
      );
    }
    const keyOf = (offset: number): number => {
      let contig = 0;
      for (; contig < lengths.length - 1 && offset >= lengths[contig]!; contig++) {
        offset -= lengths[contig]!;
      }
      // Positions count from 1, but a contig's first shard also has the records at position 0.
      return locusKey(contig, offset === 0 ? 0 : offset + 1);
    };
    const [from, to] = shardRange(shard, (lengths as number[]).reduce((a, b) => a + b));
    this.from = keyOf(from);
    this.to = shard.index === shard.count ? Infinity : keyOf(to);
  }

  get firstContig(): number {
    return Math.floor(this.from / 2 ** 32);
  }

  get firstPosition(): number {
    return this.from % 2 ** 32;
  }

  /** The entries of a batch that start in this shard. */
  own(batch: EntryBatch): EntryBatch {
    const kept = new IntList(batch.length);
    for (let at = 0; at < batch.length; at = nextEntry(batch, at)) {
      const key = locusKey(batch[at + CONTIG], batch[at + START]);
      if (key >= this.from && key < this.to) appendEntry(kept, batch, at);
    }
    return kept.view();
  }
}
