import type { IntList } from "../../../runtime/collections/int_list.ts";

/** A scored move, in the node numbers of the index that was searched. */
export interface Proposal {
  /** How much the move lowers the score. */
  readonly gain: number;
  readonly destination: number;
  /** The siblings that move together, ascending; usually one. */
  readonly sources: number[];
}

/**
 * Between threads, proposals travel flat: gain, destination, the number of sources, the sources.
 */
export function packProposal(
  packed: IntList,
  gain: number,
  destination: number,
  sources: Int32Array,
): void {
  packed.push(gain);
  packed.push(destination);
  packed.push(sources.length);
  packed.append(sources);
}

export function unpackProposals(packed: Int32Array): Proposal[] {
  const proposals: Proposal[] = [];
  for (let at = 0; at < packed.length; at += 3 + packed[at + 2]) {
    const sources: number[] = [];
    for (let i = 0; i < packed[at + 2]; i++) sources.push(packed[at + 3 + i]);
    proposals.push({ gain: packed[at], destination: packed[at + 1], sources });
  }
  return proposals;
}

/** A destination below its source gives that subtree another root. */
export function isReroot({ sources, destination }: Proposal, end: Int32Array): boolean {
  return sources[0] < destination && destination < end[sources[0]];
}
