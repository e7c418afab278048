import { IntList } from "../../runtime/collections/int_list.ts";
import { groupRows, type Groups } from "../../runtime/collections/sort.ts";
import { release } from "../../runtime/io/chunks.ts";
import {
  comparePrefixes,
  dropBases,
  flipCodes,
  type Kmers,
  packBases,
  reverseComplement,
  widthOf,
} from "../count/kmers.ts";
import { AhoCorasickTree, cutDepth } from "./aho_corasick.ts";
import type { Unitigs } from "./glue.ts";
import { KmerSorter } from "./sort_kmers.ts";

export const NONE = -1;

/**
 * The k-mers as unitigs, the stretches that do not branch, and how those meet.
 *
 * Unitig `i` has two ports. Leaving by port `2i` is having read it forwards, and leaving by
 * `2i + 1` backwards; to enter by port `p` is to leave by `p ^ 1`. With one strand, only forwards
 * is printed. Ports that are left after the same k - 1 bases form a side. From a side, the ports of
 * the opposite side can be entered at no cost.
 */
export interface UnitigGraph {
  /**
   * The k-mers at the unitigs' ends. The first `count` are those by which one is entered, in order.
   */
  readonly leaves: Kmers;
  readonly bothStrands: boolean;
  /** The number of k-mers, a k-mer and its complement being one. */
  readonly kmers: number;
  /**
   * Per port, the first leaf after entering by it, and the last before leaving by it; or `NONE`.
   */
  readonly firstLeaf: Int32Array;
  readonly lastLeaf: Int32Array;
  /** Per unitig, where its codes start in `bases`, and its number of k-mers. */
  readonly start: Float64Array;
  readonly lengths: Int32Array;
  readonly bases: Uint8Array;
  readonly sideOf: Int32Array;
  readonly ports: Groups;
  /** Per side, the opposite one or `NONE`. A side whose bases are a palindrome is its own. */
  readonly opposite: Int32Array;
}

export function lengthOf({ lengths }: UnitigGraph, port: number): number {
  return lengths[port >> 1];
}

/**
 * The unitigs are numbered, and turned in place, by their first k-mers. So the graph depends on the
 * set alone, and not on the order in which they were found. It pauses now and then.
 */
export function* buildGraph(
  unitigs: Unitigs,
  k: number,
  bothStrands: boolean,
): Generator<void, UnitigGraph> {
  const { bases } = unitigs;
  const given = new Float64Array(unitigs.lengths.length + 1);
  unitigs.lengths.forEach((length, i) => {
    given[i + 1] = given[i] + length;
  });
  const entries = sortedEntries(bases, given, k, bothStrands);
  yield;
  const numbered = numberUnitigs(unitigs, given, entries, k);
  release(entries);
  yield;
  const lastLeaf = addLastLeaves(numbered, bases, bothStrands);
  const { sideOf, opposite } = findSides(numbered, lastLeaf);
  const kmers = bases.length - (k - 1) * unitigs.lengths.length;
  const ports = groupRows(sideOf, opposite.length);
  return { ...numbered, bothStrands, kmers, lastLeaf, bases, sideOf, ports, opposite };
}

type Numbered = Pick<UnitigGraph, "leaves" | "firstLeaf" | "start" | "lengths">;

/**
 * Each way into a unitig is its first k-mer, and a word: twice the unitig's number, plus 1 if
 * backwards.
 */
function sortedEntries(
  bases: Uint8Array,
  start: Float64Array,
  k: number,
  bothStrands: boolean,
): Int32Array {
  const width = widthOf(k);
  const count = (start.length - 1) * (bothStrands ? 2 : 1);
  const entries = new Int32Array(count * (width + 1));
  const [last, flipped] = [0, 1].map(() => new Int32Array(width));
  for (let unitig = 0, at = 0; at < entries.length; unitig++) {
    packBases(bases, start[unitig], start[unitig] + k, entries, at);
    entries[at + width] = 2 * unitig;
    at += width + 1;
    if (!bothStrands) continue;
    packBases(bases, start[unitig + 1] - k, start[unitig + 1], last, 0);
    reverseComplement(last, 0, k, flipped);
    entries.set(flipped, at);
    entries[at + width] = 2 * unitig + 1;
    at += width + 1;
  }
  new KmerSorter().sort(entries, width + 1, 16 * (width + 1), 0, count, 0);
  return entries;
}

