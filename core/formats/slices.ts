import { sharedInts } from "../runtime/collections/arena.ts";
import { IntList } from "../runtime/collections/int_list.ts";
import { gather } from "../runtime/threads/columns.ts";
import type { Team } from "../runtime/threads/team.ts";

/** Rows of any length in one column. Row `r` is the values from `from[r]` to `to[r]`. */
export interface Slices {
  readonly from: Int32Array;
  readonly to: Int32Array;
  readonly values: Int32Array;
}

export const NO_SLICES: Slices = {
  from: new Int32Array(0),
  to: new Int32Array(0),
  values: new Int32Array(0),
};

/** Whether a row has values. One that the slices do not have, such as -1, has none. */
export function hasValues({ from, to }: Slices, row: number): boolean {
  return row >= 0 && row < from.length && from[row] < to[row];
}

export function valuesOf(slices: Slices, row: number): Int32Array {
  const { from, to, values } = slices;
  return hasValues(slices, row) ? values.subarray(from[row], to[row]) : NO_SLICES.values;
}

/** Other rows over the same values. Each has the row of `slices` that `rows` gives it. */
export function selectRows({ from, to, values }: Slices, rows: Int32Array, team: Team): Slices {
  return { from: gather(team, from, rows, 0), to: gather(team, to, rows, 0), values };
}

/** The same slices as `count` rows, of which some get other values. */
export function replaceRows(
  slices: Slices,
  count: number,
  rows: Iterable<readonly [row: number, values: ArrayLike<number>]>,
): Slices {
  const [from, to] = [sharedInts(count), sharedInts(count)];
  from.set(slices.from);
  to.set(slices.to);
  const added = new IntList();
  for (const [row, own] of rows) {
    from[row] = slices.values.length + added.length;
    for (let i = 0; i < own.length; i++) added.push(own[i]);
    to[row] = slices.values.length + added.length;
  }
  if (added.length === 0) return { from, to, values: slices.values };
  const values = sharedInts(slices.values.length + added.length);
  values.set(slices.values);
  values.set(added.view(), slices.values.length);
  return { from, to, values };
}

/** Joins the rows that the parts of a pass have made, in shared memory. */
export class RowJoiner {
  /** Per row, where it starts; and where the last one ends. */
  readonly start: IntList;
  readonly values: IntList;

  /** Takes the first room of each column, in shared memory. */
  constructor(start: Int32Array, values: Int32Array) {
    this.start = new IntList(start);
    this.values = new IntList(values);
    this.start.push(0);
  }

  /** `ends` has, per row, where it ends in `values`. */
  append(ends: Int32Array, values: Int32Array): void {
    appendShifted(this.start, ends, this.values.length);
    this.values.append(values);
  }

  slices(): Slices {
    const start = this.start.view();
    return { from: start.subarray(0, -1), to: start.subarray(1), values: this.values.view() };
  }
}

export function appendShifted(list: IntList, values: Int32Array, shift: number): void {
  const data = list.reserve(values.length);
  for (let i = 0, at = list.length; i < values.length; i++) data[at++] = values[i] + shift;
  list.length += values.length;
}
