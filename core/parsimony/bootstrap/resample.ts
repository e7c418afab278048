import { IntList } from "../../runtime/collections/int_list.ts";
import { Random } from "../../runtime/random.ts";
import { siteOf } from "../tree/changes.ts";
import { leavesBefore } from "../tree/state_tree.ts";
import { dataOf, makeTree, type Tree } from "../tree/tree.ts";

/**
 * The same samples with their sites drawn with replacement, and all of them but one parked, so
 * that a search owes nothing to the tree's shape.
 */
export function resample(tree: Tree, random: Random): Tree {
  const { states, names, positions, condensed } = dataOf(tree), sites = positions.length;
  const drawn = Int32Array.from(positions, () => random.below(sites)).sort();
  // Per old site, and one past the last: its first copy.
  const first = new Int32Array(sites + 1);
  for (const site of drawn) first[site + 1]++;
  for (let site = 0; site < sites; site++) first[site + 1] += first[site];
  const changeStart = new Int32Array(names.length + 1), changes = new IntList();
  const missingStart = new Int32Array(names.length + 1), missing = new IntList();
  for (let node = 0; node < names.length; node++) {
    for (let i = states.changeStart[node]; i < states.changeStart[node + 1]; i++) {
      const change = states.changes[i], site = siteOf(change);
      for (let copy = first[site]; copy < first[site + 1]; copy++) {
        changes.push((copy << 8) | (change & 0xff));
      }
    }
    for (let i = states.missingStart[node]; i < states.missingStart[node + 1]; i += 2) {
      const start = first[states.missing[i]], end = first[states.missing[i + 1]];
      if (start === end) continue;
      if (missing.length > missingStart[node] && missing.data[missing.length - 1] === start) {
        missing.pop();
      } else missing.push(start);
      missing.push(end);
    }
    changeStart[node + 1] = changes.length;
    missingStart[node + 1] = missing.length;
  }
  const reference = Uint8Array.from(drawn, (site) => states.reference[site]);
  const pools = { changeStart, changes: changes.view(), missingStart, missing: missing.view() };
  return makeTree({
    states: { ...states, reference, ...pools },
    names,
    positions: drawn.map((_, site) => site + 1),
    chromosomes: new Map(),
    condensed,
    expanded: new Map(),
    labelColumns: 0,
    annotations: new Map(),
    unplaced: names.flatMap((name, node) => name ? [node] : []).slice(1),
  });
}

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
    const { end } = dataOf(this.#tree).states, leaves = leavesBefore(end);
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
