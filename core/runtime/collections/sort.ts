/** Stable sorts of row numbers by a column. Sorting by several columns goes from last to first. */

const MAX_INSERTION_SORT_ROWS = 16;
/** Below this, clearing a radix sort's counts costs more than merging. */
const MIN_RADIX_SORT_ROWS = 1 << 11;
const DIGIT_BITS = 11;
const DIGIT_MASK = (1 << DIGIT_BITS) - 1;
const SIGN_BIT = 1 << 31;

/**
 * Rows grouped by an integer: those with value `v` are `rows[start[v]]` to `rows[start[v+1]-1]`.
 */
export interface Groups {
  readonly start: Int32Array;
  readonly rows: Int32Array;
}

/** 0, 1, 2 and so on. */
export function rowNumbers(count: number): Int32Array {
  const rows = new Int32Array(count);
  for (let i = 0; i < count; i++) rows[i] = i;
  return rows;
}

/** Groups all rows by `values`, which are below `bound`. Each group keeps the rows' order. */
export function groupRows(values: Int32Array, bound: number): Groups {
  const start = new Int32Array(bound + 1);
  const rows = new Int32Array(values.length);
  for (let i = 0; i < values.length; i++) start[values[i]]++;
  for (let v = 1; v <= bound; v++) start[v] += start[v - 1];

  // `start` now has each group's end. Filling from the back moves it to the group's start.
  for (let i = values.length - 1; i >= 0; i--) rows[--start[values[i]]] = i;
  return { start, rows };
}

/** Sorts `rows[from..to)` by `keys[row]`, ascending and stably, in linear time. No key is NaN. */
export function sortRows(
  rows: Int32Array,
  keys: Float64Array,
  from: number = 0,
  to: number = rows.length,
): void {
  if (to - from <= MAX_INSERTION_SORT_ROWS) return insertionSort(rows, keys, from, to);
  if (isAscending(rows, keys, from, to)) return;
  if (to - from < MIN_RADIX_SORT_ROWS) mergeSort(rows, keys, from, to);
  else radixSort(rows.subarray(from, to), keys, 1);
}

/** The first index in `[from, to)` of an ascending column whose value is above `value`. */
export function upperBound(column: Float64Array, from: number, to: number, value: number): number {
  while (from < to) {
    const middle = (from + to) >>> 1;
    if (column[middle] <= value) from = middle + 1;
    else to = middle;
  }
  return from;
}

function isAscending(rows: Int32Array, keys: Float64Array, from: number, to: number): boolean {
  for (let i = from + 1; i < to; i++) if (keys[rows[i - 1]] > keys[rows[i]]) return false;
  return true;
}

function insertionSort(rows: Int32Array, keys: Float64Array, from: number, to: number): void {
  for (let i = from + 1; i < to; i++) {
    const row = rows[i];
    const key = keys[row];
    let j = i;
    for (; j > from && keys[rows[j - 1]] > key; j--) rows[j] = rows[j - 1];
    rows[j] = row;
  }
}

/** Scratch space of `mergeSort`. */
const lowerHalf = new Int32Array(MIN_RADIX_SORT_ROWS / 2);

function mergeSort(rows: Int32Array, keys: Float64Array, from: number, to: number): void {
  if (to - from <= MAX_INSERTION_SORT_ROWS) return insertionSort(rows, keys, from, to);
  const middle = (from + to) >>> 1;
  const size = middle - from;
  mergeSort(rows, keys, from, middle);
  mergeSort(rows, keys, middle, to);
  if (keys[rows[middle - 1]] <= keys[rows[middle]]) return;
  for (let i = 0; i < size; i++) lowerHalf[i] = rows[from + i];
  for (let i = 0, j = middle, at = from; i < size;) {
    rows[at++] = j < to && keys[rows[j]] < keys[lowerHalf[i]] ? rows[j++] : lowerHalf[i++];
  }
}

/** Sorts by one 32-bit half of each key: the upper (1), and then among its ties the lower (0). */
function radixSort(rows: Int32Array, keys: Float64Array, half: number): void {
  const halves = new Int32Array(keys.buffer, keys.byteOffset, keys.length * 2);
  let words = new Int32Array(rows.length);
  let differing = 0;
  for (let i = 0; i < rows.length; i++) {
    // A float's bits order it, once a negative one's are inverted and the others' sign is set.
    const word = halves[2 * rows[i] + half];
    if (keys[rows[i]] < 0) words[i] = ~word;
    else words[i] = half === 1 ? word | SIGN_BIT : word;
    differing |= words[i] ^ words[0];
  }
  let source = rows;
  let spareWords = new Int32Array(rows.length);
  let spare: Int32Array = new Int32Array(rows.length);
  for (let shift = 0; shift < 32; shift += DIGIT_BITS) {
    // A digit in which all keys agree needs no pass.
    if (((differing >>> shift) & DIGIT_MASK) === 0) continue;
    distribute(source, words, shift, spare, spareWords);
    [source, spare] = [spare, source];
    [words, spareWords] = [spareWords, words];
  }
  if (source !== rows) rows.set(source);
  if (half === 1) sortTies(rows, words, keys);
}

/** One pass of the radix sort: a counting sort by the digit at `shift`. */
function distribute(
  rows: Int32Array,
  words: Int32Array,
  shift: number,
  toRows: Int32Array,
  toWords: Int32Array,
): void {
  const next = new Int32Array(DIGIT_MASK + 2);
  for (let i = 0; i < words.length; i++) next[((words[i] >>> shift) & DIGIT_MASK) + 1]++;
  for (let digit = 1; digit <= DIGIT_MASK; digit++) next[digit] += next[digit - 1];
  for (let i = 0; i < words.length; i++) {
    const at = next[(words[i] >>> shift) & DIGIT_MASK]++;
    toRows[at] = rows[i];
    toWords[at] = words[i];
  }
}

function sortTies(rows: Int32Array, words: Int32Array, keys: Float64Array): void {
  for (let from = 0, to = 0; from < rows.length; from = to) {
    while (to < rows.length && words[to] === words[from]) to++;
    if (to - from < MIN_RADIX_SORT_ROWS) sortRows(rows, keys, from, to);
    else if (!isAscending(rows, keys, from, to)) radixSort(rows.subarray(from, to), keys, 0);
  }
}
