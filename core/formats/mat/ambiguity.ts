import { IntList } from "../../runtime/collections/int_list.ts";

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
  readonly #startOf = new Map<string, number>();
  #hasCalls = false;

  get size(): number {
    return this.#startOf.size;
  }

  /** Whether any sample has an ambiguous call. */
  get hasCalls(): boolean {
    return this.#hasCalls;
  }

  has(sample: string): boolean {
    return this.#startOf.has(sample);
  }

  get(sample: string): SampleAmbiguity | undefined {
    const start = this.#startOf.get(sample);
    return start === undefined ? undefined : this.#read(start);
  }

  set(sample: string, gaps: readonly number[], calls: readonly number[]): void {
    const numbers = this.#numbers;
    this.#startOf.set(sample, numbers.length);
    numbers.push(gaps.length);
    numbers.push(calls.length);
    for (const value of gaps) numbers.push(value);
    for (const value of calls) numbers.push(value);
    if (calls.length > 0) this.#hasCalls = true;
  }

  *[Symbol.iterator](): Generator<[string, SampleAmbiguity]> {
    for (const [sample, start] of this.#startOf) yield [sample, this.#read(start)];
  }

  #read(start: number): SampleAmbiguity {
    const { data } = this.#numbers;
    const gapsEnd = start + 2 + data[start];
    return {
      gaps: data.subarray(start + 2, gapsEnd),
      calls: data.subarray(gapsEnd, gapsEnd + data[start + 1]),
    };
  }
}
