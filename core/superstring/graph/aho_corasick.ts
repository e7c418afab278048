import { comparePrefixes, dropBases, type Kmers } from "../count/kmers.ts";

const MAX_CUT = 14;

/**
 * The first of the k-mers `[from, to)` whose first `length` bases are not below the query's, or
 * with `past`, are above.
 */
function lowerBoundOf(
  { width, words }: Kmers,
  from: number,
  to: number,
  query: Int32Array,
  at: number,
  length: number,
  past: boolean = false,
): number {
  while (from < to) {
    const middle = (from + to) >>> 1;
    if (comparePrefixes(words, middle * width, query, at, length) < (past ? 1 : 0)) {
      from = middle + 1;
    } else to = middle;
  }
  return from;
}

/** Below a depth with few leaves per node, a cut gains nothing. */
export function cutDepth({ k, count }: Kmers): number {
  let depth = 0;
  while (depth < Math.min(k, MAX_CUT) && 4 ** (depth + 1) <= count / 2) depth++;
  return depth;
}

/**
 * The Aho-Corasick tree of sorted k-mers, which are its leaves. A node is a prefix, and has the
 * interval of leaves that start with it; its failure link leads to its longest suffix that is a
 * node.
 *
 * Only the layers down to the cut are stored, each with a place for every prefix. A deeper node is
 * found by a search in its ancestor's interval, so no answer depends on the cut.
 */
export class AhoCorasickTree {
  /** The interval of the node that was last found. */
  from = 0;
  to = 0;
  /** Per layer and prefix, its first leaf. The next prefix's ends its interval. */
  readonly #firstLeaf: Int32Array[] = [];
  /** Per layer and prefix, the depth that its failure link leads to. Made when first needed. */
  readonly #failure: Uint8Array[] = [];
  readonly #suffix: Int32Array;

  constructor(readonly leaves: Kmers, readonly cut: number) {
    const { width, words, count } = leaves;
    let layer = new Int32Array(4 ** cut + 1);
    for (let leaf = 0; leaf < count; leaf++) layer[prefixOf(words[leaf * width], cut) + 1]++;
    for (let prefix = 1; prefix < layer.length; prefix++) layer[prefix] += layer[prefix - 1];
    for (let depth = cut; depth >= 0; depth--) {
      this.#firstLeaf[depth] = layer;
      const below = layer;
      layer = new Int32Array((below.length >> 2) + 1).map((_, prefix) => below[4 * prefix]);
    }
    this.#suffix = new Int32Array(width);
  }

  /**
   * Whether the first `depth` bases at `at` are a node. If so, `from` and `to` are its interval.
   */
  find(query: Int32Array, at: number, depth: number): boolean {
    const stored = Math.min(depth, this.cut);
    const layer = this.#firstLeaf[stored];
    const prefix = prefixOf(query[at], stored);
    let from = layer[prefix];
    let to = layer[prefix + 1];
    if (depth > stored) {
      from = lowerBoundOf(this.leaves, from, to, query, at, depth);
      to = lowerBoundOf(this.leaves, from, to, query, at, depth, true);
    }
    this.from = from;
    this.to = to;
    return from < to;
  }

  /**
   * One step along the failure path of the `length` bases at `at`: finds their longest suffix that
   * is a node and is shorter than `depth`, which is at least 1. Returns that node's depth.
   */
  fail(query: Int32Array, at: number, length: number, depth: number): number {
    const suffix = this.#suffix;
    depth--;
    for (;;) {
      dropBases(query, at, suffix.length, length - depth, suffix);
      if (this.find(suffix, 0, depth) || depth === 0) return depth;
      depth = depth > this.cut
        ? depth - 1
        : this.#failureLinks()[depth][prefixOf(suffix[0], depth)];
    }
  }

  #failureLinks(): Uint8Array[] {
    const failure = this.#failure;
    for (let depth = failure.length; depth <= this.cut; depth++) {
      const above = this.#firstLeaf[depth - 1];
      const mask = 4 ** (depth - 1) - 1;
      failure[depth] = new Uint8Array(4 ** depth).map((_, prefix) => {
        if (depth <= 1) return 0;
        // The link leads to the prefix without its first base, or else to where that one's leads.
        const suffix = prefix & mask;
        const isNode = above[suffix] < above[suffix + 1];
        return isNode ? depth - 1 : failure[depth - 1][suffix];
      });
    }
    return failure;
  }
}

function prefixOf(word: number, depth: number): number {
  return depth === 0 ? 0 : word >>> (32 - 2 * depth);
}
