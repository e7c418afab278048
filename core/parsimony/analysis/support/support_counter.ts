import { type NamedShape, type TaxonTree, taxonTreeOf } from "../../model/shapes.ts";
import { informativeNodes, SplitKeys } from "../../model/splits.ts";

/** Counts how many replicates have each split of some trees, wherever their roots are. */
export class SupportCounter {
  replicates = 0;
  readonly #keys: SplitKeys;
  /** By a split's key: its count, and the number of the last replicate that had it. */
  readonly #splits = new Map<number, { count: number; lastSeenIn: number }>();

  /** `taxa` has the name of each number that the replicates' leaves have. */
  constructor(readonly taxa: readonly string[], trees: readonly NamedShape[]) {
    this.#keys = new SplitKeys(taxa.length);
    for (const tree of trees) {
      for (const key of this.#keysOf(tree)) this.#splits.set(key, { count: 0, lastSeenIn: 0 });
    }
  }

  add(replicate: TaxonTree): void {
    this.replicates++;
    for (const key of this.#keys.of(replicate, false)) {
      const split = this.#splits.get(key);
      // The two edges at a root make one split.
      if (!split || split.lastSeenIn === this.replicates) continue;
      split.count++;
      split.lastSeenIn = this.replicates;
    }
  }

  /** Per node of one of the trees, how many replicates have its split. */
  counts(tree: NamedShape): Int32Array {
    return Int32Array.from(this.#keysOf(tree), (key) => this.#splits.get(key)!.count);
  }

  /** Adds what another counter has counted for one of the trees. */
  addCounts(tree: NamedShape, counts: Int32Array, replicates: number): void {
    this.replicates += replicates;
    const byKey = new Map(Array.from(this.#keysOf(tree), (key, node) => [key, counts[node]]));
    for (const [key, count] of byKey) this.#splits.get(key)!.count += count;
  }

  /** Per node, the percentage; NaN where its edge has a single leaf, or nothing, on one side. */
  percentages(tree: NamedShape): Float32Array {
    const isInformative = informativeNodes(tree.parent, false);
    return Float32Array.from(
      this.counts(tree),
      (count, node) => isInformative[node] ? 100 * count / this.replicates : NaN,
    );
  }

  #keysOf(tree: NamedShape): Float64Array {
    return this.#keys.of(taxonTreeOf(this.taxa, tree), false);
  }
}
