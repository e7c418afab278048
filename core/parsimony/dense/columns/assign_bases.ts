import { ANY_BASE, baseIndex, firstBase, isAmbiguous } from "../../../formats/bases.ts";
import { IntList } from "../../../runtime/collections/int_list.ts";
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

class SiteAssigner {
  /** The mutations so far, by site, and the node of each. */
  readonly changes = new IntList();
  readonly nodes = new IntList();
  /** A mutation outweighs any number of reversions. */
  readonly #mutation: number;
  /** Four per inner node: what its subtree costs if it takes each base, less some constant. */
  readonly #costs: Int32Array;
  /** Per inner node, the lowest cost with a mutation on its edge. */
  readonly #changed: Int32Array;
  /** Per node, the index of its base. */
  readonly #bases: Uint8Array;
  /** The set of the base to which a mutation is a reversion at the present site, or 0. */
  #reverting = 0;

  /** The root must be an inner node. */
  constructor(private readonly tree: TaxonTree, private readonly countsReversions: boolean) {
    const nodes = tree.parent.length;
    this.#mutation = nodes + 1;
    this.#costs = new Int32Array(4 * nodes);
    this.#changed = new Int32Array(nodes);
    this.#bases = new Uint8Array(nodes);
  }

  /** Adds a site's mutations. Returns the base above the root, which is one of `reference`. */
  add(site: number, sets: Characters["cells"], reference: number): number {
    this.#reverting = this.countsReversions && !isAmbiguous(reference) ? reference : 0;
    this.#sumUpwards(sets);
    let top = baseIndex(firstBase(reference));
    for (let base = top + 1; base < 4; base++) {
      if ((reference >> base & 1) === 1 && this.#costs[base] < this.#costs[top]) top = base;
    }
    this.#chooseDownwards(site, sets, top);
    return 1 << top;
  }

  #sumUpwards(sets: Characters["cells"]): void {
    const { parent, taxon } = this.tree;
    const costs = this.#costs.fill(0);
    const mutation = this.#mutation;
    const reverting = this.#reverting;
    for (let node = parent.length - 1; node >= 0; node--) {
      const above = 4 * parent[node];
      if (taxon[node] >= 0) {
        // Only differences between the bases matter, so a leaf takes its cost off those that it has.
        const set = sets[taxon[node]];
        const cost = set === reverting ? mutation + 1 : mutation;
        for (let rest = set === ANY_BASE ? 0 : set; rest !== 0; rest &= rest - 1) {
          costs[above + baseIndex(firstBase(rest))] -= cost;
        }
        continue;
      }
      const a = costs[4 * node];
      const c = costs[4 * node + 1];
      const g = costs[4 * node + 2];
      const t = costs[4 * node + 3];
      const changed = mutation + Math.min(
        a + (reverting & 1),
        c + (reverting >> 1 & 1),
        g + (reverting >> 2 & 1),
        t + (reverting >> 3),
      );
      this.#changed[node] = changed;
      if (node === 0) break;
      costs[above] += Math.min(a, changed);
      costs[above + 1] += Math.min(c, changed);
      costs[above + 2] += Math.min(g, changed);
      costs[above + 3] += Math.min(t, changed);
    }
  }

  /** A node keeps the base above it unless a mutation is cheaper. */
  #chooseDownwards(site: number, sets: Characters["cells"], top: number): void {
    const { parent, taxon } = this.tree;
    const costs = this.#costs;
    const changed = this.#changed;
    const bases = this.#bases;
    for (let node = 0; node < parent.length; node++) {
      const above = node === 0 ? top : bases[parent[node]];
      const keepsBase = taxon[node] >= 0
        ? (sets[taxon[node]] >> above & 1) === 1
        : costs[4 * node + above] <= changed[node];
      bases[node] = keepsBase ? above : this.#mutate(node, site, sets, above);
    }
  }

  /** Gives a node the cheapest mutation, and returns its new base. */
  #mutate(node: number, site: number, sets: Characters["cells"], above: number): number {
    const { taxon } = this.tree;
    const reverting = this.#reverting;
    let base = 0;
    if (taxon[node] >= 0) {
      const set = sets[taxon[node]];
      base = baseIndex(firstBase((set & ~reverting) || set));
    } else {
      const lowest = this.#changed[node] - this.#mutation;
      while (this.#costs[4 * node + base] + (reverting >> base & 1) > lowest) base++;
    }
    this.changes.push(makeChange(site, 1 << base, 1 << above));
    this.nodes.push(node);
    return base;
  }
}
