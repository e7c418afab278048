import { type Columns, maskIndex, STRIPE_INTS } from "../../core/parsimony/dense/columns.ts";
import type { TaxonTree } from "../../core/parsimony/dense/ports.ts";
import { IntList } from "../../core/runtime/collections/int_list.ts";

/** Like `LeafRuns`, for trees over the same columns: the rows go up once, and slots name them. */
export class LeafRows {
  readonly kernel = "gather";
  readonly words: number;
  readonly slots: number;
  readonly invocations: number;
  readonly #taxa = new IntList();

  constructor(private readonly columns: Columns, trees: readonly TaxonTree[]) {
    for (const { taxon } of trees) {
      this.#taxa.push(0);
      this.#taxa.append(taxon.filter((leaf) => leaf >= 0));
    }
    this.words = columns.weights.length;
    this.slots = this.#taxa.length;
    this.invocations = this.#taxa.length;
  }

  tile(first: number, end: number): Int32Array {
    const { taxa, stripes, rows } = this.columns;
    const tile = new IntList();
    tile.append(this.#taxa.view());
    for (let row = 0; row < taxa * stripes * STRIPE_INTS; row += stripes * STRIPE_INTS) {
      for (let word = first; word < end; word++) {
        for (let base = 0; base < 4; base++) tile.push(~rows[row + maskIndex(word, base)]);
      }
    }
    return tile.view();
  }
}
