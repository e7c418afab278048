/**
 * Simulated trees with the faults of real ones: nodes misplaced at all distances, and runs of N.
 */
import { NO_ROW } from "../core/formats/text_column.ts";
import { type OutbreakOptions, simulateOutbreak } from "../core/parsimony/io/simulate_outbreak.ts";
import type { Gaps } from "../core/parsimony/model/gaps.ts";
import { treeOnSites } from "../core/parsimony/model/move_to_sites.ts";
import { childrenOf, copyOf, type StateTree } from "../core/parsimony/model/state_tree.ts";
import { makeTree, mutationsOf, type Tree } from "../core/parsimony/model/tree.ts";
import { TreeEditor } from "../core/parsimony/sparse/edit/tree_editor.ts";
import { hashText, Random } from "../core/runtime/random.ts";
import { lostAmplicons } from "./amplicons.ts";

/** The mean number of a sample's differences from the reference, for SARS-CoV-2's shape. */
const DIFFERENCES = 50;
/** As measured, those are this many times the logarithm of the tips, over the infectious share. */
const DIFFERENCES_PER_GROWTH = 1;

const MISPLACED_SHARE = 0.003;
const MAX_DISTANCE = 128;
/** The share of the samples that can lack amplicons. */
const POOR_SHARE = 1 / 3;

type Shape = Required<Pick<OutbreakOptions, "tips" | "genomeLength">> & OutbreakOptions;

export function virusShape(tips: number): Shape {
  const infectious = DIFFERENCES_PER_GROWTH * Math.log(tips) / DIFFERENCES;
  return { tips, genomeLength: 30_000, infectious };
}

export const BACTERIAL_SHAPE: Shape = { tips: 10_000, genomeLength: 4_400_000, mutations: 30 };

export interface Pandemic {
  readonly tree: Tree;
  /** The mean number of mutations between the reference and a sample, on the true tree. */
  readonly differences: number;
}

export function simulatePandemic(shape: Shape): Pandemic {
  const truth = mutationsOf(simulateOutbreak({ ...shape, misplaced: 0 }));
  const editor = new TreeEditor(truth.states);
  const random = new Random(shape.seed ?? 1);
  const nodes = truth.names.length;
  for (let i = 0; i < nodes * MISPLACED_SHARE; i++) {
    const source = 1 + random.below(nodes - 1);
    // Distances of each order of magnitude are equally common.
    const distance = Math.round(MAX_DISTANCE ** random.next());
    editor.move([source], nodeAway(truth.states, source, distance, random), -Infinity);
  }

  const { tree, ids } = editor.snapshot();
  const data = {
    ...truth,
    parent: tree.parent,
    states: copyOf(tree),
    assignment: undefined,
    names: truth.names.withRows(ids.map((id) => truth.names.rows[id] ?? NO_ROW)),
    gapsOf: (sample: string): Gaps => gapsOfSample(sample, shape.genomeLength),
    storesAmbiguity: true,
  };
  return {
    tree: makeTree(treeOnSites(data, data, tree.reference)),
    differences: meanDifferences(truth.states),
  };
}

/** The end of a walk up from a node and down again, of about `distance` edges. */
function nodeAway(
  { parent, end }: StateTree,
  node: number,
  distance: number,
  random: Random,
): number {
  for (let up = 0; up < distance / 2 && node > 0; up++) node = parent[node];
  for (let down = 0; down < distance / 2 && end[node] > node + 1; down++) {
    // A child is drawn by the size of its subtree, so that the walk seldom ends early.
    const drawn = node + 1 + random.below(end[node] - node - 1);
    node = childrenOf(end, node).findLast((child) => child <= drawn)!;
  }
  return node;
}

function gapsOfSample(name: string, genomeLength: number): Gaps {
  const random = new Random(hashText(name) >>> 0);
  return random.next() < POOR_SHARE ? lostAmplicons(genomeLength, random) : [];
}

function meanDifferences({ parent, end, changeStart }: StateTree): number {
  const mutations = new Int32Array(parent.length);
  let sum = 0;
  let leaves = 0;
  for (let node = 0; node < parent.length; node++) {
    mutations[node] = (mutations[parent[node]] ?? 0) + changeStart[node + 1] - changeStart[node];
    if (end[node] > node + 1) continue;
    sum += mutations[node];
    leaves++;
  }
  return sum / leaves;
}
