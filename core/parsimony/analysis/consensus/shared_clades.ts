/** The clades that enough trees have, and the tree that they make. */
import { leafNames, type NamedShape, taxonTreeOf } from "../../model/shapes.ts";
import { informativeNodes, SplitKeys } from "../../model/splits.ts";

export interface WeightedShape extends NamedShape {
  readonly weight?: number;
}

export interface ConsensusRule {
  /** 1 gives the strict consensus. A clade is in any case left out unless over half have it. */
  readonly minFrequency: number;
  /** Whether clades count as they are, or only the splits that they make. */
  readonly isRooted: boolean;
}

/** The weights of trees may be fractions, whose sums are not exact. */
const TOLERANCE = 1e-9;

interface Tally {
  weight: number;
  lastSeenIn: number;
  /** Where it was first seen. */
  readonly tree: number;
  readonly node: number;
}

/** Counts the clades of trees that all have the same leaves. */
export class CladeCounter {
  readonly #taxa: string[];
  readonly #keys: SplitKeys;
  readonly #tallies = new Map<number, Tally>();
  readonly #total: number;

  constructor(
    private readonly trees: readonly WeightedShape[],
    private readonly rule: ConsensusRule,
  ) {
    this.#taxa = leafNames(trees[0]);
    this.#keys = new SplitKeys(this.#taxa.length);
    this.#total = trees.reduce((sum, { weight = 1 }) => sum + weight, 0);
    let left = this.#total;
    for (const [i, tree] of trees.entries()) {
      // A clade that has yet to be seen can by now no longer be frequent enough.
      this.#count(tree, i, this.#isFrequent(left));
      left -= tree.weight ?? 1;
    }
  }

  /** Without a root, the first tree's first leaf hangs from the consensus's. */
  consensus(): NamedShape {
    const clades = [...this.#tallies.values()].filter(({ weight }) => this.#isFrequent(weight))
      .map((tally) => this.#membersOf(tally)).sort((a, b) => b.length - a.length);

    // The larger clades come first, so the latest one that has a taxon is the smallest so far.
    const root: Branch[] = [];
    const smallest = new Map<string, Branch[]>();
    const parentOf = new Map<Branch[], Branch[]>();
    for (const members of clades) {
      const own: Branch[] = [];
      parentOf.set(own, smallest.get(members[0]) ?? root);
      for (const name of members) smallest.set(name, own);
    }
    // A clade joins its parent when its first leaf comes, which keeps the first tree's order.
    for (const name of this.#taxa) {
      let branch: Branch = name;
      for (let above = smallest.get(name) ?? root;; above = parentOf.get(above)!) {
        above.push(branch);
        if (above.length > 1 || above === root) break;
        branch = above;
      }
    }
    return flatten(root);
  }

  /** Per node of some shape, the percentage of the trees that have its clade; NaN if all must. */
  percentages(shape: NamedShape): Float32Array {
    const isInformative = informativeNodes(shape.parent, this.rule.isRooted);
    return Float32Array.from(this.#keysOf(shape), (key, node) => {
      const weight = isInformative[node] ? this.#tallies.get(key)?.weight : undefined;
      return 100 * (weight ?? NaN) / this.#total;
    });
  }

  #isFrequent(weight: number): boolean {
    const share = weight / this.#total;
    return share > 0.5 + TOLERANCE && share >= this.rule.minFrequency - TOLERANCE;
  }

  #count(tree: WeightedShape, number: number, takesNew: boolean): void {
    const isInformative = informativeNodes(tree.parent, this.rule.isRooted);
    this.#keysOf(tree).forEach((key, node) => {
      if (!isInformative[node]) return;
      if (takesNew && !this.#tallies.has(key)) {
        this.#tallies.set(key, { weight: 0, lastSeenIn: -1, tree: number, node });
      }
      const tally = this.#tallies.get(key);
      if (!tally || tally.lastSeenIn === number) return;
      tally.weight += tree.weight ?? 1;
      tally.lastSeenIn = number;
    });
  }

  #keysOf(shape: NamedShape): Float64Array {
    return this.#keys.of(taxonTreeOf(this.#taxa, shape), this.rule.isRooted);
  }

  /** Of a split, the side without the first leaf. */
  #membersOf({ tree, node }: Tally): string[] {
    const { parent, names } = this.trees[tree];
    let end = node + 1;
    while (parent[end] >= node) end++;
    const below = names.slice(node, end);
    const isFlipped = !this.rule.isRooted && below.includes(this.#taxa[0]);
    return leafNames({ names: isFlipped ? [...names.slice(0, node), ...names.slice(end)] : below });
  }
}

/** A leaf's name, or an inner node's children. */
type Branch = string | Branch[];

function flatten(root: Branch): NamedShape {
  const parent: number[] = [];
  const names: string[] = [];
  for (const pending = [{ branch: root, above: -1 }]; pending.length > 0;) {
    const { branch, above } = pending.pop()!;
    parent.push(above);
    names.push(typeof branch === "string" ? branch : "");
    if (typeof branch === "string") continue;
    for (const child of branch.toReversed()) {
      pending.push({ branch: child, above: names.length - 1 });
    }
  }
  return { parent: Int32Array.from(parent), names };
}
