import { IntList } from "../../runtime/collections/int_list.ts";
import { groupRows, type Groups } from "../../runtime/collections/sort.ts";
import { baseAt, comparePrefixes, type Kmers, reverseComplement } from "../count/kmers.ts";
import type { AhoCorasickTree } from "./aho_corasick.ts";
import { CONTINUES_UNITIG, INSIDE_UNITIG, LINK_SHIFT, NO_SUCCESSOR } from "./successors.ts";

export const NONE = -1;
const WALKED = 1 << 31;
const STEP = 1 << 16;

/**
 * The k-mers as unitigs, the stretches that do not branch, and how those meet.
 *
 * Unitig `i` has two ports. Leaving by port `2i` is having read it forwards, and leaving by `2i +
 * 1` backwards; to enter by port `p` is to leave by `p ^ 1`. With one strand, only forwards is
 * printed. Ports that are left after the same k - 1 bases form a side. From a side, the ports of
 * the opposite side can be entered at no cost.
 */
export interface UnitigGraph {
  readonly leaves: Kmers;
  readonly bothStrands: boolean;
  /** The number of k-mers, a k-mer and its complement being one. */
  readonly kmers: number;
  /**
   * Per port, the first leaf after entering by it, and the last before leaving by it; or `NONE`.
   */
  readonly firstLeaf: Int32Array;
  readonly lastLeaf: Int32Array;
  /**
   * Unitig `i` has the k-mers that end with `lastBases[start[i]]` to `lastBases[start[i + 1] - 1]`.
   */
  readonly start: Int32Array;
  readonly lastBases: Uint8Array;
  readonly sideOf: Int32Array;
  readonly ports: Groups;
  /** Per side, the opposite one or `NONE`. A side whose bases are a palindrome is its own. */
  readonly opposite: Int32Array;
}

export function lengthOf({ start }: UnitigGraph, port: number): number {
  return start[(port >> 1) + 1] - start[port >> 1];
}

/**
 * Follows the leaves' links, and overwrites them: a unitig's first leaf gets `~port`, and others
 * `WALKED`.
 */
export class UnitigBuilder {
  readonly #firstLeaf = new IntList();
  readonly #lastLeaf = new IntList();
  /** Per port, the first leaf that may follow its last one. */
  readonly #successor = new IntList();
  /** Per unitig, the second leaf of its other strand, or `NONE`. */
  readonly #secondLeaves = new IntList();
  readonly #start = new IntList();
  readonly #lastBases: Uint8Array;
  readonly #complement: Int32Array;
  #size = 0;

  constructor(
    private readonly tree: AhoCorasickTree,
    private readonly links: Int32Array,
    private readonly kmers: number,
    private readonly bothStrands: boolean,
  ) {
    this.#lastBases = new Uint8Array(kmers);
    this.#complement = new Int32Array(tree.leaves.width);
  }

  /** Builds the graph, and pauses now and then. */
  *build(): Generator<void, UnitigGraph> {
    const { links, bothStrands, kmers } = this;
    for (let from = 0; from < links.length; from += STEP) {
      this.#addStarts(from, Math.min(links.length, from + STEP));
      yield;
    }
    if (this.#size < kmers) this.#addCycles();
    this.#start.push(this.#size);
    const { sideOf, opposite } = this.#findSides();
    return {
      leaves: this.tree.leaves,
      bothStrands,
      kmers,
      firstLeaf: this.#firstLeaf.view(),
      lastLeaf: this.#lastLeaf.view(),
      start: this.#start.view(),
      lastBases: this.#lastBases,
      sideOf,
      ports: groupRows(sideOf, opposite.length),
      opposite,
    };
  }

  #addStarts(from: number, to: number): void {
    const { links } = this;
    for (let leaf = from; leaf < to; leaf++) {
      if (links[leaf] >= 0 && (links[leaf] & INSIDE_UNITIG) === 0) this.#add(leaf);
    }
  }

