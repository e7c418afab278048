import { isAmbiguous } from "../../../formats/bases.ts";
import { type Characters, forEachSite, hasReference } from "../../model/characters.ts";
import { type TaxonTree, taxonTreeOf } from "../../model/shapes.ts";
import { ANY_STATE, firstState, MAX_STATES, statesInUse } from "../../model/state_sets.ts";
import { subtreeEnds } from "../../model/state_tree.ts";
import { shapeOf, type TreeData } from "../../model/tree.ts";

/** One most parsimonious history of a matrix on a tree, by Hartigan's rule. */
export interface Reconstruction {
  /** Per character, its changes, without its weight. */
  readonly steps: Int32Array;
  /** Per node, the weight of the changes on its edge. */
  readonly edgeLengths: Int32Array;
}

const RECONSTRUCTIONS = new WeakMap<TreeData, Reconstruction>();

/** `characters` must be the tree's own. */
export function reconstruct(characters: Characters, tree: TreeData): Reconstruction {
  const known = RECONSTRUCTIONS.get(tree);
  if (known) return known;
  const steps = new Int32Array(characters.weights.length);
  const history = new SiteHistory(
    taxonTreeOf(characters.taxa, shapeOf(tree)),
    hasReference(characters),
  );
  forEachSite(characters, (sets, character) => {
    steps[character] += history.add(sets, characters.weights[character]);
  });
  RECONSTRUCTIONS.set(tree, { steps, edgeLengths: history.edgeLengths });
  return RECONSTRUCTIONS.get(tree)!;
}

const KNOWN_STEPS = new WeakMap<TreeData, Int32Array>();

/** Spares `stepsOf` its work, for a tree whose maker has counted them. */
export function noteSteps(tree: TreeData, steps: Int32Array): void {
  KNOWN_STEPS.set(tree, steps);
}

/** Per character, its changes, without its weight. */
export function stepsOf(characters: Characters, tree: TreeData): Int32Array {
  return KNOWN_STEPS.get(tree) ?? reconstruct(characters, tree).steps;
}

class SiteHistory {
  readonly edgeLengths: Int32Array;
  readonly #end: Int32Array;
  /** Per node: first the states that most of its children have, and then the one that it takes. */
  readonly #sets: Int32Array;
  readonly #votes = new Int32Array(MAX_STATES);

  constructor(private readonly tree: TaxonTree, private readonly hasReference: boolean) {
    this.edgeLengths = new Int32Array(tree.parent.length);
    this.#end = subtreeEnds(tree.parent);
    this.#sets = new Int32Array(tree.parent.length);
  }

  /** Adds a site's changes to the edges, and returns their number. */
  add(leafSets: Int32Array, weight: number): number {
    const inUse = statesInUse(leafSets);
    if (!isAmbiguous(inUse)) return 0;
    const { parent, taxon } = this.tree;
    const sets = this.#sets;
    for (let node = parent.length - 1; node >= 0; node--) {
      sets[node] = taxon[node] >= 0 ? leafSets[taxon[node]] & inUse : this.#majorSet(node);
    }

    const reference = this.hasReference ? leafSets[0] : ANY_STATE;
    let steps = 0;
    for (let node = 0; node < parent.length; node++) {
      const kept = sets[node] & (node === 0 ? reference : sets[parent[node]]);
      sets[node] = 1 << firstState(kept || sets[node]);
      if (kept !== 0) continue;
      steps++;
      this.edgeLengths[node] += weight;
    }
    return steps;
  }

  #majorSet(node: number): number {
    const end = this.#end;
    const sets = this.#sets;
    const second = end[node + 1];
    if (second < end[node] && end[second] === end[node]) {
      return (sets[node + 1] & sets[second]) || (sets[node + 1] | sets[second]);
    }

    const votes = this.#votes.fill(0);
    let most = 0;
    let major = 0;
    for (let child = node + 1; child < end[node]; child = end[child]) {
      for (let rest = sets[child]; rest !== 0; rest &= rest - 1) {
        const state = firstState(rest);
        votes[state]++;
        if (votes[state] > most) major = 0;
        most = Math.max(most, votes[state]);
        if (votes[state] === most) major |= 1 << state;
      }
    }
    return major;
  }
}
