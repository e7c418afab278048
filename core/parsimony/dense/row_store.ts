import * as w from "../../runtime/wasm.ts";
import { type Columns, STRIPE_INTS, STRIPE_WORDS } from "./columns.ts";

const PAGE_BYTES = 1 << 16;
const BASES = [0, 1, 2, 3];

/** Each takes the bytes in a row, and then the rows' addresses. */
interface Exports {
  memory: WebAssembly.Memory;
  mismatches(size: number, a: number, b: number): number;
  update(size: number, out: number, a: number, b: number): number;
  probe(size: number, out: number, a: number, b: number, far: number, source: number): number;
}

let compiled: WebAssembly.Module | undefined;

/** Numbered rows of sets in WebAssembly memory, and Fitch's rule on them in 128-bit steps. */
export class RowStore {
  readonly #wasm = new WebAssembly.Instance(compiled ??= assembleKernels())
    .exports as unknown as Exports;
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

  /** The weights lie before row 0, one for each 16 sites. */
  setWeights(weights: Int32Array): void {
    const lanes = new Int16Array(this.#wasm.memory.buffer, 0, weights.length * 2);
    weights.forEach((weight, word) => lanes[word * 2] = lanes[word * 2 + 1] = weight);
  }

  view(row: number, count: number = 1): Int32Array {
    return new Int32Array(this.#wasm.memory.buffer, (row + 1) * this.#size, count * this.#size / 4);
  }

  /** The weight of the sites where two rows share no base. */
  mismatches(a: number, b: number): number {
    const size = this.#size;
    return this.#wasm.mismatches(size, (a + 1) * size, (b + 1) * size);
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

function assembleKernels(): WebAssembly.Module {
  return w.assemble({
    mismatches: kernel(2, (k) => k.addMisses(k.row(1), k.row(2))),
    update: kernel(3, (k) => [
      ...k.fitch(k.row(2), k.row(3)),
      ...BASES.flatMap((base) => k.noteChange(k.row(1)[base], k.result[base])),
      ...k.storeResult(1),
    ], "changed"),
    probe: kernel(5, (k) => [
      ...k.fitch(k.row(2), k.row(3)),
      ...k.storeResult(1),
      ...k.fitch(k.result, k.row(4)),
      ...k.addMisses(k.result, k.row(5)),
    ]),
  });
}

/** A loop over the stripes of `rows` rows, which returns its total or whether that is not zero. */
function kernel(rows: number, step: (k: Block) => w.Code, answer?: "changed"): w.WasmFunction {
  const stripe = new Block(rows + 1), { at, total } = stripe;
  const advance = w.set(at, w.add(w.get(at), w.constant(STRIPE_INTS * 4)));
  const loop = w.doWhile([...step(stripe), ...advance], w.isBelow(w.get(at), w.get(0)));
  const sum = BASES.map((i) => w.lane(w.get(total), i)).reduce((a, b) => w.add(a, b));
  const body = [...loop, ...answer ? w.anyTrue(w.get(total)) : sum];
  return { parameters: rows + 1, integers: 1, vectors: 10, body };
}

/** The code for one stripe. A set is four expressions, one per base. */
class Block {
  /** Locals: the stripe's offset in a row, the running total, and two sets to work in. */
  readonly at: number;
  readonly total: number;
  readonly #any: number;
  readonly #result: number[];
  readonly #other: number[];
  readonly result: w.Code[];

  constructor(parameters: number) {
    [this.at, this.total, this.#any] = [parameters, parameters + 1, parameters + 2];
    this.#result = BASES.map((base) => parameters + 3 + base);
    this.#other = BASES.map((base) => parameters + 7 + base);
    this.result = this.#result.map(w.get);
  }

  row(parameter: number): w.Code[] {
    return BASES.map((base) => w.load(this.#address(parameter), base * STRIPE_WORDS * 4));
  }

  storeResult(parameter: number): w.Code {
    return BASES.flatMap((base) =>
      w.store(this.#address(parameter), base * STRIPE_WORDS * 4, this.result[base])
    );
  }

  /** Sets `result` to the bases in both, or at sites with none such, to those in either. */
  fitch(a: w.Code[], b: w.Code[]): w.Code {
    const x = this.result, y = this.#other.map(w.get), any = w.get(this.#any);
    return [
      ...BASES.flatMap((i) => [...w.set(this.#result[i], a[i]), ...w.set(this.#other[i], b[i])]),
      ...w.set(this.#any, shared(x, y)),
      ...BASES.flatMap((i) =>
        w.set(this.#result[i], w.or(w.and(x[i], y[i]), w.andNot(w.or(x[i], y[i]), any)))
      ),
    ];
  }

  addMisses(a: w.Code[], b: w.Code[]): w.Code {
    const weights = w.load(w.shiftRight(w.get(this.at), w.constant(2)), 0);
    const misses = w.addBytePairs(w.countBits(w.not(shared(a, b))));
    return w.set(this.total, w.addLanes(w.get(this.total), w.dot(misses, weights)));
  }

  noteChange(old: w.Code, now: w.Code): w.Code {
    return w.set(this.total, w.or(w.get(this.total), w.xor(old, now)));
  }

  #address(parameter: number): w.Code {
    return w.add(w.get(parameter), w.get(this.at));
  }
}

function shared(a: w.Code[], b: w.Code[]): w.Code {
  return BASES.map((base) => w.and(a[base], b[base])).reduce((x, y) => w.or(x, y));
}
