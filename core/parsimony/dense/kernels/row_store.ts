import { type Columns, type Layout, rowLength } from "../columns/columns.ts";
import { instantiateKernels } from "./fitch_kernels.ts";
import { TABLE_ENTRY_BYTES, TABLE_START, VECTOR_BYTES } from "./stripe_loop.ts";

const PAGE_BYTES = 1 << 16;

/** Numbered rows of sets in WebAssembly memory, and Fitch's rule on them in 128-bit steps. */
export class RowStore {
  readonly #wasm = instantiateKernels();
  /** The address of the first row, and the bytes in each. */
  #start = 0;
  #size = 0;
  #secondResult: Int32Array = new Int32Array(1);

  /** Makes room for `count` rows, and fills the first with `rows`. */
  load(columns: Layout & Pick<Columns, "rows">, count: number): void {
    const { memory } = this.#wasm;
    const { planeStart } = columns;
    const stripes = planeStart.length - 1;
    this.#start = TABLE_START + stripes * TABLE_ENTRY_BYTES;
    this.#size = rowLength(columns) * 4;
    const lacking = this.#address(count) - memory.buffer.byteLength;
    if (lacking > 0) memory.grow(Math.ceil(lacking / PAGE_BYTES));
    this.#secondResult = new Int32Array(memory.buffer, 0, 1);

    const table = new Int32Array(memory.buffer, TABLE_START);
    for (let stripe = 0; stripe < stripes; stripe++) {
      const planes = planeStart[stripe + 1] - planeStart[stripe];
      table[(stripe * TABLE_ENTRY_BYTES + VECTOR_BYTES) / 4] = planes * VECTOR_BYTES;
    }
    this.setWeights(columns.weights);
    this.view(0, count).set(columns.rows);
  }

  /** The kernels count mismatches in 16-bit lanes, so each word's weight is stored twice. */
  setWeights(weights: Int32Array): void {
    const table = new Int32Array(this.#wasm.memory.buffer, TABLE_START);
    weights.forEach((weight, word) => {
      table[(word >> 2) * TABLE_ENTRY_BYTES / 4 + (word & 3)] = weight | weight << 16;
    });
  }

  view(row: number, count: number = 1): Int32Array {
    return new Int32Array(this.#wasm.memory.buffer, this.#address(row), count * this.#size / 4);
  }

  /** The weight of the sites where two rows share no state. */
  mismatches(a: number, b: number): number {
    return this.#wasm.mismatches(this.#size, this.#address(a), this.#address(b));
  }

  /** The same if that is under `limit`, and otherwise some number that is not. */
  mismatchesUpTo(a: number, b: number, limit: number): number {
    return this.#wasm.mismatchesUpTo(this.#size, this.#address(a), this.#address(b), limit);
  }

  /** The split cost of `source` on the edge between two rows, with the same kind of limit. */
  splitCostUpTo(a: number, b: number, source: number, limit: number): number {
    return this.#wasm.splitCostUpTo(
      this.#size,
      this.#address(a),
      this.#address(b),
      this.#address(source),
      limit,
    );
  }

  /**
   * Makes `out` the Fitch set of two rows. Returns the weight of the sites where `other` differs.
   */
  updateBeside(out: number, a: number, b: number, other: number): number {
    return this.#wasm.updateBeside(
      this.#size,
      this.#address(out),
      this.#address(a),
      this.#address(b),
      this.#address(other),
    );
  }

  /** Makes `out` the Fitch set of two rows, and says whether that changed it. */
  update(out: number, a: number, b: number): boolean {
    return this.#wasm.update(this.#size, this.#address(out), this.#address(a), this.#address(b)) !==
      0;
  }

  /** Makes `out` the plain union of two rows. A source costs no more there than on either. */
  unite(out: number, a: number, b: number): void {
    this.#wasm.unite(this.#size, this.#address(out), this.#address(a), this.#address(b));
  }

  /**
   * For a node that the set `incoming` enters: makes `out` and the row after it the sets that go on
   * to its subtrees `left` and `right`, and returns the split cost of `source` on the left edge.
   */
  probeBoth(out: number, incoming: number, left: number, right: number, source: number): number {
    return this.#wasm.probeBoth(
      this.#size,
      this.#address(out),
      this.#address(out + 1),
      this.#address(incoming),
      this.#address(left),
      this.#address(right),
      this.#address(source),
    );
  }

  /** After `probeBoth`, the split cost on the right edge. */
  get rightCost(): number {
    return this.#secondResult[0];
  }

  /** The weight of the sites that must change on the edge between two pairs of subtrees. */
  synapomorphies(a: number, b: number, c: number, d: number): number {
    return this.#wasm.synapomorphies(
      this.#size,
      this.#address(a),
      this.#address(b),
      this.#address(c),
      this.#address(d),
    );
  }

  #address(row: number): number {
    return (this.#start + Math.imul(row, this.#size)) | 0;
  }
}
