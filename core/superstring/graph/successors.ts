import { comparePrefixes, isPalindrome, type Kmers } from "../count/kmers.ts";
import { lowerBoundOf } from "./aho_corasick.ts";

// A leaf's link: its first successor, shifted past two flags. `CONTINUES_UNITIG` says that this is
// its only successor, and the leaf that one's only predecessor; `INSIDE_UNITIG` says the same of
// the leaf before.
export const LINK_SHIFT = 2;
export const CONTINUES_UNITIG = 1;
export const INSIDE_UNITIG = 2;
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
 * lists meets each (k-1)-mer in order, as a walk along the leaves meets it as a prefix.
 */
export function linkSuccessors({ leaves, bothStrands, depth, prefix, links }: LinkJob): void {
  const { k, width, words, count } = leaves;
  const query = new Int32Array(width);
  const node = new Int32Array(width);
  const heads = new Int32Array(4);
  const ends = new Int32Array(4);
  const suffixes = new Int32Array(4 * width);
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
    // The next (k-1)-mer, and a bit for each base that can come before it.
    let smallest = -1;
    let ties = 0;
    for (let base = 0; base < 4; base++) {
      if (heads[base] === ends[base]) continue;
      const order = smallest < 0
        ? -1
        : comparePrefixes(suffixes, base * width, suffixes, smallest * width, k - 1);
      if (order < 0) {
        smallest = base;
        ties = 0;
      }
      if (order <= 0) ties |= 1 << base;
    }
    if (smallest < 0) return;
    for (let w = 0; w < width; w++) node[w] = suffixes[smallest * width + w];
    // The first leaf that starts with it, if any does.
    let order = 1;
    for (; leaf < count; leaf++) {
      order = comparePrefixes(words, leaf * width, node, 0, k - 1);
      if (order >= 0) break;
    }
    const continuesUnitig = order === 0 && ties === 1 << smallest &&
      (leaf + 1 === count || comparePrefixes(words, (leaf + 1) * width, node, 0, k - 1) !== 0) &&
      !(bothStrands && turnsBack(leaves, heads[smallest], leaf));
    const link = (order === 0 ? leaf : NO_SUCCESSOR) << LINK_SHIFT |
      (continuesUnitig ? CONTINUES_UNITIG : 0);
    if (continuesUnitig) Atomics.or(links, leaf, INSIDE_UNITIG);
    for (let base = smallest; base < 4; base++) {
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
