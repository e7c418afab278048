/**
 * Fitch's rule in WebAssembly SIMD. Each kernel is a loop over the stripes of some rows, so one
 * iteration handles 128 sites. See `columns.ts` for the layout of a row.
 */
import { assemble, type WasmFunction } from "../../runtime/wasm/assemble.ts";
import {
  br_if,
  type Code,
  i16x8,
  i32,
  i32x4,
  i8x16,
  local,
  loop,
  v128,
} from "../../runtime/wasm/instructions.ts";
import { STRIPE_INTS, STRIPE_WORDS } from "./columns.ts";

/** Each kernel takes the bytes in a row, and then the rows' addresses in `memory`. */
export interface FitchKernels {
  readonly memory: WebAssembly.Memory;
  mismatches(size: number, a: number, b: number): number;
  mismatchesUpTo(size: number, a: number, b: number, limit: number): number;
  splitCostUpTo(size: number, a: number, b: number, source: number, limit: number): number;
  updateBeside(size: number, out: number, a: number, b: number, far: number): number;
  update(size: number, out: number, a: number, b: number): number;
  probe(size: number, out: number, a: number, b: number, far: number, source: number): number;
}

/** The sets of one stripe: for each base, a vector with a bit set where the site has that base. */
type Sets = readonly Code[];

const BASES = ["A", "C", "G", "T"];
const VECTOR_BYTES = STRIPE_WORDS * 4;
const STRIPE_BYTES = STRIPE_INTS * 4;

/** Where `fitch` leaves its result. */
const RESULT_LOCALS = BASES.map((base) => `result${base}`);
const RESULT: Sets = RESULT_LOCALS.map(local.get);
const OPERAND_LOCALS = BASES.map((base) => `operand${base}`);

let compiled: WebAssembly.Module | undefined;

/** A new instance of the kernels, with a memory of its own. */
export function instantiateKernels(): FitchKernels {
  compiled ??= assembleKernels();
  return new WebAssembly.Instance(compiled).exports as unknown as FitchKernels;
}

function assembleKernels(): WebAssembly.Module {
  const [a, b, out, far, source] = ["a", "b", "out", "far", "source"].map(loadSets);
  const total = local.get("total");
  const sumOfTotal = [0, 1, 2, 3]
    .map((lane) => i32x4.extract_lane(total, lane))
    .reduce((sum, lane) => i32.add(sum, lane));
  const isUnderLimit = i32.lt_u(sumOfTotal, local.get("limit"));

  return assemble({
    mismatches: stripeLoop({ rows: ["a", "b"], step: [addMismatches(a, b)], result: sumOfTotal }),
    mismatchesUpTo: stripeLoop({
      rows: ["a", "b", "limit"],
      step: [addMismatches(a, b)],
      result: sumOfTotal,
      goesOn: isUnderLimit,
    }),
    splitCostUpTo: stripeLoop({
      rows: ["a", "b", "source", "limit"],
      step: [...fitch(a, b), addMismatches(RESULT, source)],
      result: sumOfTotal,
      goesOn: isUnderLimit,
    }),
    updateBeside: stripeLoop({
      rows: ["out", "a", "b", "far"],
      step: [...fitch(a, b), ...storeSets("out", RESULT), addWeights(differenceOf(RESULT, far))],
      result: sumOfTotal,
    }),
    update: stripeLoop({
      rows: ["out", "a", "b"],
      step: [
        ...fitch(a, b),
        local.set("total", v128.or(total, differenceOf(out, RESULT))),
        ...storeSets("out", RESULT),
      ],
      result: v128.any_true(total),
    }),
    probe: stripeLoop({
      rows: ["out", "a", "b", "far", "source"],
      step: [
        ...fitch(a, b),
        ...storeSets("out", RESULT),
        ...fitch(RESULT, far),
        addMismatches(RESULT, source),
      ],
      result: sumOfTotal,
    }),
  });
}

/**
 * A kernel that runs `step` on each stripe, for as long as `goesOn` holds. `offset` is that
 * stripe's place in every row.
 */
function stripeLoop(
  { rows, step, result, goesOn }: { rows: string[]; step: Code[]; result: Code; goesOn?: Code },
): WasmFunction {
  const vectors = ["total", "overlap", ...RESULT_LOCALS, ...OPERAND_LOCALS];
  const advance = local.set("offset", i32.add(local.get("offset"), i32.const(STRIPE_BYTES)));
  const hasMore = i32.lt_u(local.get("offset"), local.get("size"));
  const repeat = br_if(0, goesOn ? i32.and(hasMore, goesOn) : hasMore);
  return {
    parameters: ["size", ...rows],
    locals: { offset: "i32", ...Object.fromEntries(vectors.map((name) => [name, "v128"])) },
    body: [loop(...step, advance, repeat), result],
  };
}

/** Sets `RESULT` to the intersection of two sets, or at sites where that is empty, their union. */
function fitch(a: Sets, b: Sets): Code[] {
  const operand = OPERAND_LOCALS.map(local.get);
  // Each input is used three times, so it is loaded into a local once.
  const loads = BASES.flatMap((_, base) => [
    local.set(RESULT_LOCALS[base], a[base]),
    local.set(OPERAND_LOCALS[base], b[base]),
  ]);
  const results = RESULT_LOCALS.map((name, base) => {
    const intersection = v128.and(RESULT[base], operand[base]);
    const union = v128.or(RESULT[base], operand[base]);
    return local.set(name, v128.or(intersection, v128.andnot(union, local.get("overlap"))));
  });
  return [...loads, local.set("overlap", overlapOf(RESULT, operand)), ...results];
}

/** Adds to `total` the weights of the sites where two sets share no base. */
function addMismatches(a: Sets, b: Sets): Code {
  return addWeights(v128.not(overlapOf(a, b)));
}

/** Adds to `total` the weights of the sites whose bits are set. */
function addWeights(sites: Code): Code {
  // The weights start at address 0, and take 16 bytes per stripe where a row takes 64.
  const weights = v128.load(i32.shr_u(local.get("offset"), i32.const(2)), 0);
  const counts = i16x8.extadd_pairwise_i8x16_u(i8x16.popcnt(sites));
  return local.set("total", i32x4.add(local.get("total"), i32x4.dot_i16x8_s(counts, weights)));
}

/** A bit for each site where two sets differ. */
function differenceOf(a: Sets, b: Sets): Code {
  return BASES.map((_, base) => v128.xor(a[base], b[base])).reduce((x, y) => v128.or(x, y));
}

/** A bit for each site where two sets share a base. */
function overlapOf(a: Sets, b: Sets): Code {
  return BASES.map((_, base) => v128.and(a[base], b[base])).reduce((x, y) => v128.or(x, y));
}

function loadSets(row: string): Sets {
  return BASES.map((_, base) => v128.load(stripeAddress(row), base * VECTOR_BYTES));
}

function storeSets(row: string, sets: Sets): Code[] {
  return BASES.map((_, base) => v128.store(stripeAddress(row), base * VECTOR_BYTES, sets[base]));
}

function stripeAddress(row: string): Code {
  return i32.add(local.get(row), local.get("offset"));
}
