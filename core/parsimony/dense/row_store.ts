import { type Columns, STRIPE_INTS } from "./columns.ts";
import { instantiateKernels } from "./fitch_kernels.ts";

const PAGE_BYTES = 1 << 16;

/** Numbered rows of sets in WebAssembly memory, and Fitch's rule on them in 128-bit steps. */
export class RowStore {
  readonly #wasm = instantiateKernels();
  /** The bytes in a row. Row `i` is at `(i + 1) * size`, since the weights come first. */
  #size = 0;

  /** Makes room for `count` rows, and fills the first with the taxa. */
  load({ stripes, weights, rows }: Omit<Columns, "taxa" | "offset">, count: number): void {
    const { memory } = this.#wasm;
    this.#size = stripes * STRIPE_INTS * 4;
    const lacking = (count + 1) * this.#size - memory.buffer.byteLength;
    if (lacking > 0) memory.grow(Math.ceil(lacking / PAGE_BYTES));
    this.setWeights(weights);
    this.view(0, count).set(rows);
  }

  /** The kernels count mismatches in 16-bit lanes, so each word's weight is stored twice. */
  setWeights(weights: Int32Array): void {
    const lanes = new Int16Array(this.#wasm.memory.buffer, 0, weights.length * 2);
    weights.forEach((weight, word) => {
      lanes[word * 2] = weight;
      lanes[word * 2 + 1] = weight;
    });
  }

  view(row: number, count: number = 1): Int32Array {
    return new Int32Array(this.#wasm.memory.buffer, (row + 1) * this.#size, count * this.#size / 4);
  }

  /** The weight of the sites where two rows share no base. */
  mismatches(a: number, b: number): number {
    const size = this.#size;
    return this.#wasm.mismatches(size, (a + 1) * size, (b + 1) * size);
  }

  /** The same if that is under `limit`, and otherwise some number that is not. */
  mismatchesUpTo(a: number, b: number, limit: number): number {
    const size = this.#size;
    return this.#wasm.mismatchesUpTo(size, (a + 1) * size, (b + 1) * size, limit);
  }

  /** The split cost of `source` on the edge between two rows, with the same kind of limit. */
  splitCostUpTo(a: number, b: number, source: number, limit: number): number {
    const size = this.#size;
    return this.#wasm.splitCostUpTo(
      size,
      (a + 1) * size,
      (b + 1) * size,
      (source + 1) * size,
      limit,
    );
  }

  /**
   * Makes `out` the Fitch set of two rows. Returns the weight of the sites where `other` differs.
   */
  updateBeside(out: number, a: number, b: number, other: number): number {
    const size = this.#size;
    return this.#wasm.updateBeside(
      size,
      (out + 1) * size,
      (a + 1) * size,
      (b + 1) * size,
      (other + 1) * size,
    );
  }

  /** Makes `out` the Fitch set of two rows, and says whether that changed it. */
  update(out: number, a: number, b: number): boolean {
    const size = this.#size;
    return this.#wasm.update(size, (out + 1) * size, (a + 1) * size, (b + 1) * size) !== 0;
  }

  /** `update`, and then the split cost of `source` on the edge between `out` and `far`. */
  probe(out: number, a: number, b: number, far: number, source: number): number {
    const size = this.#size;
    return this.#wasm.probe(
      size,
      (out + 1) * size,
      (a + 1) * size,
      (b + 1) * size,
      (far + 1) * size,
      (source + 1) * size,
    );
  }
}
