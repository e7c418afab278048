import {
  type Columns,
  maskIndex,
  planesOf,
  rowLength,
} from "../../core/parsimony/dense/columns/columns.ts";
import type { TaxonTree } from "../../core/parsimony/model/shapes.ts";
import { IntList } from "../../core/runtime/collections/int_list.ts";
import { VECTOR_STATES } from "./shader.ts";

/** Like `LeafRuns`, for trees over the same columns: the rows go up once, and slots name them. */
export class LeafRows {
  readonly kernel = "gather";
  readonly words: number;
  /** The vectors of four states that a word takes. */
  readonly vectors: number;
  readonly slots: number;
  readonly invocations: number;
  readonly #taxa = new IntList();

  constructor(private readonly columns: Columns, trees: readonly TaxonTree[]) {
    for (const { taxon } of trees) {
      // An unrooted tree lies below one more taxon, which may have any state.
      this.#taxa.push(taxon.includes(0) ? columns.taxa : 0);
      this.#taxa.append(taxon.filter((leaf) => leaf >= 0));
    }
    this.words = columns.weights.length;
    this.vectors = vectorsFor(columns);
    this.slots = this.#taxa.length;
    this.invocations = this.#taxa.length;
  }

  tile(first: number, end: number): Int32Array {
    const { columns } = this;
    const { taxa, rows } = columns;
    const states = this.vectors * VECTOR_STATES;
    const tile = new Int32Array(this.slots + (taxa + 1) * (end - first) * states);
    tile.set(this.#taxa.view());
    for (let taxon = 0, at = this.slots; taxon < taxa; taxon++) {
      const row = taxon * rowLength(columns);
      for (let word = first; word < end; word++) {
        for (let state = 0; state < states; state++) {
          const isThere = state < planesOf(columns, word);
          tile[at++] = isThere ? ~rows[row + maskIndex(columns, word, state)] : -1;
        }
      }
    }
    return tile;
  }
}

export function vectorsFor(columns: Columns): number {
  const planes = columns.weights.reduce(
    (most, _, word) => Math.max(most, planesOf(columns, word)),
    0,
  );
  return Math.ceil(planes / VECTOR_STATES);
}
