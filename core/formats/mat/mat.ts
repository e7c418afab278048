import type { Slices } from "../slices.ts";
import { isPlain, type TextColumn } from "../text_column.ts";

// Protobuf's wire types.
export const VARINT = 0;
export const SIZED = 2;

/** The fields of UShER's protobuf messages. */
export const FILE = { newick: 1, mutationLists: 2, condensed: 3, metadata: 4 } as const;
export const MUTATION = { position: 1, reference: 2, parent: 3, bases: 4, chromosome: 5 } as const;
export const CONDENSED = { name: 1, samples: 2 } as const;
/** The fields that coppice adds to the file. UShER's tools skip fields that they do not know. */
export const EXTENSION = { header: 1000, sample: 1001 } as const;
export const EXTENSION_HEADER = { format: 1, version: 2, contigs: 3 } as const;
export const EXTENSION_SAMPLE = { name: 1, gaps: 2, calls: 3 } as const;
export const EXTENSION_FORMAT = "coppice-mat-extension";
export const EXTENSION_VERSION = 1;
/** The one field of a mutation list, and of a node's metadata. */
export const ITEMS = 1;

/** A mutation-annotated tree, with its nodes in preorder. */
export interface Mat {
  /** Per node; -1 for the root. */
  readonly parent: Int32Array;
  /** Per node: a leaf's name, or "" for an inner node. A leaf may have no name either. */
  readonly names: TextColumn;
  /** Node `v` has the mutations from `mutationStart[v]` to `mutationStart[v + 1]`. */
  readonly mutationStart: Int32Array;
  /** Per mutation, from 1. */
  readonly positions: Int32Array;
  /**
   * Per mutation, sets of bases: the reference's in bits 8 up, the new one in 4 up, the old one.
   */
  readonly bases: Int32Array;
  /** The names that mutations give their sequences; "" is none. */
  readonly contigs: readonly string[];
  /** Per mutation, an index into `contigs`. */
  readonly contigOf: Int32Array;
  readonly extension?: MatExtension;
  /** By node, its masked mutations (those with a negative position), as the file encodes them. */
  readonly masked: Map<number, Uint8Array[]>;
  /** By a leaf's name, the identical samples that it stands for. */
  readonly condensed: Map<string, string[]>;
  readonly labelColumns: number;
  /** By node where a clade starts, a label per column; "" in the columns where none does. */
  readonly labels: Map<number, string[]>;
}

/** What a MAT of UShER's cannot say. */
export interface MatExtension {
  /** The tree's sequences, in order. These are known to be distinct, and not one by two names. */
  readonly contigs: readonly string[];
  /** By sample, where its bases in the tree were not observed as such. */
  readonly ambiguity: AmbiguityTable;
}

/**
 * For each sample, ascending triples that start with an index into the contigs and a position from
 * 1.
 */
export interface AmbiguityTable {
  readonly samples: TextColumn;
  /** Runs of N. The third number is the length. */
  readonly gaps: Slices;
  /** Ambiguous calls. The third number has the reference's set in bits 4 up, and the call's. */
  readonly calls: Slices;
}

/** How the names start that UShER gives to inner and condensed nodes. */
export const USHER_NAME_START = "node_";

/** How UShER names a leaf that stands for several samples. */
export function condensedName(serial: number, samples: number): string {
  return `node_${serial}_condensed_${samples}_leaves`;
}

export function isCondensedName(name: string): boolean {
  return /^node_\d+_condensed_\d+_leaves$/.test(name);
}

/** Whether UShER's tools would take a sample's name for that of one of their inner nodes. */
export function isInnerNodeName(name: string): boolean {
  return name[0] === "n" && /^node_\d+$/.test(name);
}

/** Whether a name survives in a MAT's Newick text, which knows no quoting. */
export function fitsMatNewick(name: string): boolean {
  // The first test is for the usual names, and is much quicker.
  return isPlain(name) || !/[(),:;\p{Cc}]|^\s|\s$/u.test(name);
}

/** By leaf, in their order, the samples of those that stand for several. */
export function condensedLeaves<Samples>(
  { names, condensed }: { names: TextColumn; condensed: ReadonlyMap<string, Samples> },
): Map<number, Samples> {
  const leaves = new Map<number, Samples>();
  if (condensed.size === 0) return leaves;
  for (const leaf of names.sieve(condensed.keys())) {
    const samples = condensed.get(names.at(leaf));
    if (samples) leaves.set(leaf, samples);
  }
  return leaves;
}
