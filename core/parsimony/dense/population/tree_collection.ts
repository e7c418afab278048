import { scramble } from "../../../runtime/random.ts";
import { SplitKeys } from "../../model/splits.ts";
import type { Patterns } from "../columns/patterns.ts";
import type { FitchTree } from "../moves/fitch_tree.ts";
import { fromPorts, preorderPorts } from "../moves/ports.ts";
import { collapse } from "./collapse.ts";

export interface CollapsedTree {
  readonly back: Int32Array;
  /** Per port, 1 if its edge stays. */
  readonly keeps: Uint8Array;
}

interface KeptTree extends CollapsedTree {
  /** Whether it was the first to lack some clade. */
  readonly isEssential: boolean;
}

/**
 * Distinct collapsed trees, up to a limit. Trees that a search meets in turn are much alike, so the
 * first ones share clades that later ones lack. A tree that lacks a clade of the strict consensus
 * is therefore always kept, in place of one that adds nothing to it.
 */
export class TreeCollection {
  /** There are more than the limit only if all of them are needed for the consensus. */
  readonly trees: KeptTree[] = [];
  /** Whether a tree was left out for want of room. */
  hasOverflowed = false;
  /** The keys of the clades that all trees so far have. */
  consensus: ReadonlySet<number> = new Set();
  readonly #keys: SplitKeys;
  /** Hashes of trees: with only their supported edges, and as they are when collapsed. */
  readonly #seen = new Set<number>();
  readonly #seenCollapsed = new Set<number>();

  constructor(private readonly patterns: Patterns, private readonly limit: number) {
    this.#keys = new SplitKeys(patterns.taxa);
  }

  /** Says what became of the tree. `"alike"` is a new binary tree that collapses to a known one. */
  add(tree: FitchTree): "kept" | "alike" | "dropped" {
    const keys = this.cladeKeys(tree);
    const ports = preorderPorts(tree.back, tree.next);
    const cladesWhere = (stays: (port: number) => boolean): Set<number> =>
      new Set(ports.filter(stays).map((port) => keys[port]));

    // This test is far quicker than collapsing.
    const supported = hashOf(cladesWhere((port) => tree.isSupported(port)));
    if (this.#seen.has(supported) && this.consensus.isSubsetOf(cladesWhere(() => true))) {
      return "dropped";
    }
    this.#seen.add(supported);

    const keeps = collapse(tree, this.patterns);
    const clades = cladesWhere((port) => keeps[port] === 1);
    if (this.#seenCollapsed.has(hashOf(clades))) return "alike";
    this.#seenCollapsed.add(hashOf(clades));
    const isFirst = this.trees.length === 0;
    const isEssential = isFirst || !this.consensus.isSubsetOf(clades);
    this.consensus = isFirst ? clades : clades.intersection(this.consensus);
    return this.#keep({ back: tree.back.slice(), keeps, isEssential }) ? "kept" : "dropped";
  }

  /** Per port, the key of the clade below its edge. */
  cladeKeys({ back, next, taxa }: FitchTree): Float64Array {
    const keys = this.#keys.of(fromPorts(back, taxa), true);
    const byPort = new Float64Array(back.length);
    preorderPorts(back, next).forEach((port, node) => {
      byPort[port] = keys[node];
      byPort[back[port]] = keys[node];
    });
    return byPort;
  }

  #keep(tree: KeptTree): boolean {
    const { trees } = this;
    if (trees.length >= this.limit) {
      this.hasOverflowed = true;
      if (!tree.isEssential) return false;
      const spare = trees.findLastIndex(({ isEssential }) => !isEssential);
      if (spare >= 0) trees.splice(spare, 1);
    }
    trees.push(tree);
    return true;
  }
}

/**
 * It does not depend on the order of the keys, and is not linear in them as they are in the taxa.
 */
function hashOf(keys: Iterable<number>): number {
  let high = 0;
  let low = 0;
  for (const key of keys) {
    const mixed = scramble(key >>> 0);
    low = (low + mixed) | 0;
    high = (high + scramble(mixed ^ (key / 2 ** 32))) | 0;
  }
  return (high >>> 11) * 2 ** 32 + (low >>> 0);
}
