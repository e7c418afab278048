import { type Columns, countBits, maskIndex, STRIPE_INTS } from "./columns.ts";
import type { TaxonTree } from "./ports.ts";
import type { RowStore } from "./row_store.ts";

/** The scores of trees over the same columns. Taxon 0 is above each root. */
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
    lengths[i] = length + rows.mismatches(0, stack[0]);
    yield;
  }
  return lengths;
}

/** Hartigan's rule, with bit-sliced counts of the children that lack each base. */
function joinMany(columns: Columns, rows: Int32Array, children: number[], out: number): number {
  const stride = columns.stripes * STRIPE_INTS;
  const planes = 32 - Math.clz32(children.length);
  const counts = new Int32Array(planes * 4);
  const best = new Int32Array(4);
  let cost = 0;
  columns.weights.forEach((weight, word) => {
    counts.fill(0);
    for (let base = 0; base < 4; base++) {
      for (const child of children) {
        for (let carry = ~rows[child * stride + maskIndex(word, base)], at = base; carry; at += 4) {
          counts[at] ^= carry;
          carry &= ~counts[at];
        }
      }
    }

    // From the highest bit of the counts down, the bases with a 0 there beat those with a 1.
    best.fill(-1);
    for (let plane = planes - 1; plane >= 0; plane--) {
      let none = -1;
      for (let base = 0; base < 4; base++) none &= ~best[base] | counts[plane * 4 + base];
      for (let base = 0; base < 4; base++) best[base] &= none | ~counts[plane * 4 + base];
      cost += weight * countBits(none) * 2 ** plane;
    }
    for (let base = 0; base < 4; base++) rows[out * stride + maskIndex(word, base)] = best[base];
  });
  return cost;
}
