import { condensedName, fitsMatNewick, type Mat } from "../../formats/mat/mat.ts";
import { NO_ROW, TextColumn } from "../../formats/text_column.ts";
import { sharedInts } from "../../runtime/collections/arena.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { NO_SLICES } from "../../formats/slices.ts";
import { readyInts } from "../../runtime/threads/columns.ts";
import type { Team } from "../../runtime/threads/team.ts";
import { type Annotation, hasLabel } from "../model/annotations.ts";
import { siteOf } from "../model/changes.ts";
import { basesBySite, contigIndexesOf, contigNames, type Sites } from "../model/sites.ts";
import { mutationCount, type StateTree } from "../model/state_tree.ts";
import type { MutationData } from "../model/tree.ts";
import { ambiguityOf } from "./mat_ambiguity.ts";

/** A tree with the mutations of `assignment`, in the shape that a MAT can hold. */
export function treeToMat(
  data: MutationData,
  assignment: StateTree,
  keepAmbiguity: boolean,
  team: Team,
): Mat {
  const { changeStart, reference } = assignment;
  // The mutations of a chain of annotated nodes are sorted in place.
  const changes = data.annotations.size > 0 ? assignment.changes.slice() : assignment.changes;
  const { standsFor, dropped } = regroup(data, assignment);
  const namer = new LeafNamer(data);
  const nodes = assignment.parent.length;
  const [parent, rows, mutationStart] = [0, 0, 0].map(() =>
    new IntList(readyInts(team, 2 * nodes, nodes))
  );
  const masked = new Map<number, Uint8Array[]>();
  const labels = new Map<number, string[]>();
  const addNode = (above: number, start: number): number => {
    mutationStart.push(start);
    rows.push(NO_ROW);
    parent.push(above);
    return parent.length - 1;
  };

  /** Adds a node that may have annotations, or stand for several samples. Returns its lowest. */
  const addUnusual = (node: number, above: number): number => {
    const chain = data.annotations.get(node);
    if (chain) {
      const own = changes.subarray(changeStart[node], changeStart[node + 1]);
      const starts = shareMutations(data, chain, own);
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
    if (isLabelled && ((samples ?? data.condensed.get(data.names.at(node)))?.length ?? 1) > 1) {
      above = addNode(above, changeStart[node + 1]);
    }
    rows.data[above] = samples ? namer.condense(samples) : namer.rowOf(node);
    return above;
  };
  const isUnusual = new Uint8Array(nodes);
  const oddLeaves = data.names.sieve(data.condensed.keys());
  for (const list of [data.annotations.keys(), standsFor.keys(), oddLeaves]) {
    for (const node of list) isUnusual[node] = 1;
  }

  // UShER's tools crash on a tree that is a single leaf, so that gets a root above it.
  const isLoneLeaf = nodes === 1 || standsFor.has(0);
  const top = isLoneLeaf ? addNode(-1, 0) : -1;
  const placed = readyInts(team, nodes);
  for (let node = 0; node < nodes; node++) {
    if (dropped[node]) continue;
    const above = node === 0 ? top : placed[assignment.parent[node]];
    if (isUnusual[node]) {
      placed[node] = addUnusual(node, above);
    } else {
      placed[node] = addNode(above, changeStart[node]);
      rows.data[placed[node]] = data.names.rows[node];
    }
  }
  mutationStart.push(changes.length);

  const contigs = contigNames(data);
  const ambiguity = keepAmbiguity
    ? ambiguityOf(data, reference, team)
    : { samples: TextColumn.of([]), gaps: NO_SLICES, calls: NO_SLICES };
  const hasExtension = contigs.length > 1 || ambiguity.samples.length > 0;
  return {
    parent: parent.view(),
    names: namer.names.withRows(rows.view()),
    mutationStart: mutationStart.view(),
    ...mutationColumns(data, reference, changes, team),
    contigs,
    extension: hasExtension ? { contigs, ambiguity } : undefined,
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
  team: Team,
): Pick<Mat, "positions" | "bases" | "contigOf"> {
  const contigOfSite = contigIndexesOf(sites);
  const positions = readyInts(team, changes.length);
  const bases = readyInts(team, changes.length);
  const contigOf = sharedInts(changes.length);
  for (let i = 0; i < changes.length; i++) {
    const site = siteOf(changes[i]);
    positions[i] = sites.positions[site];
    bases[i] = (reference[site] << 8) | (changes[i] & 0xff);
    // A column that stays untouched takes no memory.
    if (contigOfSite[site] > 0) contigOf[i] = contigOfSite[site];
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
  const nodeOf = new Map(names.strings.map((name, node) => [name, node]));
  for (const samples of expanded.values()) {
    const plain = samples.map((name) => nodeOf.get(name)!)
      .filter((node) => mutationCount(assignment, node) === 0 && !annotations.has(node));
    for (const [above, leaves] of Map.groupBy(plain, (node) => parent[node])) {
      if (leaves.length < 2) continue;
      const keeper = end[above] - above - 1 === leaves.length ? above : leaves[0];
      standsFor.set(keeper, leaves.map((node) => names.at(node)));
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
  readonly #newNames: string[] = [];
  readonly #groupOf = new Map<string, string>();
  #taken: Set<string> | undefined;
  #serial = 0;

  constructor(data: MutationData) {
    this.#data = data;
    for (const [name, samples] of data.expanded) this.#groupOf.set(samples[0], name);
  }

  /** The tree's names, with rows for those that have been made since. */
  get names(): TextColumn {
    return this.#data.names.extended(this.#newNames);
  }

  rowOf(node: number): number {
    const { names, condensed } = this.#data;
    const name = names.at(node);
    const samples = condensed.get(name);
    if (!fitsMatNewick(name)) return this.condense(samples ?? [name]);
    if (samples) this.condensed.set(name, samples);
    return names.rows[node];
  }

  /** Returns the row of a group's name. A group that is still whole gets its old name back. */
  condense(samples: string[]): number {
    const { names, expanded } = this.#data;
    let name = this.#groupOf.get(samples[0]);
    if (name === undefined || expanded.get(name)!.length !== samples.length) {
      this.#taken ??= new Set([...names.strings, ...expanded.keys()]);
      do {
        this.#serial++;
        name = condensedName(this.#serial, samples.length);
      } while (this.#taken.has(name));
    }
    this.condensed.set(name, samples);
    return names.rowCount + this.#newNames.push(name) - 1;
  }
}
