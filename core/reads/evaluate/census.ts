/** Fragments from so far on are taken for a later shard's, and those before them are not missed. */
const MAX_FIRST_INDEX = 1000;
/** A mate counts as part of the file if at least this share of the known reads is of it. */
const MIN_SHARE_OF_MATE = 0.05;

/** Works out, from the fragments' numbers, how many reads a file should have had. */
export class Census {
  #reads = 0;
  #first = Infinity;
  #last = -Infinity;
  /** Per mate, the reads that are known to be of it. */
  readonly #ofMate = [0, 0];

  /** The mate that most reads so far are of. */
  get commonestMate(): number {
    return this.#ofMate[1] > this.#ofMate[0] ? 1 : 0;
  }

  add(name: string, mate: number | undefined): void {
    const index = parseInt(name, 36);
    this.#reads++;
    if (index < this.#first) this.#first = index;
    if (index > this.#last) this.#last = index;
    if (mate !== undefined) this.#ofMate[mate]++;
  }

  /** `count` is the number of fragments, if that is known. */
  missingReads(count: number | undefined): number {
    const fragments = count ?? this.#last + 1 - (this.#first > MAX_FIRST_INDEX ? this.#first : 0);
    const hasBoth = Math.min(...this.#ofMate) > MIN_SHARE_OF_MATE * Math.max(...this.#ofMate);
    return Math.max(0, fragments * (hasBoth ? 2 : 1) - this.#reads);
  }
}
