import { UsageError } from "../../runtime/errors.ts";
import { isMatrixTree, plainDnaError } from "../matrix/matrix_tree.ts";
import type { Characters, CharacterSummary } from "./characters.ts";
import type { Gaps } from "./gaps.ts";
import { countSamples } from "./samples.ts";
import type { Contig, NamedBase, Sites } from "./sites.ts";
import type { StateTree } from "./state_tree.ts";

/**
 * A rooted tree with its samples' genotypes, as `readTree` and `optimize` give it. Nodes are
 * numbered in preorder from the root, 0. Treat its arrays as read-only.
 */
export interface Tree {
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

/** A tree's nodes and its leaves' names, without any data. */
export type NamedShape = Pick<Tree, "parent" | "names">;

/** What a MAT says about a node besides its mutations. */
export interface Annotation {
  /** Per column, the clade that starts here, or "". Empty columns at the end may be left out. */
  readonly labels: readonly string[];
  readonly masked: readonly Uint8Array[];
  /** The mutations that define the clade: those on its edge. */
  readonly mutations?: readonly NamedBase[];
}

export function hasLabel({ labels }: Annotation): boolean {
  return labels.some((label) => label !== "");
}

/** All that is known about a `Tree`. It is not public, so that its layout is free to change. */
export interface TreeData extends Sites {
  readonly states: StateTree;
  /** The same nodes with one base per site, if those are already chosen. */
  readonly assignment?: StateTree;
  readonly names: readonly string[];
  /** A sample's gaps, if they are known between the sites too. */
  readonly gapsOf?: (sample: string) => Gaps | undefined;
  /** Whether it came from a MAT that stores ambiguity, which is then written back by default. */
  readonly storesAmbiguity?: boolean;
  /** The mutations above the root, if a MAT or an earlier search has chosen them. */
  readonly rootMutations?: readonly NamedBase[];
  readonly condensed: Map<string, string[]>;
  /** Condensed nodes whose samples are separate leaves here, since each has its own genotype. */
  readonly expanded: Map<string, string[]>;
  readonly labelColumns: number;
  /** By node, outermost first. More than one are written as a chain of nodes. */
  readonly annotations: Map<number, Annotation[]>;
  /** The leaves that only hang from the root for now, for `optimize` to place. */
  readonly unplaced?: readonly number[];
  /** The same object in trees whose leaves of one name have the same genotype. */
  readonly origin?: object;
  /** Per node, the percentage of bootstrap replicates that have its edge; NaN for none. */
  readonly support?: Float32Array;
  readonly isRootedOnOutgroup?: boolean;
  /** The same data as a matrix, if the tree was searched as one. It then has no `assignment`. */
  readonly characters?: Characters;
  /** The same samples in another shape, if the tree is nothing but a shape over genotypes. */
  readonly reshaped?: (shape: NamedShape, own: Partial<TreeData>) => Tree;
  /** What its alignment was found to be, if it was read from one. */
  readonly summary?: CharacterSummary;
}

const DATA = new WeakMap<Tree, TreeData>();

/** Give `parent` where the data's `states` are worked out on demand. */
export function makeTree(data: TreeData, parent: Int32Array = data.states.parent): Tree {
  const { names, condensed, positions, contigs } = data;
  const sampleCount = countSamples(data);
  const datatype = "dna";
  const tree = Object.freeze({
    parent,
    names,
    condensed,
    sampleCount,
    positions,
    contigs,
    datatype,
  });
  DATA.set(tree, data);
  return tree;
}

export function dataOf(tree: Tree): TreeData {
  const data = DATA.get(tree);
  if (data) return data;
  if (isMatrixTree(tree)) throw plainDnaError("this");
  throw new UsageError("this is not a tree from readTree or optimize");
}
