import { comparePrefixes, isPalindrome, type Kmers } from "./kmers.ts";
import { lowerBoundOf } from "./sorted_tree.ts";

/**
 * A leaf's link: its first successor, shifted past two flags. `GOES_ON` says that this is its only
 * successor, and the leaf that one's only predecessor; `IS_ENTERED` says the same of the leaf
 * before.
 */
export const LINK_SHIFT = 2, GOES_ON = 1, IS_ENTERED = 2;
export const NO_SUCCESSOR = 2 ** (31 - LINK_SHIFT) - 1;

/** Sets the links through all (k-1)-mers that start with one prefix. */
export interface LinkJob {
  readonly kind: "link";
  readonly leaves: Kmers;
  readonly bothStrands: boolean;
  /** The prefix's length, below k, and its bases in the top bits. */
  readonly depth: number;
  readonly prefix: number;
  /** Zeros at first. Two jobs may add to one link, so they do it atomically. */
  readonly links: Int32Array;
}

/**
 * The leaves that start with one base are in order of their suffixes too. So merging those four
 * runs meets each (k-1)-mer in order, as a walk along the leaves meets it as a prefix.
 */
export function linkSuccessors({ leaves, bothStrands, depth, prefix, links }: LinkJob): void {
  const { k, width, words, count } = leaves,
    query = new Int32Array(width),
    node = new Int32Array(width);
  const heads = new Int32Array(4), ends = new Int32Array(4), suffixes = new Int32Array(4 * width);
  const load = (base: number): void => {
    const at = heads[base] * width;
    if (heads[base] === ends[base]) return;
    for (let w = 0; w < width; w++) {
      suffixes[base * width + w] = (words[at + w] << 2) |
        (w + 1 < width ? words[at + w + 1] >>> 30 : 0);
    }
  };
  for (let base = 0; base < 4; base++) {
    query[0] = (base << 30) | (prefix >>> 2);
    heads[base] = lowerBoundOf(leaves, 0, count, query, 0, depth + 1);
    ends[base] = lowerBoundOf(leaves, heads[base], count, query, 0, depth + 1, true);
    load(base);
  }
  query[0] = prefix;
  for (let leaf = lowerBoundOf(leaves, 0, count, query, 0, depth);;) {
    let least = -1, ties = 0;
    for (let base = 0; base < 4; base++) {
      if (heads[base] === ends[base]) continue;
      const order = least < 0
        ? -1
        : comparePrefixes(suffixes, base * width, suffixes, least * width, k - 1);
      if (order < 0) {
        least = base;
        ties = 0;
      }
      if (order <= 0) ties |= 1 << base;
    }
    if (least < 0) return;
    for (let w = 0; w < width; w++) node[w] = suffixes[least * width + w];
    let order = 1;
    while (leaf < count && (order = comparePrefixes(words, leaf * width, node, 0, k - 1)) < 0) {
      leaf++;
    }
    const goesOn = order === 0 && ties === 1 << least &&
      (leaf + 1 === count || comparePrefixes(words, (leaf + 1) * width, node, 0, k - 1) !== 0) &&
      !(bothStrands && turnsBack(leaves, heads[least], leaf));
    const link = (order === 0 ? leaf : NO_SUCCESSOR) << LINK_SHIFT | (goesOn ? GOES_ON : 0);
    if (goesOn) Atomics.or(links, leaf, IS_ENTERED);
    for (let base = least; base < 4; base++) {
      if (((ties >> base) & 1) === 0) continue;
      Atomics.or(links, heads[base]++, link);
      load(base);
    }
  }
}

/** Whether a path through these two leaves runs into its own reverse complement. */
function turnsBack({ k, width, words }: Kmers, before: number, after: number): boolean {
  if (k % 2 === 1) return isPalindrome(words, after * width, k - 1);
  return isPalindrome(words, after * width, k) || isPalindrome(words, before * width, k);
}
