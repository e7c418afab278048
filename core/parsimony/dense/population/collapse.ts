/**
 * Collapses a binary tree's unsupported edges without making it longer. An edge is unsupported if
 * some most parsimonious reconstruction has no change on it. But a change may have to lie on one of
 * two such edges, so they are contracted one by one, each narrowing the reconstructions that are
 * left. No edge that remains can be contracted at the same length.
 */
import type { TaxonTree } from "../../model/shapes.ts";
import { SplitKeys } from "../../model/splits.ts";
import { ANY_STATE } from "../../model/state_sets.ts";
import { subtreeEnds } from "../../model/state_tree.ts";
import type { Patterns } from "../columns/patterns.ts";
import type { FitchTree } from "../moves/fitch_tree.ts";
import { fromPorts, preorderPorts } from "../moves/ports.ts";

/** Per port, 1 if its edge stays. Of equal trees with the same taxon 0, the same edges do. */
export function collapse(tree: FitchTree, patterns: Patterns): Uint8Array {
  const ports = preorderPorts(tree.back, tree.next);
  const keeps = new Uint8Array(tree.back.length).fill(1);
  const unsupported = [...ports.keys()].filter((node) => !tree.isSupported(ports[node]));
  if (unsupported.length === 0) return keeps;

  const shape = fromPorts(tree.back, tree.taxa);
  const isContracted = new Uint8Array(ports.length);
  const sites = sitesInDoubt(
    { ...shape, end: subtreeEnds(shape.parent), isContracted },
    patterns,
    unsupported,
  );
  const keys = new SplitKeys(tree.taxa).of(shape, true);
  for (const node of unsupported.sort((a, b) => keys[a] - keys[b])) {
    if (!sites.every((site) => site.allowsContraction(node))) continue;
    isContracted[node] = 1;
    for (const site of sites) site.narrowFrom(node);
    keeps[ports[node]] = 0;
    keeps[tree.back[ports[node]]] = 0;
  }
  return keeps;
}

interface BinaryTree extends TaxonTree {
  readonly end: Int32Array;
  readonly isContracted: Uint8Array;
}

/** The patterns that can have a change on one of some edges. */
function sitesInDoubt(tree: BinaryTree, patterns: Patterns, edges: number[]): SiteStates[] {
  const { taxa, commonest, exceptionStart, exceptions } = patterns;
  const leafSets = new Int32Array(taxa);
  const sites: SiteStates[] = [];
  let site = new SiteStates(tree);
  for (let pattern = 0; pattern < commonest.length; pattern++) {
    leafSets.fill(commonest[pattern]);
    for (let i = exceptionStart[pattern]; i < exceptionStart[pattern + 1]; i += 2) {
      leafSets[exceptions[i]] = exceptions[i + 1];
    }
    site.load(leafSets);
    if (!edges.some((node) => site.mayChangeAbove(node))) continue;
    sites.push(site);
    site = new SiteStates(tree);
  }
  return sites;
}

/** The states that each node takes in the reconstructions of one site that are still allowed. */
class SiteStates {
  /** Per node, the states that cost its subtree least, and those that cost at most one more. */
  readonly #best: Int32Array;
  readonly #nearBest: Int32Array;
  readonly #allowed: Int32Array;

  constructor(private readonly tree: BinaryTree) {
    this.#best = new Int32Array(tree.parent.length);
    this.#nearBest = new Int32Array(tree.parent.length);
    this.#allowed = new Int32Array(tree.parent.length);
  }

  load(leafSets: Int32Array): void {
    const { parent, taxon, end } = this.tree;
    const best = this.#best;
    for (let node = parent.length - 1; node >= 0; node--) {
      if (taxon[node] >= 0) {
        best[node] = leafSets[taxon[node]];
        this.#nearBest[node] = best[node];
        continue;
      }
      const both = best[node + 1] & best[end[node + 1]];
      const either = best[node + 1] | best[end[node + 1]];
      best[node] = both || either;
      this.#nearBest[node] = both ? either : ANY_STATE;
    }
    this.#allowed[0] = this.#statesBelow((leafSets[0] & best[0]) || leafSets[0], 0);
    for (let node = 1; node < parent.length; node++) {
      this.#allowed[node] = this.#statesBelow(this.#allowed[parent[node]], node);
    }
  }

  mayChangeAbove(node: number): boolean {
    return (this.#allowed[this.tree.parent[node]] & ~this.#best[node]) !== 0;
  }

  allowsContraction(node: number): boolean {
    return (this.#allowed[this.tree.parent[node]] & this.#allowed[node]) !== 0;
  }

  /** Drops the states that the contraction of a node's edge has ruled out, near or far. */
  narrowFrom(start: number): void {
    const { parent, taxon, end, isContracted } = this.tree;
    const allowed = this.#allowed;
    // The nodes whose edges are to be checked.
    for (const pending = [start]; pending.length > 0;) {
      const node = pending.pop()!;
      const above = parent[node];
      if (above < 0) continue;
      const limits = isContracted[node]
        ? [allowed[above], allowed[node]]
        : [this.#statesBelow(allowed[above], node), this.#statesAbove(node)];
      [node, above].forEach((own, i) => {
        if ((allowed[own] & ~limits[i]) === 0) return;
        allowed[own] &= limits[i];
        pending.push(own);
        if (taxon[own] < 0) pending.push(own + 1, end[own + 1]);
      });
    }
  }

  /**
   * A node keeps its parent's state if that costs at most one more, or else changes to a best one.
   */
  #statesBelow(parentStates: number, node: number): number {
    const mayChange = (parentStates & ~this.#best[node]) !== 0;
    return (parentStates & this.#nearBest[node]) | (mayChange ? this.#best[node] : 0);
  }

  #statesAbove(node: number): number {
    const mayChange = (this.#allowed[node] & this.#best[node]) !== 0;
    return this.#allowed[node] | (mayChange ? ~this.#best[node] : 0);
  }
}
