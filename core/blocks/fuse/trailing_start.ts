/** The start of a sample that has no open block. */
export const NO_BLOCK = Infinity;

/** The method is chosen again after this many queries. */
const QUERIES_PER_CHOICE = 64;
/** A step of the tournament costs about as much as this many of the scan; see the benchmarks. */
const STEP_COST = 4;

/**
 * Finds the sample whose open block starts first. Where many blocks change between two queries,
 * it scans them all; where few do, it keeps a tournament tree.
 */
export class TrailingStart {
  readonly starts: Float64Array;
  /** The winner of each match. Match `i` is between `2i` and `2i + 1`, and samples are the last. */
  readonly #winners: Int32Array;
  #usesTree: boolean;
  #changes = 0;
  #queries = 0;

  constructor(private readonly samples: number, private readonly method?: "scan" | "tree") {
    this.starts = new Float64Array(samples).fill(NO_BLOCK);
    this.#winners = new Int32Array(2 * samples).map((_, i) => Math.max(0, i - samples));
    this.#usesTree = method === "tree";
    if (this.#usesTree) this.#rebuildTree();
  }

  set(sample: number, start: number): void {
    this.starts[sample] = start;
    this.#changes++;
    if (this.#usesTree) {
      for (let match = (this.samples + sample) >> 1; match > 0; match >>= 1) {
        this.#updateMatch(match);
      }
    }
  }

  first(): number {
    this.#queries++;
    if (this.#queries === QUERIES_PER_CHOICE && !this.method) this.#choose();
    if (this.#usesTree) return this.#winners[1];
    const { starts } = this;
    let first = 0;
    let minStart = starts[0];
    for (let sample = 1; sample < starts.length; sample++) {
      if (starts[sample] >= minStart) continue;
      first = sample;
      minStart = starts[sample];
    }
    return first;
  }

  #choose(): void {
    const isSparse =
      this.#changes * STEP_COST * Math.log2(this.samples) < QUERIES_PER_CHOICE * (this.samples - 1);
    if (isSparse && !this.#usesTree) this.#rebuildTree();
    this.#usesTree = isSparse;
    this.#changes = 0;
    this.#queries = 0;
  }

  #rebuildTree(): void {
    for (let match = this.samples - 1; match > 0; match--) this.#updateMatch(match);
  }

  #updateMatch(match: number): void {
    const a = this.#winners[2 * match];
    const b = this.#winners[2 * match + 1];
    this.#winners[match] = this.starts[b] < this.starts[a] ? b : a;
  }
}
