import { IntList } from "../../runtime/collections/int_list.ts";
import { TextIndex } from "../../runtime/collections/texts.ts";

/** Ascending triples, each of which starts with an index into the contigs and a position from 1. */
export interface SampleAmbiguity {
  /** Runs of N. The third number is the length. */
  readonly gaps: Int32Array;
  /** Ambiguous calls. The third number has the reference's set in bits 4 up, and the call's. */
  readonly calls: Int32Array;
}

/** The ambiguity of each of millions of samples, by name, in one column. */
export class AmbiguityTable {
  /** Per sample: the lengths of its gaps and of its calls, and then both. */
  readonly #numbers = new IntList();
  readonly #samples: string[] = [];
  readonly #starts = new IntList();
  /** It is made when it is first needed, which for a table that is only written is never. */
  #index: TextIndex | undefined;
  #hasCalls = false;

  get size(): number {
    return this.#samples.length;
  }

  /** Whether any sample has an ambiguous call. */
  get hasCalls(): boolean {
    return this.#hasCalls;
  }

  has(sample: string): boolean {
    return this.#rowOf(sample) >= 0;
  }

  get(sample: string): SampleAmbiguity | undefined {
    const row = this.#rowOf(sample);
    return row < 0 ? undefined : this.#read(row);
  }

  /**
   * A function that does what `get` does, by the place of a name in a list without repeats. A MAT
   * has its samples in the order of its nodes, and then no name needs to be hashed.
   */
  byPlaceIn(names: readonly string[]): (place: number) => SampleAmbiguity | undefined {
    const rows = new Int32Array(names.length).fill(-1);
    let row = 0;
    for (let place = 0; place < names.length && row < this.size; place++) {
      if (names[place] === this.#samples[row]) rows[place] = row++;
    }
    if (row < this.size) return (place) => this.get(names[place]);
    return (place) => rows[place] < 0 ? undefined : this.#read(rows[place]);
  }

  add(sample: string, gaps: readonly number[], calls: readonly number[]): void {
    const numbers = this.#numbers;
    this.#samples.push(sample);
    this.#starts.push(numbers.length);
    this.#index = undefined;
    numbers.push(gaps.length);
    numbers.push(calls.length);
    for (const value of gaps) numbers.push(value);
    for (const value of calls) numbers.push(value);
    if (calls.length > 0) this.#hasCalls = true;
  }

  *[Symbol.iterator](): Generator<[string, SampleAmbiguity]> {
    for (const [row, sample] of this.#samples.entries()) yield [sample, this.#read(row)];
  }

  #rowOf(sample: string): number {
    this.#index ??= new TextIndex(this.#samples);
    return this.#index.lastIndexOf(sample);
  }

  #read(row: number): SampleAmbiguity {
    const start = this.#starts.data[row];
    const { data } = this.#numbers;
    const gapsEnd = start + 2 + data[start];
    return {
      gaps: data.subarray(start + 2, gapsEnd),
      calls: data.subarray(gapsEnd, gapsEnd + data[start + 1]),
    };
  }
}
