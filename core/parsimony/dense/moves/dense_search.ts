import { rowNumbers } from "../../../runtime/collections/sort.ts";
import { Random } from "../../../runtime/random.ts";
import type { Columns } from "../columns/columns.ts";
import type { RowStore } from "../kernels/row_store.ts";
import { FarSprMoves } from "./far_spr.ts";
import { FitchTree } from "./fitch_tree.ts";
import { SprMoves } from "./spr.ts";

/**
 * What the methods of one job on columns share. Each method is a generator, so it can be paused.
 */
export class DenseSearch {
  readonly tree: FitchTree;
  readonly random: Random;
  readonly spr: SprMoves;
  readonly farSpr: FarSprMoves;
  /** The ports that may move, in a random order. */
  readonly sources: Int32Array;

  /** `abortFlag` is in shared memory, and holds 1 once the tree is wanted as it stands. */
  constructor(
    columns: Columns,
    rows: RowStore,
    seed: number,
    private readonly abortFlag: Int32Array = new Int32Array(1),
  ) {
    this.tree = new FitchTree(columns, rows);
    this.random = new Random(seed);
    this.spr = new SprMoves(this.tree);
    this.farSpr = new FarSprMoves(this.spr);

    // Without a reference, taxon 0 costs nothing anywhere, and would only move the root about.
    const hasReference = rows.view(0).some((mask) => mask !== -1);
    this.sources = rowNumbers(this.tree.back.length).slice(hasReference ? 0 : 1);
    this.random.shuffle(this.sources);
  }

  get isAborted(): boolean {
    return Atomics.load(this.abortFlag, 0) === 1;
  }
}
