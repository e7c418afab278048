import { totalmem } from "node:os";
import process from "node:process";
import { formatBytes, formatCount, InputError } from "../../runtime/errors.ts";
import { optionError } from "../../runtime/options.ts";
import { NO_SUCCESSOR } from "../graph/successors.ts";

/** Of the unitig graph and the search, per unitig. */
const BYTES_PER_UNITIG = 160;
const FALLBACK_MEMORY = 4 * 2 ** 30;

/** Four fifths of the machine's, if that may be asked. */
export function defaultMemory(): number {
  const isKnown =
    Deno.permissions.querySync({ name: "sys", kind: "systemMemoryInfo" }).state === "granted";
  return isKnown
    ? Math.floor(0.8 * Math.min(totalmem(), process.constrainedMemory() || Infinity))
    : FALLBACK_MEMORY;
}

/** What a job may use, and what it needs for a number of k-mers. */
export class MemoryBudget {
  readonly #bytesPerKmer: number;
  /** The most k-mers that fit. */
  readonly capacity: number;

  constructor(
    readonly bytes: number,
    width: number,
    private readonly strands: number,
    hasCounts: boolean,
  ) {
    // The leaves; a batch, which then holds their links; and the bases of unitigs and of the
    // result.
    this.#bytesPerKmer = 4 * width * strands + Math.max(4 * width, 4 * strands) + 4 +
      (hasCounts ? 4 : 0);
    this.capacity = Math.floor(Math.min(bytes / this.#bytesPerKmer, this.#maxIndexable(width)));
  }

  /** The bytes left over. It is an error if there are none. */
  spareBytes(kmers: number, unitigs: number = 0): number {
    const needed = kmers * this.#bytesPerKmer + unitigs * BYTES_PER_UNITIG;
    if (needed <= this.bytes && kmers <= this.capacity) return this.bytes - needed;
    // Before the unitigs are known, the k-mers may have been estimated from a sample.
    const isEstimate = unitigs === 0;
    const count = `${isEstimate ? "about " : ""}${formatCount(Math.round(kmers))} distinct k-mers`;
    if (needed <= this.bytes) {
      const max = formatCount(this.capacity);
      throw new InputError(`there are ${count}, and at most ${max} can be indexed at this k.`);
    }
    const need = `${isEstimate ? "at least " : ""}${formatBytes(needed)}`;
    throw optionError(
      (name) =>
        `there are ${count}, which need ${need}, and the limit is ${formatBytes(this.bytes)}. ` +
        `Raise ${name("maxMemory")}, or give fewer sequences.`,
      InputError,
    );
  }

  #maxIndexable(width: number): number {
    return Math.min(NO_SUCCESSOR - 1, (2 ** 31 - 1) / width) / this.strands;
  }
}
