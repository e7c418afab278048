/** The clades that enough trees have, and the tree that they make. */
import { leafNames, type NamedShape, type TaxonTree, taxonTreeOf } from "../../model/shapes.ts";
import { informativeNodes, SplitKeys } from "../../model/splits.ts";
import { leavesBefore, subtreeEnds } from "../../model/state_tree.ts";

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
}

/** A leaf or a clade of the consensus. */
interface Branch {
  readonly name: string;
  readonly leaves: number;
  /** The smallest clade round it that has been seen so far. */
  parent?: Branch;
  readonly children: Branch[];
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
    const root: Branch = { name: "", leaves: Infinity, children: [] };
    const leaves = this.#taxa.map((name): Branch => ({ name, leaves: 1, children: [] }));
    const clades = new Map<number, Branch>();
    for (const tree of this.trees) this.#nest(tree, { root, leaves, clades });

    // A clade joins its parent when its first leaf comes, which keeps the first tree's order.
    for (const leaf of leaves) {
      for (let branch = leaf; branch.parent; branch = branch.parent) {
        if (branch.parent.children.push(branch) > 1) break;
      }
    }
    return flatten(root);
  }

  /**
   * Offers each branch the nearest one round it in a tree. Two clades that each have over half of
   * the trees share one, so the smallest of all offers is the branch's parent.
   */
  #nest(
    shape: NamedShape,
    { root, leaves, clades }: { root: Branch; leaves: Branch[]; clades: Map<number, Branch> },
  ): void {
    const tree = taxonTreeOf(this.#taxa, shape);
    const keys = this.#keys.of(tree, this.rule.isRooted);
    const isInformative = informativeNodes(tree.parent, this.rule.isRooted);
    const innermost: Branch[] = [];
    for (const { node, outer, size } of cladesFromOutside(tree, this.rule.isRooted)) {
      const key = keys[node];
      const isKept = isInformative[node] && this.#isFrequent(this.#tallies.get(key)?.weight ?? 0);
      if (isKept && !clades.has(key)) clades.set(key, { name: "", leaves: size, children: [] });
      const own = isKept ? clades.get(key) : leaves[tree.taxon[node]];
      const around = innermost[outer] ?? root;
      if (own && own !== around && around.leaves <= (own.parent?.leaves ?? Infinity)) {
        own.parent = around;
      }
      innermost[node] = isKept ? own! : around;
    }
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
        this.#tallies.set(key, { weight: 0, lastSeenIn: -1 });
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
}

/**
 * Each node's clade, after the one round it, which is that of the node `outer`. Without a root, a
 * clade is the side of the node's edge that lacks the first taxon.
 */
function* cladesFromOutside(
  { parent, taxon }: TaxonTree,
  isRooted: boolean,
): Generator<{ node: number; outer: number; size: number }> {
  const end = subtreeEnds(parent);
  const before = leavesBefore(end);
  const below = (node: number): number => before[end[node]] - before[node];
  // By node above the first taxon, its child on the way there.
  const towardsFirst = new Map<number, number>();
  for (let node = isRooted ? -1 : taxon.indexOf(0), outer = -1; node >= 0; node = parent[node]) {
    yield { node, outer, size: below(0) - below(node) };
    towardsFirst.set(node, outer);
    outer = node;
  }
  for (let node = 0; node < parent.length; node++) {
    if (towardsFirst.has(node)) continue;
    yield { node, outer: towardsFirst.get(parent[node]) ?? parent[node], size: below(node) };
  }
}

function flatten(root: Branch): NamedShape {
  const parent: number[] = [];
  const names: string[] = [];
  for (const pending = [{ branch: root, above: -1 }]; pending.length > 0;) {
    const { branch, above } = pending.pop()!;
    parent.push(above);
    names.push(branch.name);
    for (const child of branch.children.toReversed()) {
      pending.push({ branch: child, above: names.length - 1 });
    }
  }
  return { parent: Int32Array.from(parent), names };
}
