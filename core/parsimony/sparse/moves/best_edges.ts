/**
 * All the edges where a new sample costs the least. Each is one integer:
 *
 * ```text
 *  30                     2         1                    0
 * +------------------------+-------------------+-------------------+
 * |          node          | upper end as good | lower end as good |
 * +------------------------+-------------------+-------------------+
 * ```
 */
export interface BestEdges {
  readonly score: number;
  /** Ascending. */
  readonly edges: Int32Array;
}

export const UPPER_END_IS_BEST = 2;
export const LOWER_END_IS_BEST = 1;

export function packEdge(node: number, upperIsBest: boolean, lowerIsBest: boolean): number {
  return node * 4 + (upperIsBest ? UPPER_END_IS_BEST : 0) + (lowerIsBest ? LOWER_END_IS_BEST : 0);
}

export function nodeOfEdge(edge: number): number {
  return edge >> 2;
}

/** Between threads they travel flat: for each sample its score, the number of edges, the edges. */
export function unpackBestEdges(packed: Int32Array): BestEdges[] {
  const all: BestEdges[] = [];
  for (let at = 0; at < packed.length; at += 2 + packed[at + 1]) {
    all.push({ score: packed[at], edges: packed.subarray(at + 2, at + 2 + packed[at + 1]) });
  }
  return all;
}
