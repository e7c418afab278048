/**
 * The frame of every kernel in `fitch_kernels.ts`: a loop over the stripes of some rows, and within
 * it passes over each stripe's planes. The memory starts with a table that has an entry per stripe:
 *
 *     byte 0   the weights of its four words, each twice, in 16-bit lanes
 *     byte 16  the bytes that its planes take in a row
 */
import type { WasmFunction } from "../../../runtime/wasm/assemble.ts";
import {
  br_if,
  type Code,
  i16x8,
  i32,
  i32x4,
  i8x16,
  ifElse,
  local,
  loop,
  sequence,
  v128,
} from "../../../runtime/wasm/instructions.ts";

export const VECTOR_BYTES = 16;
/** The bytes before the table are for a kernel's second result. */
export const TABLE_START = 16;
export const TABLE_ENTRY_BYTES = 32;
/** Stripes of these widths get code without inner loops. DNA has no others. */
const UNROLLED_PLANES = [4, 3, 2];

/** One plane of the current stripe, in every row. */
export interface Plane {
  load(row: string): Code;
  store(row: string, value: Code): Code;
  /** Makes a local the union of `value` over the stripe's planes. */
  unite(name: string, value: Code): Code;
}

export interface Kernel {
  /** Its parameters after `size`, which is the bytes in a row. */
  readonly parameters: readonly string[];
  /** Its vector locals. */
  readonly vectors: readonly string[];
  /** Each pass runs on all the planes of a stripe before the next one starts. */
  readonly passes: readonly ((plane: Plane) => Code[])[];
  readonly afterStripe: readonly Code[];
  /** If given, the loop ends once this is zero. */
  readonly goesOn?: Code;
  readonly result: Code;
}

export function stripeLoop(kernel: Kernel): WasmFunction {
  const { parameters, vectors, passes, afterStripe, goesOn, result } = kernel;
  const width = local.get("width");
  const byWidth = UNROLLED_PLANES.reduceRight(
    (otherwise, planes) =>
      ifElse(
        i32.eq(width, i32.const(planes * VECTOR_BYTES)),
        sequence(...passes.map((pass) => unrolled(pass, planes))),
        otherwise,
      ),
    sequence(...passes.map(looped)),
  );
  const hasMore = i32.lt_u(local.get("offset"), local.get("size"));
  const body = loop(
    local.set("width", i32.load(local.get("entry"), TABLE_START + VECTOR_BYTES)),
    local.set("end", i32.add(local.get("offset"), width)),
    byWidth,
    ...afterStripe,
    local.set("offset", local.get("end")),
    local.set("entry", i32.add(local.get("entry"), i32.const(TABLE_ENTRY_BYTES))),
    br_if(0, goesOn ? i32.and(hasMore, goesOn) : hasMore),
  );
  return {
    parameters: ["size", ...parameters],
    locals: Object.fromEntries([
      ...["offset", "end", "width", "entry", "cursor"].map((name) => [name, "i32"]),
      ...vectors.map((name) => [name, "v128"]),
    ]),
    body: [body, result],
  };
}

/** Adds the weights of the sites whose bits are set to the four lanes of a local. */
export function addWeights(total: string, sites: Code): Code {
  const weights = v128.load(local.get("entry"), TABLE_START);
  const counts = i16x8.extadd_pairwise_i8x16_u(i8x16.popcnt(sites));
  return local.set(total, i32x4.add(local.get(total), i32x4.dot_i16x8_s(counts, weights)));
}

export function sumOfLanes(total: string): Code {
  return [0, 1, 2, 3]
    .map((lane) => i32x4.extract_lane(local.get(total), lane))
    .reduce((sum, lane) => i32.add(sum, lane));
}

function unrolled(pass: (plane: Plane) => Code[], planes: number): Code {
  const steps = Array.from(
    { length: planes },
    (_, plane) => pass(planeAt("offset", plane * VECTOR_BYTES, plane === 0)),
  );
  return sequence(...steps.flat());
}

function looped(pass: (plane: Plane) => Code[]): Code {
  const after = (name: string): Code => i32.add(local.get(name), i32.const(VECTOR_BYTES));
  return sequence(
    ...pass(planeAt("offset", 0, true)),
    local.set("cursor", after("offset")),
    loop(
      ...pass(planeAt("cursor", 0, false)),
      local.set("cursor", after("cursor")),
      br_if(0, i32.lt_u(local.get("cursor"), local.get("end"))),
    ),
  );
}

/** The plane that lies `bytes` after the place in a row that a local holds. */
function planeAt(place: string, bytes: number, isFirst: boolean): Plane {
  const address = (row: string): Code => i32.add(local.get(row), local.get(place));
  return {
    load: (row) => v128.load(address(row), bytes),
    store: (row, value) => v128.store(address(row), bytes, value),
    unite: (name, value) => local.set(name, isFirst ? value : v128.or(local.get(name), value)),
  };
}
