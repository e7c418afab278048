import { ANY_BASE, baseIndex, firstBase, isAmbiguous } from "../../../formats/bases.ts";
import { IntList } from "../../../runtime/collections/int_list.ts";
import { rowNumbers } from "../../../runtime/collections/sort.ts";
import { makeChange } from "../../model/changes.ts";
import { type Characters, hasReference } from "../../model/characters.ts";
import { type NamedShape, type TaxonTree, taxonTreeOf } from "../../model/shapes.ts";
import { type StateTree, subtreeEnds } from "../../model/state_tree.ts";

/** The mutations of DNA that is held as a matrix, on a tree of its taxa. */
export interface BaseAssignment {
  /** With one base per node and site. Without a reference, that is the root's sequence. */
  readonly assignment: StateTree;
  /** Per site, its mutations. */
  readonly steps: Int32Array;
}

/**
 * A most parsimonious assignment, by Sankoff's recursion on one site after another. With
 * `fewestReversions`, it has the fewest mutations to a reference's base of all such. The sparse
 * engine's `assignStates` does as much, but needs an index that dense data is slow to fill.
 */
export function assignBases(
  characters: Characters,
  shape: NamedShape,
  fewestReversions: boolean,
): BaseAssignment {
  const { taxa, cells } = characters;
  const tree = taxonTreeOf(taxa, shape);
  const sites = characters.positions.length;
  const assigner = new SiteAssigner(tree, fewestReversions);
  const reference = new Uint8Array(sites);
  const steps = new Int32Array(sites);
  for (let site = 0; site < sites; site++) {
    const sets = cells.subarray(site * taxa.length, (site + 1) * taxa.length);
    const before = assigner.changes.length;
    reference[site] = assigner.add(site, sets, hasReference(characters) ? sets[0] : ANY_BASE);
    steps[site] = assigner.changes.length - before;
  }

  const { parent } = tree;
  const assignment = {
    parent,
    end: subtreeEnds(parent),
    reference,
    ...groupByNode(assigner.changes, assigner.nodes, parent.length),
    missingStart: new Int32Array(parent.length + 1),
    missing: new Int32Array(0),
  };
  return { assignment, steps };
}

/** A counting sort, which keeps each node's changes in the order of their sites. */
function groupByNode(
  found: IntList,
  nodes: IntList,
  count: number,
): Pick<StateTree, "changeStart" | "changes"> {
  // Each node's cursor runs from its start to that of the next node, where it then belongs.
  const starts = new Int32Array(count + 2);
  for (let i = 0; i < nodes.length; i++) starts[nodes.data[i] + 2]++;
  for (let node = 2; node < starts.length; node++) starts[node] += starts[node - 1];
  const changes = new Int32Array(found.length);
  for (let i = 0; i < nodes.length; i++) changes[starts[nodes.data[i] + 1]++] = found.data[i];
  return { changeStart: starts.subarray(0, count + 1), changes };
}

/** Leaves and inner nodes have loops of their own, which spares each step a branch. */
class SiteAssigner {
  /** The mutations so far, by site, and the node of each. */
  readonly changes = new IntList();
  readonly nodes = new IntList();
  /** The nodes of each kind, in preorder. */
  readonly #leaves: Int32Array;
  readonly #inner: Int32Array;
  /** A mutation outweighs any number of reversions. */
  readonly #mutation: number;
  /** Four per inner node: what its subtree costs if it takes each base, less some constant. */
  readonly #costs: Int32Array;
  /** Per inner node, the lowest cost with a mutation on its edge. */
  readonly #changed: Int32Array;
  /** Per inner node, the index of its base. */
  readonly #bases: Uint8Array;
  /** The set of the base to which a mutation is a reversion at the present site, or 0. */
  #reverting = 0;

  /** The root must be an inner node. */
  constructor(private readonly tree: TaxonTree, private readonly countsReversions: boolean) {
    const { length } = tree.parent;
    this.#leaves = rowNumbers(length).filter((node) => tree.taxon[node] >= 0);
    this.#inner = rowNumbers(length).filter((node) => tree.taxon[node] < 0);
    this.#mutation = length + 1;
    this.#costs = new Int32Array(4 * length);
    this.#changed = new Int32Array(length);
    this.#bases = new Uint8Array(length);
  }

