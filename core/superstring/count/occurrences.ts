import { IntList } from "../../runtime/collections/int_list.ts";
import { UNMARKED } from "../superstring.ts";
import type { EdgeVisitor, NodeTable } from "./node_table.ts";

/** A superstring, and what is to be found out about it. Both are in shared memory. */
export interface Occurrences {
  readonly letters: Uint8Array;
  /**
   * Per position, 1 plus the first position of the same k-mer; or 0 if the mask marks it nowhere.
   */
  readonly first: Uint32Array;
}

/** For super-k-mers whose label is their position. They must come in order. */
export class OccurrenceFinder implements EdgeVisitor {
  /** Pairs of a slot and a position. A k-mer is listed at both its nodes, which agree. */
  readonly #seen = new IntList();

  constructor(private readonly occurrences: Occurrences) {}

  visit({ tallies, edges }: NodeTable, slot: number, label: number, offset: number): void {
    const position = label + offset;
    if (tallies[slot] === 0) tallies[slot] = position + 1;
    if ((this.occurrences.letters[position] & UNMARKED) === 0) edges[slot >> 3] |= 1 << (slot & 7);
    this.#seen.push(slot);
    this.#seen.push(position);
  }

  finishTable({ tallies, edges }: NodeTable): void {
    const { data, length } = this.#seen;
    for (let i = 0; i < length; i += 2) {
      const slot = data[i];
      if ((edges[slot >> 3] >> (slot & 7)) & 1) {
        this.occurrences.first[data[i + 1] >>> 0] = tallies[slot];
      }
    }
    this.#seen.length = 0;
  }
}
