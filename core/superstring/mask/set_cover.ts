import { Heap } from "../../runtime/collections/heap.ts";
import { UnionFind } from "../../runtime/collections/union_find.ts";

/** Groups of up to this many sets are solved by trying subsets. */
const EXACT_LIMIT = 16;

// In place of the one set that has an item.
const SEVERAL = -2;
const COVERED = -3;

/**
 * Per set, whether it is among few that cover all `count` items. Set `i` has the items from
 * `bounds[2i]` up to `bounds[2i + 1]`.
 */
export function coverWithFewest(items: Int32Array, bounds: Int32Array, count: number): Uint8Array {
  const sets = bounds.length / 2;
  const isKept = new Uint8Array(sets);
  const itemsOf = (set: number): Int32Array => items.subarray(bounds[2 * set], bounds[2 * set + 1]);
  // A set that alone has an item must be kept, and such sets cover nearly everything.
  const owner = new Int32Array(count).fill(-1);
  for (let set = 0; set < sets; set++) {
    for (const item of itemsOf(set)) {
      owner[item] = owner[item] === -1 || owner[item] === set ? set : SEVERAL;
    }
  }
  for (const set of owner) if (set >= 0) isKept[set] = 1;
  for (let set = 0; set < sets; set++) {
    if (isKept[set]) {
      for (const item of itemsOf(set)) owner[item] = COVERED;
    }
  }

  // The other sets fall into groups that share no item, and each group is solved by itself.
  const rest = new Map<number, number[]>();
  const groups = new UnionFind(sets);
  for (let set = 0; set < sets; set++) {
    const own = isKept[set]
      ? []
      : [...new Set(itemsOf(set).filter((item) => owner[item] !== COVERED))];
    if (own.length > 0) rest.set(set, own);
    for (const item of own) {
      if (owner[item] === SEVERAL) owner[item] = set;
      else groups.join(set, owner[item]);
    }
  }
  for (const group of Map.groupBy(rest.keys(), (set) => groups.find(set)).values()) {
    const solve = group.length <= EXACT_LIMIT ? coverExactly : coverGreedily;
    for (const i of solve(group.map((set) => rest.get(set)!))) isKept[group[i]] = 1;
  }
  return isKept;
}

function coverExactly(sets: number[][]): number[] {
  const holders = new Map<number, number>();
  sets.forEach((items, i) =>
    items.forEach((item) => holders.set(item, (holders.get(item) ?? 0) | (1 << i)))
  );
  const needs = [...new Set(holders.values())];
  /** Adds at most `more` sets, so that every need is met; or gives -1. */
  const complete = (chosen: number, more: number): number => {
    const need = needs.find((holding) => (holding & chosen) === 0);
    if (need === undefined) return chosen;
    for (let left = need; more > 0 && left !== 0; left &= left - 1) {
      const found = complete(chosen | (left & -left), more - 1);
      if (found >= 0) return found;
    }
    return -1;
  };
  let chosen = -1;
  for (let size = 1; chosen < 0; size++) chosen = complete(0, size);
  return sets.flatMap((_, i) => (chosen >> i) & 1 ? [i] : []);
}

/** Takes the set that adds most, again and again, and then drops those that became needless. */
function coverGreedily(sets: number[][]): number[] {
  const gain = sets.map((items) => items.length);
  const times = new Map<number, number>();
  const chosen: number[] = [];
  const heap = new Heap((a, b) => gain[a] > gain[b]);
  const tally = (i: number, step: number): void =>
    sets[i].forEach((item) => times.set(item, (times.get(item) ?? 0) + step));
  sets.forEach((_, i) => heap.push(i));
  while (heap.size > 0) {
    const i = heap.pop();
    const now = sets[i].filter((item) => !times.has(item)).length;
    if (now === gain[i]) {
      chosen.push(i);
      tally(i, 1);
    } else {
      // Gains only fall, so a set's is brought up to date only when it reaches the top.
      gain[i] = now;
      if (now > 0) heap.push(i);
    }
  }
  return chosen.reverse().filter((i) => {
    const isNeeded = sets[i].some((item) => times.get(item) === 1);
    if (!isNeeded) tally(i, -1);
    return isNeeded;
  });
}