  /** What is left once the other strand of each unitig is marked too has no ends. */
  #addCycles(): void {
    const { links } = this;
    this.#markFrom(this.#secondLeaves.toArray());
    for (let leaf = 0; leaf < links.length; leaf++) {
      if (links[leaf] < 0) continue;
      this.#add(leaf);
      this.#markFrom(this.#secondLeaves.view().slice(-1));
    }
  }

  /** Marks the rest of some unitigs, a step of each in turn, so that their cache misses overlap. */
  #markFrom(leaves: Int32Array): void {
    const { links } = this;
    for (let count = leaves.length; count > 0;) {
      let kept = 0;
      for (let i = 0; i < count; i++) {
        const link = leaves[i] === NONE ? WALKED : links[leaves[i]];
        if (link < 0) continue;
        links[leaves[i]] = WALKED;
        if (link & CONTINUES_UNITIG) leaves[kept++] = link >> LINK_SHIFT;
      }
      count = kept;
    }
  }

  #add(first: number): void {
    const { links } = this;
    const { k, width, words } = this.tree.leaves;
    const lastBases = this.#lastBases;
    const port = this.#firstLeaf.length;
    this.#start.push(this.#size);
    let last = first;
    let link = links[first];
    let size = this.#size;
    for (;;) {
      lastBases[size++] = baseAt(words, last * width, k - 1);
      if ((link & CONTINUES_UNITIG) === 0 || link >> LINK_SHIFT === first) break;
      last = link >> LINK_SHIFT;
      link = links[last];
      links[last] = WALKED;
    }
    this.#size = size;

    // The same unitig on the other strand, which must not be added a second time.
    let otherFirst = NONE;
    let otherLast = NONE;
    let otherLink = NO_SUCCESSOR << LINK_SHIFT;
    let second = NONE;
    if (this.bothStrands) {
      otherFirst = this.#complementOf(last);
      otherLast = first === last ? otherFirst : this.#complementOf(first);
      otherLink = links[otherLast];
      if (first !== last) second = links[otherFirst] >> LINK_SHIFT;
      links[otherFirst] = ~port;
    }
    links[first] = ~(port + 1);
    this.#secondLeaves.push(second);
    this.#addPort(otherFirst, last, link);
    this.#addPort(first, otherLast, otherLink);
  }

  #addPort(firstLeaf: number, lastLeaf: number, link: number): void {
    this.#firstLeaf.push(firstLeaf);
    this.#lastLeaf.push(lastLeaf);
    this.#successor.push(link >> LINK_SHIFT);
  }

  #complementOf(leaf: number): number {
    const { k, width, words } = this.tree.leaves;
    reverseComplement(words, leaf * width, k, this.#complement);
    return this.tree.leafOf(this.#complement, 0);
  }

  /** First leaves with one prefix are neighbours, and their ports are one side. */
  #findSides(): Pick<UnitigGraph, "sideOf" | "opposite"> {
    const { links } = this;
    const { k, width, words } = this.tree.leaves;
    const firstLeaf = this.#firstLeaf.view();
    const sideOf = new Int32Array(firstLeaf.length).fill(NONE);
    const opposite = new IntList();
    for (let leaf = 0, previous = NONE; leaf < links.length; leaf++) {
      if (links[leaf] >= 0 || links[leaf] === WALKED) continue;
      if (
        previous === NONE ||
        comparePrefixes(words, previous * width, words, leaf * width, k - 1) !== 0
      ) opposite.push(NONE);
      previous = leaf;
      const port = ~links[leaf];
      sideOf[port] = opposite.length - 1;
      // A k-mer that is its own complement is entered alike by both ports.
      if (firstLeaf[port ^ 1] === leaf) sideOf[port ^ 1] = sideOf[port];
    }

    // Each side faces that of its successors. With one strand, some sides are first met here.
    for (let port = 0; port < sideOf.length; port += this.bothStrands ? 1 : 2) {
      const successor = this.#successor.data[port];
      const facing = successor === NO_SUCCESSOR ? NONE : sideOf[~links[successor]];
      if (sideOf[port] === NONE && facing !== NONE) sideOf[port] = opposite.data[facing];
      if (sideOf[port] === NONE) {
        sideOf[port] = opposite.length;
        opposite.push(NONE);
      }
      opposite.data[sideOf[port]] = facing;
      if (facing !== NONE) opposite.data[facing] = sideOf[port];
    }
    return { sideOf, opposite: opposite.view() };
  }
}
