import type { TaxonTree } from "../model/shapes.ts";
import { countBits, MAX_STATES } from "../model/state_sets.ts";
import { type Columns, maskIndex, planesOf, rowLength } from "./columns/columns.ts";
import type { RowStore } from "./kernels/row_store.ts";

/** The scores of trees over the same columns. Taxon 0 is above each root, unless it is a leaf. */
export function* treeLengths(
  columns: Columns,
  trees: readonly TaxonTree[],
  rows: RowStore,
): Generator<void, Int32Array> {
  const lengths = new Int32Array(trees.length);
  const { taxa } = columns;
  rows.load(columns, taxa * 2);
  for (const [i, { parent, taxon }] of trees.entries()) {
    // Backwards through preorder, a node's children are the latest entries on the stack.
    const stack: number[] = [];
    const degree = new Int32Array(parent.length);
    let length = columns.offset;
    let free = taxa;
    for (let node = parent.length - 1; node >= 0; node--) {
      if (node > 0) degree[parent[node]]++;
      if (degree[node] === 0) {
        stack.push(taxon[node]);
      } else if (degree[node] === 2) {
        const a = stack.pop()!;
        const b = stack.pop()!;
        length += rows.mismatches(a, b);
        rows.update(free, a, b);
        stack.push(free++);
      } else if (degree[node] > 2) {
        length += joinMany(columns, rows.view(0, taxa * 2), stack.splice(-degree[node]), free);
        stack.push(free++);
      }
    }
    lengths[i] = length + (taxon.includes(0) ? 0 : rows.mismatches(0, stack[0]));
    yield;
  }
  return lengths;
}

/** Hartigan's rule, with bit-sliced counts of the children that lack each state. */
function joinMany(columns: Columns, rows: Int32Array, children: number[], out: number): number {
  const length = rowLength(columns);
  const digits = 32 - Math.clz32(children.length);
  const counts = new Int32Array(digits * MAX_STATES);
  const best = new Int32Array(MAX_STATES);
  let cost = 0;
  columns.weights.forEach((weight, word) => {
    const states = planesOf(columns, word);
    counts.fill(0, 0, digits * states);
    for (let state = 0; state < states; state++) {
      for (const child of children) {
        let carry = ~rows[child * length + maskIndex(columns, word, state)];
        for (let at = state; carry !== 0; at += states) {
          counts[at] ^= carry;
          carry &= ~counts[at];
        }
      }
    }

    // From the highest digit of the counts down, the states with a 0 there beat those with a 1.
    best.fill(-1);
    for (let digit = digits - 1; digit >= 0; digit--) {
      const at = digit * states;
      let none = -1;
      for (let state = 0; state < states; state++) none &= ~best[state] | counts[at + state];
      for (let state = 0; state < states; state++) best[state] &= none | ~counts[at + state];
      cost += weight * countBits(none) * 2 ** digit;
    }
    for (let state = 0; state < states; state++) {
      rows[out * length + maskIndex(columns, word, state)] = best[state];
    }
  });
  return cost;
}
