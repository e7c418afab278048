import { Buckets } from "../../runtime/collections/buckets.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { rowNumbers, sortRows } from "../../runtime/collections/sort.ts";
import { AhoCorasickTree, cutDepth } from "../graph/aho_corasick.ts";
import { NONE, type UnitigGraph } from "../graph/unitig_graph.ts";

/** Decides which ports may still be left or entered, and takes each pair. */
export interface Joiner {
  canLeave(port: number): boolean;
  canEnter(port: number): boolean;
  /** Returns whether the pair was made. */
  join(from: number, to: number, overlap: number): boolean;
}

/**
 * Pairs ports by overlaps shorter than k - 1, longest first. The tree is that of the first k-mers
 * of chains. The last k-mer of each chain moves along its failure path, and takes a leaf of its
 * node.
 */
export class Overlaps {
  readonly #tree: AhoCorasickTree;
  /** Per leaf of the tree, its port. */
  readonly #entered: Int32Array;
  /** Per leaf, a cursor: no leaf from it up to there can be entered. */
  readonly #cursor: Int32Array;
  /** By depth, each port that has reached a node there, and that node's interval. */
  readonly #waiting = new Buckets();

  constructor(
    private readonly graph: UnitigGraph,
    ports: Int32Array,
    private readonly joiner: Joiner,
  ) {
    const { leaves: { k, width, words }, firstLeaf, lastLeaf } = graph;
    const starts = ports.filter((port) => firstLeaf[port] !== NONE);
    const order = rowNumbers(starts.length);
    sortRows(order, Float64Array.from(starts, (port) => firstLeaf[port]));
    const entered = order.map((i) => starts[i]);
    const count = entered.length;
    this.#entered = entered;
    const own = new Int32Array(count * width).map((_, i) =>
      words[firstLeaf[entered[(i / width) | 0]] * width + i % width]
    );
    const leaves = { k, width, count, words: own };
    this.#tree = new AhoCorasickTree(leaves, cutDepth(leaves));
    this.#cursor = rowNumbers(count + 1);
    if (k > 1) {
      for (const port of ports) if (lastLeaf[port] !== NONE) this.#fail(port, k - 1);
    }
  }

  /** Makes the pairs that overlap by `depth`. Depths must come in falling order, from k - 2. */
  pairAt(depth: number): void {
    const waiting = this.#waiting.take(depth);
    const { joiner } = this;
    for (let i = 0; i < waiting.length; i += 3) {
      const port = waiting[i];
      const end = waiting[i + 2];
      if (!joiner.canLeave(port)) continue;
      let leaf = this.#nextFree(waiting[i + 1]);
      while (leaf < end && !joiner.join(port, this.#entered[leaf], depth)) {
        leaf = this.#nextFree(leaf + 1);
      }
      if (leaf >= end && depth > 0) this.#fail(port, depth);
    }
  }

  /** Follows a port's failure link from `depth`, and has it wait at the node that it reaches. */
  #fail(port: number, depth: number): void {
    const { leaves: { k, width, words }, lastLeaf } = this.graph;
    const tree = this.#tree;
    const reached = tree.fail(words, lastLeaf[port] * width, k, depth);
    this.#waiting.put(reached, port);
    this.#waiting.put(reached, tree.from);
    this.#waiting.put(reached, tree.to);
  }

  #nextFree(leaf: number): number {
    const cursor = this.#cursor;
    const entered = this.#entered;
    while (leaf < entered.length) {
      if (cursor[leaf] === leaf) {
        if (this.joiner.canEnter(entered[leaf])) break;
        cursor[leaf]++;
      }
      // Halving the path, as in union-find, keeps later searches short.
      cursor[leaf] = cursor[cursor[leaf]];
      leaf = cursor[leaf];
    }
    return leaf;
  }
}

export function openPorts(partner: Int32Array): Int32Array {
  const open = new IntList();
  for (let port = 0; port < partner.length; port++) if (partner[port] === NONE) open.push(port);
  return open.view();
}