function numberUnitigs(
  { bases, lengths: sizes, firstCycle }: Unitigs,
  given: Float64Array,
  entries: Int32Array,
  k: number,
): Numbered {
  const width = widthOf(k);
  const firstLeaf = new Int32Array(2 * sizes.length).fill(NONE);
  const start = new Float64Array(sizes.length);
  const lengths = new Int32Array(sizes.length);
  const numberOf = new Int32Array(sizes.length).fill(NONE);
  // There is room for the last leaves too.
  const words = new Int32Array(2 * entries.length / (width + 1) * width);
  const next = { path: 0, cycle: firstCycle };
  let count = 0;
  for (let at = 0; at < entries.length; at += width + 1) {
    // A k-mer that is its own complement is entered alike by both ports.
    if (count === 0 || comparePrefixes(words, (count - 1) * width, entries, at, k) !== 0) {
      for (let w = 0; w < width; w++) words[count * width + w] = entries[at + w];
      count++;
    }
    const old = entries[at + width] >> 1;
    if (numberOf[old] !== NONE) {
      firstLeaf[2 * numberOf[old]] = count - 1;
      continue;
    }
    const unitig = old < firstCycle ? next.path++ : next.cycle++;
    numberOf[old] = unitig;
    firstLeaf[2 * unitig + 1] = count - 1;
    start[unitig] = given[old];
    lengths[unitig] = sizes[old] - (k - 1);
    if (entries[at + width] & 1) flipCodes(bases, given[old], given[old + 1]);
  }
  return { leaves: { k, width, count, words }, firstLeaf, start, lengths };
}

function addLastLeaves(
  { leaves, firstLeaf, start, lengths }: Numbered,
  bases: Uint8Array,
  bothStrands: boolean,
): Int32Array {
  const { k, width, words } = leaves;
  const lastLeaf = new Int32Array(firstLeaf.length).fill(NONE);
  const kmer = new Int32Array(width);
  for (let port = 0, leaf = leaves.count; port < lastLeaf.length; port += bothStrands ? 1 : 2) {
    const from = start[port >> 1] + lengths[port >> 1] - 1;
    if (bothStrands) reverseComplement(words, firstLeaf[port] * width, k, kmer);
    else packBases(bases, from, from + k, kmer, 0);
    for (let w = 0; w < width; w++) words[leaf * width + w] = kmer[w];
    lastLeaf[port] = leaf++;
  }
  return lastLeaf;
}

/** First leaves with one prefix are neighbours, and their ports are one side. */
function findSides(
  { leaves, firstLeaf }: Numbered,
  lastLeaf: Int32Array,
): Pick<UnitigGraph, "sideOf" | "opposite"> {
  const { k, width, words, count } = leaves;
  const opposite = new IntList();
  const sideOfLeaf = new Int32Array(count);
  for (let leaf = 0; leaf < count; leaf++) {
    if (
      leaf === 0 || comparePrefixes(words, (leaf - 1) * width, words, leaf * width, k - 1) !== 0
    ) opposite.push(NONE);
    sideOfLeaf[leaf] = opposite.length - 1;
  }
  const sideOf = firstLeaf.map((leaf) => leaf === NONE ? NONE : sideOfLeaf[leaf]);

  // Each side faces that of its successors. With one strand, some sides are first met here.
  const tree = new AhoCorasickTree(leaves, cutDepth(leaves));
  const suffix = new Int32Array(width);
  for (let port = 0; port < sideOf.length; port++) {
    if (lastLeaf[port] === NONE) continue;
    dropBases(words, lastLeaf[port] * width, width, 1, suffix);
    const facing = tree.find(suffix, 0, k - 1) ? sideOfLeaf[tree.from] : NONE;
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
