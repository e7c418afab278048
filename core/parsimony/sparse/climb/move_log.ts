import type { TextColumn } from "../../../formats/text_column.ts";
import { Arena } from "../../../runtime/collections/arena.ts";
import type { LoggedMove } from "../../engine.ts";
import type { NumberedTree } from "../edit/snapshot.ts";
import type { Proposal } from "../moves/proposals.ts";

/** Puts moves in terms that outlast the tree that they were found on. */
export class MoveDescriber {
  readonly #arena = new Arena();
  /** By the editor's number of an inner node: its leaves, and the last of them. 0 for a leaf. */
  #leaves: Int32Array = new Int32Array(0);
  #lastLeaf: Int32Array = new Int32Array(0);

  /** `names` are those of the editor's leaves. */
  constructor(private readonly names: TextColumn) {}

  /**
   * Takes the tree that the next moves are from. An excerpt must hold all the edits since the last
   * tree, because what lies below its leaves is known only from then. `size` is the editor's.
   */
  update({ ids, tree: { end } }: NumberedTree, size: number): void {
    this.#leaves = this.#arena.ints("leaves", size);
    this.#lastLeaf = this.#arena.ints("lastLeaf", size);
    for (let node = ids.length - 1; node >= 0; node--) {
      if (end[node] === node + 1) continue;
      let leaves = 0;
      for (let child = node + 1; child < end[node]; child = end[child]) {
        leaves += this.#leavesOf(ids[child]);
      }
      this.#leaves[ids[node]] = leaves;
      this.#lastLeaf[ids[node]] = this.#lastLeafOf(ids[end[node] - 1]);
    }
  }

  describe(
    { ids, tree: { parent, end } }: NumberedTree,
    { sources, destination }: Proposal,
    scoreChange: number,
  ): LoggedMove {
    const holds = (upper: number, lower: number): boolean => upper <= lower && lower < end[upper];
    const anchor = holds(sources[0], destination) ? sources[0] : parent[sources[0]];
    let distance = holds(destination, anchor) ? 1 : 0;
    for (let node = destination; !holds(node, anchor); node = parent[node]) distance++;
    for (let node = anchor; !holds(node, destination); node = parent[node]) distance++;
    return {
      source: this.names.at(this.#lastLeafOf(ids[sources[0]])),
      destination: this.names.at(this.#lastLeafOf(ids[destination])),
      scoreChange,
      distance,
      leaves: sources.reduce((count, node) => count + this.#leavesOf(ids[node]), 0),
    };
  }

  #leavesOf(id: number): number {
    return this.#leaves[id] || 1;
  }

  #lastLeafOf(id: number): number {
    return this.#leaves[id] === 0 ? id : this.#lastLeaf[id];
  }
}
