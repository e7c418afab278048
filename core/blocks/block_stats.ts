import { Heap } from "../runtime/collections/heap.ts";
import type { DataSource } from "../runtime/io/source.ts";
import { LookBack } from "./index/look_back.ts";
import { Cohort } from "./input/cohort.ts";
import { type FuseOptions, resolveFuseRule } from "./options.ts";
import { CONTIG, END, IS_BLOCK, nextEntry, START } from "./order/entries.ts";

/** A summary of many numbers. All are 0 if there are none. */
export interface Spread {
  /** Their mean. */
  readonly mean: number;
  /** The smallest value that half of them do not exceed. */
  readonly median: number;
  /** The smallest value that 99% of them do not exceed. */
  readonly p99: number;
  /** The maximum. */
  readonly max: number;
}

/** What {@linkcode blockStats} returns. */
export interface BlockStats {
  /** The number of samples. */
  readonly samples: number;
  /** The reference blocks of all samples. */
  readonly blocks: number;
  /** Their other records. */
  readonly calls: number;
  /** The bases that blocks cover, summed over the samples. */
  readonly bases: number;
  /** The blocks' lengths. */
  readonly length: Spread;
  /** Over all positions that a block covers: the blocks that a query there must read past. */
  readonly skipped: Spread;
}

/** Options of {@linkcode blockStats}. */
export interface BlockStatsOptions extends FuseOptions {
  /** Describe the blocks as fusing with these options would leave them. No reference is needed. */
  fuse?: boolean;
}

/**
 * Block lengths, and how many blocks a query must skip.
 *
 * @example
 * ```ts
 * import { blockStats } from "@coppice/coppice/blocks";
 *
 * const now = await blockStats("examples/sample1.g.vcf");
 * const fused = await blockStats("examples/sample1.g.vcf", { fuse: true, bands: [20] });
 * console.log(now.blocks, fused.blocks);
 * ```
 */
export async function blockStats(
  sources: DataSource | readonly DataSource[],
  options: BlockStatsOptions = {},
): Promise<BlockStats> {
  const rule = options.fuse ? resolveFuseRule(options) : undefined;
  using cohort = await Cohort.open(sources, options, rule);
  const lengths = new Histogram();
  const skipped = new Histogram();
  let contig = -1;
  let sweep = new SkipSweep(skipped);
  for await (const batch of cohort.entries()) {
    for (let at = 0; at < batch.length; at = nextEntry(batch, at)) {
      if (!batch[at + IS_BLOCK]) continue;
      if (batch[at + CONTIG] !== contig) {
        sweep.moveTo(Infinity);
        contig = batch[at + CONTIG];
        sweep = new SkipSweep(skipped);
      }
      lengths.add(batch[at + END] - batch[at + START] + 1, 1);
      sweep.add(batch[at + START], batch[at + END]);
    }
  }
  sweep.moveTo(Infinity);
  const samples = cohort.header.samples.length;
  const { calls } = cohort.counts;
  return {
    samples,
    blocks: lengths.weight,
    calls,
    bases: lengths.sum,
    length: lengths.spread(),
    skipped: skipped.spread(),
  };
}

class Histogram {
  weight = 0;
  sum = 0;
  readonly #weights = new Map<number, number>();

  add(value: number, weight: number): void {
    this.#weights.set(value, (this.#weights.get(value) ?? 0) + weight);
    this.weight += weight;
    this.sum += value * weight;
  }

  spread(): Spread {
    const values = Float64Array.from(this.#weights.keys()).sort();
    const percentile = (percent: number): number => {
      let below = 0;
      for (const value of values) {
        below += this.#weights.get(value)!;
        if (100 * below >= percent * this.weight) return value;
      }
      return 0;
    };
    return {
      mean: this.sum / (this.weight || 1),
      median: percentile(50),
      p99: percentile(99),
      max: percentile(100),
    };
  }
}

/**
 * Counts, for each covered position of a contig, the blocks from the trailing start on that miss
 * it.
 */
class SkipSweep {
  /** The ends of the blocks that cover the position. */
  readonly #ends = new Heap((a, b) => a < b);
  /** Marks each block with the number of blocks that start before it. */
  readonly #lookBack = new LookBack<number>();
  #position = -1;
  #started = 0;
  #startedBefore = 0;

  constructor(private readonly skipped: Histogram) {}

  add(start: number, end: number): void {
    if (start > this.#position) {
      this.moveTo(start);
      this.#startedBefore = this.#started;
    }
    this.#started++;
    this.#ends.push(end);
    this.#lookBack.add(end, this.#startedBefore);
  }

  /** Counts the positions before `target`. */
  moveTo(target: number): void {
    const ends = this.#ends;
    while (ends.size > 0 && this.#position < target) {
      // The count is the same at every position until the next block ends.
      const next = Math.min(target, ends.top + 1);
      this.skipped.add(
        this.#started - this.#lookBack.at(this.#position)! - ends.size,
        next - this.#position,
      );
      this.#position = next;
      while (ends.size > 0 && ends.top < next) ends.pop();
    }
    this.#position = target;
  }
}
