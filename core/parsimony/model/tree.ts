import { TextColumn } from "../../formats/text_column.ts";
import { NO_SLICES, type Slices } from "../../formats/slices.ts";
import { type CoppiceError, UsageError } from "../../runtime/errors.ts";
import type { Annotation } from "./annotations.ts";
import type { Characters, CharacterSummary } from "./characters.ts";
import type { Gaps } from "./gaps.ts";
import { countSamples } from "./samples.ts";
import { type CondensedShape, countLeaves, type NamedShape } from "./shapes.ts";
import { type Contig, type NamedBase, namedMutations, type Sites, sitesOnContig } from "./sites.ts";
import { hasReferenceBases, type StateTree } from "./state_tree.ts";

/**
 * A rooted tree with its samples' genotypes, as `readTree` and `optimize` give it. Nodes are
 * numbered in preorder from the root, 0. Treat its arrays as read-only.
 */
export interface Tree {
  /**
   * `"mutations"` for plain DNA, which can be written as a MAT and take new samples. `"matrix"` for
   * all other characters, and for a consensus, which has none.
   */
  readonly kind: "mutations" | "matrix";
  /** Per node, its parent; -1 for the root. */
  readonly parent: Int32Array;
  /** Per node, a leaf's name; "" for an inner node. */
  readonly names: readonly string[];
  /** By a leaf's name, the identical samples that it stands for, where a MAT condenses some. */
  readonly condensed: ReadonlyMap<string, readonly string[]>;
  /** The number of samples, with condensed ones counted singly. */
  readonly sampleCount: number;
  /** Per site, its position in its contig or the alignment, from 1. They ascend in each contig. */
  readonly positions: Int32Array;
  /** The sequences on which the sites lie, in their order. */
  readonly contigs: readonly Contig[];
  /** The kind of its characters. A consensus of bare trees has none. */
  readonly datatype?: "dna" | "protein" | "standard" | "mixed";
}

/** All that is known about a `Tree`. It is not public, so that its layout is free to change. */
export type TreeData = MutationData | MatrixData;

/** What trees of both kinds have. */
interface CommonData {
  readonly parent: Int32Array;
  /** Per node; "" for an inner one. A leaf keeps its row in the trees that are made from this. */
  readonly names: TextColumn;
  readonly condensed: ReadonlyMap<string, string[]>;
  /** Whether the place of the root has a meaning: it is below a reference, or was chosen. */
  readonly isRooted: boolean;
  /** Per node, the percentage of replicates or trees that have its edge; NaN for none. */
  readonly support?: Float32Array;
}

/** Plain DNA, as changes along the edges. */
export interface MutationData extends CommonData, Sites {
  readonly kind: "mutations";
  /** They may be made only when they are read, and then anew each time. */
  readonly states: StateTree;
  /** The same nodes with one base per site, if those are already chosen. */
  readonly assignment?: StateTree;
  /** The mutations above the root, if a MAT or an earlier search has chosen them. */
  readonly rootMutations?: readonly NamedBase[];
  /** By the rows of `names`, the gaps that a MAT has stored or a placed sample has, as triples. */
  readonly storedGaps: Slices;
  /** Any other leaf's gaps by its name, if they are known between the sites too. */
  readonly gapsOf?: (leaf: string) => Gaps | undefined;
  /** Whether it came from a MAT that stores ambiguity, which is then written back by default. */
  readonly storesAmbiguity: boolean;
  /** Condensed nodes whose samples are separate leaves here, since each has its own genotype. */
  readonly expanded: ReadonlyMap<string, string[]>;
  readonly labelColumns: number;
  /** By node, outermost first. More than one are written as a chain of nodes. */
  readonly annotations: ReadonlyMap<number, Annotation[]>;
  /** The leaves that only hang from the root for now, for `optimize` to place. They come last. */
  readonly unplaced: readonly number[];
  /**
   * The file that gave all its leaves their genotypes. Trees that were read together have the same
   * object.
   */
  readonly source?: { readonly summary?: CharacterSummary };
}

/** Characters of any other kind, as a matrix beside the shape. */
export interface MatrixData extends CommonData {
  readonly kind: "matrix";
  /** A consensus has none. */
  readonly characters: Characters | undefined;
  /** Set for the star that stands for a tree that is still to be built. */
  readonly isUnbuilt: boolean;
}

