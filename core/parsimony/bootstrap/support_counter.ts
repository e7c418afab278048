import { Random } from "../../runtime/random.ts";
import { leavesBefore } from "../tree/state_tree.ts";
import { dataOf, type Tree } from "../tree/tree.ts";

/** Counts how many replicates have each of a tree's splits, wherever their roots are. */
export class SupportCounter {
  replicates = 0;
  readonly #tree: Tree;
  readonly #keys = new Map<string, bigint>();
  readonly #counts = new Map<bigint, number>();

  constructor(tree: Tree) {
    const random = new Random(0);
    this.#tree = tree;
    for (const name of tree.names) {
      if (name) this.#keys.set(name, BigInt(random.seed()) << 32n | BigInt(random.seed()));
    }
    for (const split of this.#splits(tree)) this.#counts.set(split, 0);
  }

  add(replicate: Tree): void {
    this.replicates++;
    for (const split of new Set(this.#splits(replicate))) {
      if (this.#counts.has(split)) this.#counts.set(split, this.#counts.get(split)! + 1);
    }
  }

  /** Per node, how many replicates have its split. */
  counts(): Int32Array {
    return Int32Array.from(this.#splits(this.#tree), (split) => this.#counts.get(split)!);
  }

  /** Adds what another counter of the same tree has counted. */
  addCounts(counts: Int32Array, replicates: number): void {
    this.replicates += replicates;
    const bySplit = new Map(
      Array.from(this.#splits(this.#tree), (split, node) => [split, counts[node]]),
    );
    for (const [split, count] of bySplit) this.#counts.set(split, this.#counts.get(split)! + count);
  }

  /** Per node, the percentage; NaN where its edge has a single leaf, or nothing, on one side. */
  percentages(): Float32Array {
    const { end } = dataOf(this.#tree).states;
    const leaves = leavesBefore(end);
    return Float32Array.from(this.#splits(this.#tree), (split, node) => {
      const size = leaves[end[node]] - leaves[node];
      const isTrivial = size < 2 || size > leaves[end.length] - 2;
      return isTrivial ? NaN : 100 * this.#counts.get(split)! / this.replicates;
    });
  }

  /** Per node, the exclusive or of the leaves' random keys on the side where that is smaller. */
  #splits({ parent, names }: Tree): BigUint64Array {
    const below = BigUint64Array.from(names, (name) => this.#keys.get(name) ?? 0n);
    for (let node = parent.length - 1; node > 0; node--) below[parent[node]] ^= below[node];
    return below.map((key) => key < (key ^ below[0]) ? key : key ^ below[0]);
  }
}
