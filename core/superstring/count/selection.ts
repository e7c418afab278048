/** Which of the k-mers that occur are in a set. */
import type { EdgeVisitor, NodeTable } from "./node_table.ts";
import { EDGES } from "./node_window.ts";

/** Those that occur so often under the label 0, and never under another. */
export interface ByCount {
  readonly minCount: number;
  readonly maxCount: number;
}

/** Those that occur under each label from 0 up to `inputs`. The labels must come in order. */
export interface InAll {
  readonly inputs: number;
}

export type Selection = ByCount | InAll;

/** The bit of a tally that says that another label has the k-mer. The count stops below it. */
const IN_OTHERS = 1 << 20;

const COUNTER: EdgeVisitor = {
  visit({ tallies }: NodeTable, slot: number, label: number): void {
    if (label !== 0) tallies[slot] |= IN_OTHERS;
    else if ((tallies[slot] + 1) % IN_OTHERS !== 0) tallies[slot]++;
  },
};

const INTERSECTOR: EdgeVisitor = {
  visit({ tallies }: NodeTable, slot: number, label: number): void {
    if (tallies[slot] === label) tallies[slot]++;
  },
};

export function visitorOf(selection: Selection | undefined): EdgeVisitor | undefined {
  return selection && ("inputs" in selection ? INTERSECTOR : COUNTER);
}

/** Gives each selected edge its bit. */
export function select(table: NodeTable, selection: Selection): void {
  const { edges, tallies } = table;
  for (let slot = 0; slot < EDGES * table.count; slot++) {
    if (tallies[slot] === 0) continue;
    const isSelected = "inputs" in selection
      ? tallies[slot] === selection.inputs
      : !isInOthers(table, slot) && hasCount(table, slot, selection);
    if (isSelected) edges[slot >> 3] |= 1 << (slot & 7);
  }
}

export function isInOthers({ tallies }: NodeTable, slot: number): boolean {
  return tallies[slot] >= IN_OTHERS;
}

export function hasCount(table: NodeTable, slot: number, { minCount, maxCount }: ByCount): boolean {
  // A palindrome's two ends are one slot, which has counted each occurrence twice.
  const count = (table.tallies[slot] % IN_OTHERS) /
    (table.isPalindromic(slot >> 3, slot & 7) ? 2 : 1);
  return minCount <= count && count <= maxCount;
}