/** The key of a tree's data. A symbol keeps that out of JSON and of copies of the public fields. */
const DATA = Symbol("data");

export function makeTree(data: TreeData): Tree {
  const { kind, condensed } = data;
  const { positions, contigs } = data.kind === "mutations"
    ? data
    : sitesOnContig("", data.characters?.positions ?? new Int32Array(0));
  const datatype = data.kind === "mutations" ? "dna" : data.characters?.summary.datatype;
  const sampleCount = countSamples(data);
  let parent: Int32Array | undefined;
  const tree: Tree = {
    kind,
    // Many of the platform's functions refuse an array in shared memory.
    get parent(): Int32Array {
      const isShared = data.parent.buffer instanceof SharedArrayBuffer;
      return parent ??= isShared ? data.parent.slice() : data.parent;
    },
    get names(): readonly string[] {
      return data.names.strings;
    },
    ...{ condensed, sampleCount, positions, contigs, datatype },
  };
  return Object.freeze(Object.defineProperty(tree, DATA, { value: data }));
}

export function dataOf(tree: Tree): TreeData {
  const data = (tree as { [DATA]?: TreeData } | undefined)?.[DATA];
  if (data) return data;
  throw new UsageError("this is not a tree from readTree or optimize");
}

/** A tree's shape with its names as strings, which for millions of them takes time. */
export function shapeOf({ parent, names, condensed }: TreeData): CondensedShape {
  return { parent, names: names.strings, condensed };
}

/** The data of a tree that must be of plain DNA. `purpose` names what needs that. */
export function mutationsOf(tree: Tree, purpose: string = "this"): MutationData {
  const data = dataOf(tree);
  if (data.kind === "matrix") throw plainDnaError(purpose);
  return data;
}

/** The error for something that only a tree of plain DNA can have or do. */
export function plainDnaError(what: string): CoppiceError {
  return new UsageError(
    `${what} is for DNA only, with equal weights, no ordered characters and gaps as missing data.`,
  );
}

/** A tree of mutations that has only its states: no labels, no condensed samples and no file. */
export function plainMutationData(
  states: StateTree,
  names: TextColumn,
  { positions, contigs }: Sites,
): MutationData {
  return {
    kind: "mutations",
    parent: states.parent,
    names,
    condensed: new Map(),
    isRooted: hasReferenceBases(states),
    positions,
    contigs,
    states,
    storedGaps: NO_SLICES,
    storesAmbiguity: false,
    expanded: new Map(),
    labelColumns: 0,
    annotations: new Map(),
    unplaced: [],
  };
}

/**
 * What a tree of mutations keeps when its samples take another shape, with these mutations.
 * `rows` has each node's row of the names.
 */
export function rearranged(
  start: MutationData,
  assignment: StateTree,
  rows: Int32Array,
): MutationData {
  const { condensed, expanded, labelColumns, source, storedGaps, gapsOf, storesAmbiguity } = start;
  return {
    ...plainMutationData(assignment, start.names.withRows(rows), start),
    ...{ condensed, expanded, labelColumns, source, storedGaps, gapsOf, storesAmbiguity },
    assignment,
    rootMutations: namedMutations(start, assignment, 0),
  };
}

/** An unrooted shape over some characters, or over none. */
export function plainMatrixData(
  { parent, names }: NamedShape,
  characters?: Characters,
): MatrixData {
  return {
    kind: "matrix",
    parent,
    names: TextColumn.of(names),
    condensed: new Map(),
    isRooted: false,
    characters,
    isUnbuilt: false,
  };
}

/** Whether a tree is only a star of samples, from which one is to be built. */
export function isUnbuilt(data: TreeData): boolean {
  if (data.kind === "matrix") return data.isUnbuilt;
  return data.unplaced.length > 0 && data.unplaced.length === countLeaves(data) - 1;
}

/** Undefined unless the tree was read from an alignment or a matrix. */
export function summaryOf(tree: Tree): CharacterSummary | undefined {
  const data = dataOf(tree);
  return data.kind === "matrix" ? data.characters?.summary : data.source?.summary;
}

export function withSupport(tree: Tree, support: Float32Array): Tree {
  return makeTree({ ...dataOf(tree), support });
}
