import { Random } from "../../runtime/random.ts";
import type { TaxonTree } from "./shapes.ts";
import { leavesBefore, subtreeEnds } from "./state_tree.ts";

/** A key has 32 low bits and these high ones, which is all that a number holds exactly. */
const HIGH_BITS = 21;

/** Gives each set of taxa a key: the exclusive or of its members' random ones. */
export class SplitKeys {
  readonly #high: Int32Array;
  readonly #low: Int32Array;

  constructor(taxa: number) {
    const random = new Random(0);
    this.#high = new Int32Array(taxa).map(() => random.bits() >>> (32 - HIGH_BITS));
    this.#low = new Int32Array(taxa).map(() => random.bits());
  }

  /**
   * Per node, the key of its clade. If the tree is not rooted, a clade and the rest of the tree
   * have the same one.
   */
  of({ parent, taxon }: TaxonTree, isRooted: boolean): Float64Array {
    const high = new Int32Array(parent.length);
    const low = new Int32Array(parent.length);
    for (let node = parent.length - 1; node >= 0; node--) {
      if (taxon[node] >= 0) {
        high[node] = this.#high[taxon[node]];
        low[node] = this.#low[taxon[node]];
      }
      if (node === 0) break;
      high[parent[node]] ^= high[node];
      low[parent[node]] ^= low[node];
    }

    const keys = new Float64Array(parent.length);
    for (let node = 0; node < keys.length; node++) {
      const own = keyOf(high[node], low[node]);
      keys[node] = isRooted ? own : Math.min(own, keyOf(high[node] ^ high[0], low[node] ^ low[0]));
    }
    return keys;
  }
}

function keyOf(high: number, low: number): number {
  return high * 2 ** 32 + (low >>> 0);
}

/** Per node, 1 unless every tree has its clade or split: a single leaf, or all the rest. */
export function informativeNodes(parent: Int32Array, isRooted: boolean): Uint8Array {
  const end = subtreeEnds(parent);
  const leaves = leavesBefore(end);
  const maxSize = leaves[end.length] - (isRooted ? 1 : 2);
  return Uint8Array.from(end, (after, node) => {
    const size = leaves[after] - leaves[node];
    return +(size >= 2 && size <= maxSize);
  });
}
