/**
 * What a search reads about a tree. At each site a node has three sets:
 *
 * - *down*: the major set of its children, which is its vote at its parent;
 * - *up*: the major set of its parent's other neighbours, which is its parent's vote at it;
 * - *optimal*: the bases that it takes in some most parsimonious assignment.
 *
 * A node has an *entry* for a site unless it is missing there or all three equal its parent's
 * optimal set. The middle of an edge takes the bases that are optimal at either end.
 */
export interface TreeIndex {
  readonly parent: Int32Array;
  readonly end: Int32Array;

  /** Per site, the optimal set above the root: the reference, narrowed where it is ambiguous. */
  readonly top: Uint8Array;
  /**
   * Per node, its part of `entries` and `entrySets`. Siblings' parts lie side by side, after their
   * parent's.
   */
  readonly entryFrom: Int32Array;
  readonly entryTo: Int32Array;
  /** How many entries there are. Between those of different parents, the columns may have gaps. */
  readonly entryCount: number;
  /** Changes, with the node's down set as its own and the parent's optimal set as the parent's. */
  readonly entries: Int32Array;
  /** Per entry, the node's up set (see `upSet`) and its optimal set (see `optimalSet`). */
  readonly entrySets: Uint8Array;
  readonly missingStart: Int32Array;
  readonly missing: Int32Array;
  /**
   * Per node, where `close` has its close votes, after their number. Those are the sites where
   * neighbours disagree and no base has a clear lead, with margins.
   */
  readonly closeAt: Int32Array;
  readonly close: Int32Array;
}

/** The `closeAt` that all the nodes without a close vote share. */
export const NO_CLOSE_VOTES = 0;

export function closeFrom({ closeAt }: TreeIndex, node: number): number {
  return closeAt[node] + 1;
}

export function closeTo({ closeAt, close }: TreeIndex, node: number): number {
  return closeAt[node] + 1 + close[closeAt[node]];
}

export function upSet(entrySets: number): number {
  return entrySets >> 4;
}

export function optimalSet(entrySets: number): number {
  return entrySets & 15;
}
