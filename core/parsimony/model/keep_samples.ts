/** The one way to take samples out of a tree. */
import { condensedName } from "../../formats/mat/mat.ts";
import { NO_ROW, TextColumn } from "../../formats/text_column.ts";
import { replaceRows, valuesOf } from "../../formats/slices.ts";
import { UsageError } from "../../runtime/errors.ts";
import { type Annotation, withAnnotation } from "./annotations.ts";
import type { Characters } from "./characters.ts";
import { joinEdges, pruneShape, sharesSite } from "./prune.ts";
import { countLeaves } from "./shapes.ts";
import { namedMutations } from "./sites.ts";
import {
  dataOf,
  makeTree,
  type MatrixData,
  type MutationData,
  type Tree,
  type TreeData,
} from "./tree.ts";

/**
 * The tree of the samples that `isKept` accepts, of which there must be some. Each keeps its
 * genotype, its stored ambiguity and its clades; and in a tree whose mutations are chosen, its
 * distance from the reference and from each other sample. The root stays where it is, above what
 * is left. Support values are dropped, since they were those of other splits.
 */
export function keepSamples(tree: Tree, isKept: (sample: string) => boolean): Tree {
  const data = dataOf(tree);
  const leaves = keepLeaves(data, isKept);
  if (!leaves.names.some(Boolean)) throw new UsageError("no sample of the tree would be left");
  return makeTree(
    data.kind === "matrix" ? pruneMatrix(data, leaves) : pruneMutations(data, leaves),
  );
}

/** What becomes of a tree's leaves. */
interface KeptLeaves {
  /** Per old node, the name of a leaf that stays; otherwise "". */
  readonly names: readonly string[];
  readonly condensed: Map<string, string[]>;
  readonly expanded: Map<string, string[]>;
  /** By its new name, the old one of a condensed leaf that has lost samples. */
  readonly oldNames: ReadonlyMap<string, string>;
}

function keepLeaves(data: TreeData, isKept: (sample: string) => boolean): KeptLeaves {
  const oldExpanded = data.kind === "mutations" ? data.expanded : new Map<string, string[]>();
  const nameGroup = groupNamer([...data.condensed.keys(), ...oldExpanded.keys()]);
  const condensed = new Map<string, string[]>();
  const oldNames = new Map<string, string>();
  const names = data.names.strings.map((name) => {
    const samples = data.condensed.get(name);
    if (!samples) return name !== "" && isKept(name) ? name : "";
    const kept = samples.filter(isKept);
    if (kept.length === samples.length) {
      condensed.set(name, samples);
      return name;
    }
    if (kept.length === 0) return "";
    const own = kept.length === 1 ? kept[0] : nameGroup(kept);
    if (kept.length > 1) condensed.set(own, kept);
    oldNames.set(own, name);
    return own;
  });

  const expanded = new Map<string, string[]>();
  for (const [name, samples] of oldExpanded) {
    const kept = samples.filter(isKept);
    if (kept.length === samples.length) expanded.set(name, samples);
    else if (kept.length > 1) expanded.set(nameGroup(kept), kept);
  }
  return { names, condensed, expanded, oldNames };
}

/** A group's name states its size, so one that has lost samples gets a new name. */
function groupNamer(oldNames: readonly string[]): (samples: readonly string[]) => string {
  const taken = new Set(oldNames);
  let serial = 0;
  return (samples) => {
    do serial++; while (taken.has(condensedName(serial, samples.length)));
    return condensedName(serial, samples.length);
  };
}

function pruneMatrix(data: MatrixData, leaves: KeptLeaves): MatrixData {
  const { parent, lowest } = pruneShape(data.parent, leaves.names);
  const names = TextColumn.of(Array.from(lowest, (node) => leaves.names[node]));
  const newNames = new Map(Array.from(lowest, (node) => [data.names.at(node), leaves.names[node]]));
  const characters = data.characters && keepTaxa(data.characters, newNames);
  return { ...data, parent, names, condensed: leaves.condensed, characters, support: undefined };
}

/** `newNames` has the taxa that stay, by their old names. A reference stays too. */
function keepTaxa(characters: Characters, newNames: ReadonlyMap<string, string>): Characters {
  const { taxa, cells, positions } = characters;
  const kept = [...taxa.keys()].filter((taxon) => taxa[taxon] === "" || newNames.has(taxa[taxon]));
  const keptCells = cells.slice(0, positions.length * kept.length);
  for (let character = 0; character < positions.length; character++) {
    kept.forEach((taxon, i) => {
      keptCells[character * kept.length + i] = cells[character * taxa.length + taxon];
    });
  }
  const names = kept.map((taxon) => newNames.get(taxa[taxon]) ?? "");
  return { ...characters, taxa: names, cells: keptCells };
}

function pruneMutations(data: MutationData, leaves: KeptLeaves): MutationData {
  const { states, assignment: oldAssignment } = data;
  const shape = pruneShape(data.parent, leaves.names, oldAssignment && sharesSite(oldAssignment));
  const { parent, lowest, newNode } = shape;
  const assignment = oldAssignment && joinEdges(oldAssignment, shape);
  const unplaced = data.unplaced.map((leaf) => newNode[leaf]).filter((leaf) => leaf >= 0);
  return {
    ...data,
    parent,
    ...keptNames(data, leaves, lowest),
    condensed: leaves.condensed,
    expanded: leaves.expanded,
    states: joinEdges(states, shape),
    assignment,
    rootMutations: assignment ? namedMutations(data, assignment, 0) : data.rootMutations,
    annotations: joinAnnotations(data.annotations, newNode),
    // A tree is built from one leaf that counts as placed.
    unplaced: unplaced.length === countLeaves({ parent }) ? unplaced.slice(1) : unplaced,
    support: undefined,
  };
}

/** `nodes` are the old ones that stay. A leaf with a new name gets a new row, with its old gaps. */
function keptNames(
  { names, storedGaps, gapsOf }: MutationData,
  leaves: KeptLeaves,
  nodes: Int32Array,
): Pick<MutationData, "names" | "storedGaps" | "gapsOf"> {
  const renamed: number[] = [];
  const rows = nodes.map((node) => {
    if (leaves.names[node] === "") return NO_ROW;
    if (!leaves.oldNames.has(leaves.names[node])) return names.rows[node];
    return names.rowCount + renamed.push(node) - 1;
  });
  const gaps = renamed.map((node, i) =>
    [names.rowCount + i, valuesOf(storedGaps, names.rows[node])] as const
  );
  return {
    names: names.extended(renamed.map((node) => leaves.names[node])).withRows(rows),
    storedGaps: replaceRows(storedGaps, names.rowCount + renamed.length, gaps),
    gapsOf: gapsOf && ((leaf) => gapsOf(leaves.oldNames.get(leaf) ?? leaf)),
  };
}

/** Each joined edge gets the annotations of its parts, outermost first. */
function joinAnnotations(
  annotations: MutationData["annotations"],
  newNode: Int32Array,
): Map<number, Annotation[]> {
  const joined = new Map<number, Annotation[]>();
  for (const [old, chain] of [...annotations].sort(([a], [b]) => a - b)) {
    const node = newNode[old];
    if (node >= 0) joined.set(node, chain.reduce(withAnnotation, joined.get(node) ?? []));
  }
  return joined;
}
