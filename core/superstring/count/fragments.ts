/**
 * A *fragment* is the part of a unitig that one table has. Where the unitig goes on in another
 * table, the fragment's end is *open*, and the k-mer there ends a second fragment too.
 *
 * A fragment is a header, a word for each end's partner, and its packed bases. The header's bits:
 *
 *     | 29: number of bases | 1: used | 1: right end open | 1: left end open |
 */
import { IntList } from "../../runtime/collections/int_list.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { baseAt, flipCodes, packBases, widthOf } from "./kmers.ts";
import type { NodeTable } from "./node_table.ts";
import { edgeOfKey, FORWARD, INCOMING, REVERSE } from "./node_window.ts";

export const LEFT_OPEN = 1;
export const RIGHT_OPEN = 2;
export const USED = 4;
export const LENGTH_SHIFT = 3;
export const FRAGMENT_HEAD = 3;

export interface FragmentCounts {
  /** Each k-mer has two. */
  kmerEnds: number;
  fragments: number;
  openEnds: number;
  bases: number;
}

// The bits of a node's `edges`. A unitig passes through a node that is `INNER`.
const ALL_EDGES = 0xff;
const OUTGOING = 0xf;
const INNER = 1 << 8;
const PASSED = 1 << 9;

export function noFragments(): FragmentCounts {
  return { kmerEnds: 0, fragments: 0, openEnds: 0, bases: 0 };
}

export class FragmentWriter {
  readonly words = new IntList();
  readonly counts: FragmentCounts = noFragments();
  /** The fragment so far. */
  readonly #codes = new ByteWriter();

  constructor(private readonly table: NodeTable) {}

  /** Writes the fragments of what the table holds now, and uses up its edges. */
  addTable(): void {
    const { edges, count } = this.table;
    for (let node = 0; node < count; node++) {
      this.counts.kmerEnds += this.table.endsOf(node, edges[node]);
      if (this.#isInner(node)) edges[node] |= INNER;
    }
    for (let node = 0; node < count; node++) {
      while (edges[node] !== 0 && edges[node] <= ALL_EDGES) {
        this.#fromBranch(node, lowestBit(edges[node]));
      }
    }
    for (let node = 0; node < count; node++) {
      if ((edges[node] & (INNER | PASSED)) === INNER) this.#through(node);
    }
  }

  /**
   * It has one edge in and one out, and a path through them does not run into its own other strand.
   */
  #isInner(node: number): boolean {
    const { table } = this;
    const leaving = table.edges[node] & OUTGOING;
    const entering = table.edges[node] & ~OUTGOING;
    return isOneBit(leaving) && isOneBit(entering) &&
      !table.isPalindromic(node, lowestBit(leaving)) &&
      !table.isPalindromic(node, lowestBit(entering));
  }

  #fromBranch(node: number, edge: number): void {
    this.table.edges[node] &= ~(1 << edge);
    this.#start(node, edge >= INCOMING);
    const isOpen = this.#extend(edge < INCOMING ? edge : edgeOfKey(edge, REVERSE));
    if (edge >= INCOMING) flipCodes(this.#codes.bytes, 0, this.#codes.length);
    const farEnd = edge < INCOMING ? RIGHT_OPEN : LEFT_OPEN;
    this.#write(isOpen ? farEnd : 0);
  }

  /**
   * A fragment that no branch reaches is open at both ends. A cycle's ends are each other's
   * partners.
   */
  #through(node: number): void {
    const { edges, window, keys, width } = this.table;
    edges[node] |= PASSED;
    this.#start(node, true);
    this.#extend(nextBase(edges[node], REVERSE));
    flipCodes(this.#codes.bytes, 0, this.#codes.length);
    window.load(keys, node * width);
    this.#extend(nextBase(edges[node], FORWARD));
    this.#write(LEFT_OPEN | RIGHT_OPEN);
  }

  #start(node: number, isFlipped: boolean): void {
    const { window, keys, width, k } = this.table;
    window.load(keys, node * width);
    if (isFlipped) window.flip();
    this.#codes.length = 0;
    const codes = this.#codes.reserve(k);
    for (let i = 0; i < k - 1; i++) codes[i] = baseAt(window.forward, 0, i);
    this.#codes.length = k - 1;
  }

  /**
   * Follows the unitig from the window's node, by `base` first. Returns whether the end is open.
   */
  #extend(base: number): boolean {
    const { table } = this;
    const { window, edges, k } = table;
    const codes = this.#codes;
    for (;;) {
      codes.byte(base);
      window.push(base);
      const strand = window.strand();
      const node = table.find(window.keyOn(strand));
      if (node < 0 || (edges[node] & PASSED) !== 0) return true;
      if ((edges[node] & INNER) === 0) {
        edges[node] &= ~(1 << edgeOfKey(INCOMING + codes.bytes[codes.length - k], strand));
        return false;
      }
      edges[node] |= PASSED;
      base = nextBase(edges[node], strand);
    }
  }

  #write(openEnds: number): void {
    const { bytes, length } = this.#codes;
    const { words, counts } = this;
    const size = FRAGMENT_HEAD + widthOf(length);
    const data = words.reserve(size);
    data[words.length] = length << LENGTH_SHIFT | openEnds;
    packBases(bytes, 0, length, data, words.length + FRAGMENT_HEAD);
    words.length += size;
    counts.fragments++;
    counts.openEnds += (openEnds & LEFT_OPEN) + (openEnds >> 1);
    counts.bases += length;
  }
}

/** The base by which an inner node is left, when it is read on a strand of its key. */
function nextBase(edges: number, strand: number): number {
  return strand === FORWARD ? lowestBit(edges) : edgeOfKey(lowestBit(edges & ~OUTGOING), REVERSE);
}

function isOneBit(bits: number): boolean {
  return bits !== 0 && (bits & (bits - 1)) === 0;
}

function lowestBit(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}
