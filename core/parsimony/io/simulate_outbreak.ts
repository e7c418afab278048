import type { Mat } from "../../formats/mat/mat.ts";
import { TextColumn } from "../../formats/text_column.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { Random } from "../../runtime/random.ts";
import { makeTree, type Tree } from "../model/tree.ts";
import { treeFromMat } from "./from_mat.ts";

export interface OutbreakOptions {
  tips: number;
  seed?: number;
  genomeLength?: number;
  /** The share of nodes that hang one node too high, as after greedy placement. */
  misplaced?: number;
  /** The mean number on a new sample's edge. */
  mutations?: number;
  /**
   * The share of the samples so far, the latest ones, that pass the infection on. The lower it is,
   * the more generations there are, and the more a sample differs from the reference.
   */
  infectious?: number;
}

/** The chance that a new sample descends from its contact, if that has mutations of its own. */
const NEW_CLUSTER = 0.6;

/**
 * Simulates an outbreak's tree with about one mutation per tip, wide polytomies, and sites whose
 * rates differ enough for much homoplasy. The same options give the same tree.
 */
export function simulateOutbreak(options: OutbreakOptions): Tree {
  const { seed = 1, genomeLength = 30_000, misplaced = 0.01 } = options;
  const random = new Random(seed);
  const { parent, mutationCounts } = growTree(options, random);
  const reference = Uint8Array.from({ length: genomeLength }, () => random.below(4));
  const byRate = Int32Array.from(reference, (_, column) => column);
  random.shuffle(byRate);
  const start = new Int32Array(parent.length + 1);
  const mutations = new IntList();
  const hasChild = new Uint8Array(parent.length);
  for (let node = 0; node < parent.length; node++) {
    const above = parent[node];
    if (above > 0 && hasChild[above] && random.next() < misplaced) {
      // The node moves up past its parent, and so must repeat that one's mutations.
      parent[node] = parent[above];
      mutations.append(mutations.data.slice(start[above], start[above + 1]));
    }
    if (above >= 0) hasChild[above] = 1;
    for (let i = 0; i < mutationCounts[node]; i++) {
      const column = byRate[Math.floor(genomeLength * random.next() ** 2)];
      const transition = random.next() < 0.7;
      const shift = transition ? 2 : 1 + 2 * random.below(2);
      mutations.push(column * 4 + (reference[column] + shift) % 4);
    }
    start[node + 1] = mutations.length;
  }
  const mat = toPreorder(parent, start, mutations.view(), reference);
  return makeTree(treeFromMat(mat, "the simulation"));
}

/** Parents come before their children. Recent samples are the ones that pass the infection on. */
function growTree(
  { tips, mutations: mean = 1, infectious = 0.8 }: OutbreakOptions,
  random: Random,
): Record<"parent" | "mutationCounts", Int32Array> {
  const parent = new IntList();
  const mutationCounts = new IntList();
  const leaves = new IntList();
  const add = (above: number, mutations: number): number => {
    parent.push(above);
    mutationCounts.push(mutations);
    return parent.length - 1;
  };
  leaves.push(add(-1, 0));
  while (leaves.length < tips) {
    const pick = leaves.length - 1 - random.below(Math.ceil(leaves.length * infectious));
    const contact = leaves.data[pick];
    let host = parent.data[contact];
    let mutations = 0;
    if (host < 0 || (mutationCounts.data[contact] > 0 && random.next() < NEW_CLUSTER)) {
      host = contact;
      leaves.data[pick] = add(host, 0);
    }
    while (random.next() < mean / (mean + 1)) mutations++;
    leaves.push(add(host, mutations));
  }
  return { parent: parent.view(), mutationCounts: mutationCounts.view() };
}

function toPreorder(
  above: Int32Array,
  start: Int32Array,
  mutations: Int32Array,
  reference: Uint8Array,
): Mat {
  const count = above.length;
  const size = new Int32Array(count).fill(1);
  for (let node = count - 1; node > 0; node--) size[above[node]] += size[node];
  const rank = new Int32Array(count);
  const nextFree = new Int32Array(count).fill(1);
  const order = new Int32Array(count);
  const parent = new Int32Array(count).fill(-1);
  for (let node = 1; node < count; node++) {
    rank[node] = rank[above[node]] + nextFree[above[node]];
    nextFree[above[node]] += size[node];
    order[rank[node]] = node;
    parent[rank[node]] = rank[above[node]];
  }
  const mutationStart = new Int32Array(count + 1);
  const ordered = new IntList(mutations.length);
  order.forEach((node, i) => {
    ordered.append(mutations, start[node], start[node + 1]);
    mutationStart[i + 1] = ordered.length;
  });
  let samples = 0;
  return {
    parent,
    names: TextColumn.of(
      Array.from(order, (node) => size[node] === 1 ? `sample_${++samples}` : ""),
    ),
    mutationStart,
    positions: ordered.view().map((mutation) => (mutation >> 2) + 1),
    bases: ordered.view().map((m) => (256 << reference[m >> 2]) | (16 << (m & 3))),
    contigs: ["genome"],
    contigOf: new Int32Array(ordered.length),
    masked: new Map(),
    condensed: new Map(),
    labelColumns: 0,
    labels: new Map(),
  };
}
