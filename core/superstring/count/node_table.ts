import { NOT_A_BASE } from "../../formats/bases.ts";
import { baseAt, hashOf, widthOf } from "./kmers.ts";
import { edgeOfKey, EDGES, INCOMING, NodeWindow } from "./node_window.ts";
import { AFTER_SHIFT, BEFORE_SHIFT, CODE_MASK, MAX_NODES } from "./super_kmers.ts";

const MIN_BITS = 4;
/** A table starts no larger than this, since most of many occurrences may be of few nodes. */
const MAX_START_BITS = 16;

/** Told of each occurrence of an edge, at each of its two nodes. */
export interface EdgeVisitor {
  /** `slot` is `EDGES * node + edge`. The k-mer starts `offset` bases into its super-k-mer. */
  visit(table: NodeTable, slot: number, label: number, offset: number): void;
}

/**
 * The nodes of some super-k-mers and their edges, in a hash table that is small enough for the
 * cache.
 */
export class NodeTable {
  count = 0;
  readonly width: number;
  readonly window: NodeWindow;
  keys: Int32Array = new Int32Array(0);
  /** Per node, a bit for each edge. The higher bits are free for whoever walks the table. */
  edges: Int32Array = new Int32Array(0);
  /** Per slot, a number for the visitor to keep. It starts at 0. */
  tallies: Uint32Array = new Uint32Array(0);
  /** By hash, a node's number plus 1. */
  #index = new Int32Array(0);
  #bits = 0;

  constructor(
    readonly k: number,
    readonly bothStrands: boolean,
    private readonly visitor?: EdgeVisitor,
  ) {
    this.width = widthOf(k - 1);
    this.window = new NodeWindow(k - 1, bothStrands);
  }

  /** Empties it, for about so many occurrences of nodes. */
  reset(occurrences: number): void {
    this.edges.fill(0, 0, this.count);
    this.tallies.fill(0, 0, EDGES * this.count);
    this.count = 0;
    this.#resize(Math.min(MAX_START_BITS, Math.max(MIN_BITS, 33 - Math.clz32(occurrences))));
  }

  /** Without a visitor, every edge gets its bit. */
  add(words: Int32Array, at: number, hasLabel: boolean): void {
    const { window, visitor, k } = this;
    const header = words[at];
    const nodes = header & MAX_NODES;
    const label = hasLabel ? words[at + 1] >>> 0 : 0;
    const bases = at + (hasLabel ? 2 : 1);
    while (2 * (this.count + nodes) > 1 << this.#bits) this.#resize(this.#bits + 1);
    window.load(words, bases);
    let before = (header >> BEFORE_SHIFT) & CODE_MASK;
    for (let i = 0; i < nodes; i++) {
      const isLast = i === nodes - 1;
      const after = isLast ? (header >> AFTER_SHIFT) & CODE_MASK : baseAt(words, bases, i + k - 1);
      const strand = window.strand();
      const node = this.#intern(window.keyOn(strand));
      if (before !== NOT_A_BASE) {
        const edge = edgeOfKey(INCOMING + before, strand);
        if (visitor) visitor.visit(this, EDGES * node + edge, label, i - 1);
        else this.edges[node] |= 1 << edge;
      }
      if (after !== NOT_A_BASE) {
        const edge = edgeOfKey(after, strand);
        if (visitor) visitor.visit(this, EDGES * node + edge, label, i);
        else this.edges[node] |= 1 << edge;
      }
      if (isLast) return;
      before = baseAt(words, bases, i);
      window.push(after);
    }
  }

  /** The node with this key, or -1. */
  find(key: Int32Array): number {
    return this.#index[this.#placeOf(key)] - 1;
  }

  /** Whether an edge is its own reverse complement. Both its ends are then one slot. */
  isPalindromic(node: number, edge: number): boolean {
    const { k } = this;
    if (!this.bothStrands || k % 2 === 1) return false;
    for (let i = 0; i < k / 2; i++) {
      if (this.baseOfEdge(node, edge, i) + this.baseOfEdge(node, edge, k - 1 - i) !== 3) {
        return false;
      }
    }
    return true;
  }

  baseOfEdge(node: number, edge: number, i: number): number {
    const inKey = edge < INCOMING ? i : i - 1;
    return inKey < 0 || inKey === this.k - 1
      ? edge & 3
      : baseAt(this.keys, node * this.width, inKey);
  }

  /**
   * Twice the number of k-mers that a node's edges stand for, since another node counts them too.
   */
  endsOf(node: number, edges: number): number {
    let ends = 0;
    for (let rest = edges; rest !== 0; rest &= rest - 1) {
      ends += this.isPalindromic(node, 31 - Math.clz32(rest & -rest)) ? 2 : 1;
    }
    return ends;
  }

  #intern(key: Int32Array): number {
    const place = this.#placeOf(key);
    if (this.#index[place] === 0) {
      const at = this.count * key.length;
      for (let w = 0; w < key.length; w++) this.keys[at + w] = key[w];
      this.count++;
      this.#index[place] = this.count;
    }
    return this.#index[place] - 1;
  }

  /** The place in the index that has the key, or would get it. */
  #placeOf(key: Int32Array): number {
    const { keys, width } = this;
    const index = this.#index;
    const mask = (1 << this.#bits) - 1;
    for (let place = hashOf(key) >>> (32 - this.#bits);; place = (place + 1) & mask) {
      if (index[place] === 0) return place;
      const at = (index[place] - 1) * width;
      let w = 0;
      while (w < width && keys[at + w] === key[w]) w++;
      if (w === width) return place;
    }
  }

  #resize(bits: number): void {
    const { width } = this;
    const capacity = 1 << (bits - 1);
    this.#bits = bits;
    if (this.edges.length < capacity) {
      this.#index = new Int32Array(2 * capacity);
      this.keys = grown(this.keys, new Int32Array(capacity * width));
      this.edges = grown(this.edges, new Int32Array(capacity));
      if (this.visitor) this.tallies = grown(this.tallies, new Uint32Array(EDGES * capacity));
    }
    this.#index.fill(0, 0, 2 * capacity);
    const key = new Int32Array(width);
    for (let node = 0; node < this.count; node++) {
      for (let w = 0; w < width; w++) key[w] = this.keys[node * width + w];
      this.#index[this.#placeOf(key)] = node + 1;
    }
  }
}

function grown<T extends Int32Array | Uint32Array>(old: T, larger: T): T {
  larger.set(old);
  return larger;
}
