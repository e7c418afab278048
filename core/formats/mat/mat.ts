import type { Topology } from "../newick/read.ts";

/** The fields of UShER's protobuf messages. */
export const FILE = { newick: 1, mutationLists: 2, condensed: 3, metadata: 4 } as const;
export const MUTATION = { position: 1, reference: 2, parent: 3, bases: 4, chromosome: 5 } as const;
export const CONDENSED = { name: 1, samples: 2 } as const;
/** The one field of a mutation list, and of a node's metadata. */
export const ITEMS = 1;

/** A mutation-annotated tree, with its nodes in preorder. */
export interface Mat extends Topology {
  /** Node `v` has the mutations from `mutationStart[v]` to `mutationStart[v + 1]`. */
  readonly mutationStart: Int32Array;
  /** Per mutation, from 1. */
  readonly positions: Int32Array;
  /**
   * Per mutation, sets of bases: the reference's in bits 8 up, the new one in 4 up, the old one.
   */
  readonly bases: Int32Array;
  /** By position, the name of its sequence. */
  readonly chromosomes: Map<number, string>;
  /** By node, its masked mutations (those with a negative position), as the file encodes them. */
  readonly masked: Map<number, Uint8Array[]>;
  /** By a leaf's name, the identical samples that it stands for. */
  readonly condensed: Map<string, string[]>;
  readonly labelColumns: number;
  /** By node where a clade starts, a label per column; "" in the columns where none does. */
  readonly labels: Map<number, string[]>;
}

/** How UShER names a leaf that stands for several samples. */
export function condensedName(serial: number, samples: number): string {
  return `node_${serial}_condensed_${samples}_leaves`;
}

export function isCondensedName(name: string): boolean {
  return /^node_\d+_condensed_\d+_leaves$/.test(name);
}

/** Whether a name survives in a MAT's Newick text, which knows no quoting. */
export function fitsMatNewick(name: string): boolean {
  return !/[(),:;\p{Cc}]|^\s|\s$/u.test(name);
}
