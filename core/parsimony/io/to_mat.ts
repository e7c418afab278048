import { AmbiguityTable } from "../../formats/mat/ambiguity.ts";
import { condensedLookup, condensedName, fitsMatNewick, type Mat } from "../../formats/mat/mat.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { type Annotation, hasLabel } from "../model/annotations.ts";
import { siteOf } from "../model/changes.ts";
import { basesBySite, contigNames, contigOfLocus, lociOf, type Sites } from "../model/sites.ts";
import { mutationCount, type StateTree } from "../model/state_tree.ts";
import type { MutationData } from "../model/tree.ts";
import { ambiguityOf } from "./mat_ambiguity.ts";

/** A tree with the mutations of `assignment`, in the shape that a MAT can hold. */
export function treeToMat(data: MutationData, assignment: StateTree, keepAmbiguity: boolean): Mat {
  const { changeStart, reference } = assignment;
  const changes = assignment.changes.slice();
  const { standsFor, dropped } = regroup(data, assignment);
  const namer = new LeafNamer(data);
  const parent = new IntList();
  const names: string[] = [];
  const mutationStart = new IntList();
  const masked = new Map<number, Uint8Array[]>();
  const labels = new Map<number, string[]>();
  const addNode = (above: number, start: number): number => {
    parent.push(above);
    mutationStart.push(start);
    return names.push("") - 1;
  };

  // UShER's tools crash on a tree that is a single leaf, so that gets a root above it.
  const isLoneLeaf = data.names[0] !== "" || standsFor.has(0);
  const top = isLoneLeaf ? addNode(-1, 0) : -1;
  const placed = new Int32Array(assignment.parent.length);
  for (let node = 0; node < placed.length; node++) {
    if (dropped[node]) continue;
    let above = node === 0 ? top : placed[assignment.parent[node]];
    const chain = data.annotations.get(node);
    if (chain) {
      const starts = shareMutations(
        data,
        chain,
        changes.subarray(changeStart[node], changeStart[node + 1]),
      );
      chain.forEach((annotation, i) => {
        above = addNode(above, changeStart[node] + starts[i]);
        if (annotation.labels.length > 0) labels.set(above, [...annotation.labels]);
        if (annotation.masked.length > 0) masked.set(above, [...annotation.masked]);
      });
    } else {
      above = addNode(above, changeStart[node]);
    }
    const samples = standsFor.get(node);
    // UShER's tools look for a sample's clade from its parent up, so a labelled group of identical
    // samples hangs below its label. A single sample cannot: collapsing would delete that node.
    const isLabelled = chain !== undefined && hasLabel(chain.at(-1)!);
    if (isLabelled && ((samples ?? data.condensed.get(data.names[node]))?.length ?? 1) > 1) {
      above = addNode(above, changeStart[node + 1]);
    }
    placed[node] = above;
    if (samples) names[above] = namer.condense(samples);
    else if (data.names[node] !== "") names[above] = namer.leaf(data.names[node]);
  }
  mutationStart.push(changes.length);

  const contigs = contigNames(data);

  const ambiguity = keepAmbiguity ? ambiguityOf(data, reference) : new AmbiguityTable();
  return {
    parent: parent.view(),
    names,
    mutationStart: mutationStart.view(),
    ...mutationColumns(data, reference, changes),
    contigs,
    extension: contigs.length > 1 || ambiguity.size > 0 ? { contigs, ambiguity } : undefined,
    masked,
    condensed: namer.condensed,
    labelColumns: data.labelColumns,
    labels,
  };
}

function mutationColumns(
  sites: Sites,
  reference: Uint8Array,
  changes: Int32Array,
): Pick<Mat, "positions" | "bases" | "contigOf"> {
  const contigOfSite = Int32Array.from(lociOf(sites), contigOfLocus);
  const positions = new Int32Array(changes.length);
  const bases = new Int32Array(changes.length);
  const contigOf = new Int32Array(changes.length);
  for (let i = 0; i < changes.length; i++) {
    const site = siteOf(changes[i]);
    positions[i] = sites.positions[site];
    bases[i] = (reference[site] << 8) | (changes[i] & 0xff);
    contigOf[i] = contigOfSite[site];
  }
  return { positions, bases, contigOf };
}

/**
 * Sorts an edge's mutations among a chain of annotated nodes, and returns where each one's start.
 * A mutation goes to the last of those that it defines, or else to the first.
 */
function shareMutations(sites: Sites, chain: readonly Annotation[], changes: Int32Array): number[] {
  const defining = chain.map(({ mutations = [] }) => basesBySite(sites, mutations));
  const owner = (change: number): number =>
    Math.max(0, defining.findLastIndex((bases) => bases.has(siteOf(change))));
  changes.sort((a, b) => owner(a) - owner(b) || a - b);
  return chain.map((_, i) => changes.filter((change) => owner(change) < i).length);
}

/** Condenses again the samples of an expanded node that are still identical siblings. */
function regroup(
  { names, expanded, annotations }: MutationData,
  assignment: StateTree,
): { standsFor: Map<number, string[]>; dropped: Uint8Array } {
  const { parent, end } = assignment;
  const standsFor = new Map<number, string[]>();
  const dropped = new Uint8Array(names.length);
  if (expanded.size === 0) return { standsFor, dropped };
  const nodeOf = new Map(names.map((name, node) => [name, node]));
  for (const samples of expanded.values()) {
    const plain = samples.map((name) => nodeOf.get(name)!)
      .filter((node) => mutationCount(assignment, node) === 0 && !annotations.has(node));
    for (const [above, leaves] of Map.groupBy(plain, (node) => parent[node])) {
      if (leaves.length < 2) continue;
      const keeper = end[above] - above - 1 === leaves.length ? above : leaves[0];
      standsFor.set(keeper, leaves.map((node) => names[node]));
      for (const leaf of leaves) dropped[leaf] = leaf === keeper ? 0 : 1;
    }
  }
  return { standsFor, dropped };
}

/**
 * Names a MAT's leaves. A name that its unquoted Newick text cannot hold is stored as the one
 * sample of a condensed node, where any text is safe.
 */
class LeafNamer {
  readonly condensed = new Map<string, string[]>();
  readonly #data: MutationData;
  readonly #samplesOf: (leaf: string) => string[] | undefined;
  readonly #groupOf = new Map<string, string>();
  #taken: Set<string> | undefined;
  #serial = 0;

  constructor(data: MutationData) {
    this.#data = data;
    this.#samplesOf = condensedLookup(data.condensed);
    for (const [name, samples] of data.expanded) this.#groupOf.set(samples[0], name);
  }

  leaf(name: string): string {
    const samples = this.#samplesOf(name);
    if (!fitsMatNewick(name)) return this.condense(samples ?? [name]);
    if (samples) this.condensed.set(name, samples);
    return name;
  }

  /** A group that is still whole gets its old name back. */
  condense(samples: string[]): string {
    const { names, expanded } = this.#data;
    let name = this.#groupOf.get(samples[0]);
    if (name === undefined || expanded.get(name)!.length !== samples.length) {
      this.#taken ??= new Set([...names, ...expanded.keys()]);
      do {
        this.#serial++;
        name = condensedName(this.#serial, samples.length);
      } while (this.#taken.has(name));
    }
    this.condensed.set(name, samples);
    return name;
  }
}