  /** Adds a site's mutations. Returns the base above the root, which is one of `reference`. */
  add(site: number, sets: Characters["cells"], reference: number): number {
    this.#reverting = this.countsReversions && !isAmbiguous(reference) ? reference : 0;
    this.#sumLeaves(sets);
    this.#sumInnerNodes();
    let top = baseIndex(firstBase(reference));
    for (let base = top + 1; base < 4; base++) {
      if ((reference >> base & 1) === 1 && this.#costs[base] < this.#costs[top]) top = base;
    }
    this.#chooseInnerNodes(site, top);
    this.#chooseLeaves(site, sets);
    return 1 << top;
  }

  /** Only differences between the bases matter, so a leaf takes its cost off those that it has. */
  #sumLeaves(sets: Characters["cells"]): void {
    const { parent, taxon } = this.tree;
    const costs = this.#costs.fill(0);
    const leaves = this.#leaves;
    for (let i = 0; i < leaves.length; i++) {
      const set = sets[taxon[leaves[i]]];
      const above = 4 * parent[leaves[i]];
      const cost = this.#mutation + (set === this.#reverting ? 1 : 0);
      costs[above] -= cost * (set & 1);
      costs[above + 1] -= cost * (set >> 1 & 1);
      costs[above + 2] -= cost * (set >> 2 & 1);
      costs[above + 3] -= cost * (set >> 3);
    }
  }

  #sumInnerNodes(): void {
    const { parent } = this.tree;
    const costs = this.#costs;
    const inner = this.#inner;
    const reverting = this.#reverting;
    for (let i = inner.length - 1; i >= 0; i--) {
      const node = inner[i];
      const a = costs[4 * node];
      const c = costs[4 * node + 1];
      const g = costs[4 * node + 2];
      const t = costs[4 * node + 3];
      const changed = this.#mutation + min(
        min(a + (reverting & 1), c + (reverting >> 1 & 1)),
        min(g + (reverting >> 2 & 1), t + (reverting >> 3)),
      );
      this.#changed[node] = changed;
      if (node === 0) break;
      const above = 4 * parent[node];
      costs[above] += min(a, changed);
      costs[above + 1] += min(c, changed);
      costs[above + 2] += min(g, changed);
      costs[above + 3] += min(t, changed);
    }
  }

  /** A node keeps the base above it unless a mutation is cheaper. */
  #chooseInnerNodes(site: number, top: number): void {
    const { parent } = this.tree;
    const costs = this.#costs;
    const bases = this.#bases;
    const inner = this.#inner;
    for (let i = 0; i < inner.length; i++) {
      const node = inner[i];
      const above = node === 0 ? top : bases[parent[node]];
      bases[node] = above;
      if (costs[4 * node + above] <= this.#changed[node]) continue;
      const lowest = this.#changed[node] - this.#mutation;
      let base = 0;
      while (costs[4 * node + base] + (this.#reverting >> base & 1) > lowest) base++;
      bases[node] = base;
      this.#addMutation(node, makeChange(site, 1 << base, 1 << above));
    }
  }

  #chooseLeaves(site: number, sets: Characters["cells"]): void {
    const { parent, taxon } = this.tree;
    const leaves = this.#leaves;
    for (let i = 0; i < leaves.length; i++) {
      const set = sets[taxon[leaves[i]]];
      const above = 1 << this.#bases[parent[leaves[i]]];
      if ((set & above) !== 0) continue;
      const base = firstBase((set & ~this.#reverting) || set);
      this.#addMutation(leaves[i], makeChange(site, base, above));
    }
  }

  #addMutation(node: number, change: number): void {
    this.changes.push(change);
    this.nodes.push(node);
  }
}

/** `Math.min` branches, and which of two costs is lower cannot be predicted. */
function min(a: number, b: number): number {
  return b + ((a - b) & ((a - b) >> 31));
}
