/**
 * Fitch's rule in WebAssembly SIMD, on 128 sites at a time: the intersection of two sets, or where
 * that is empty, their union. See `columns.ts` for the layout of a row.
 */
import { assemble } from "../../../runtime/wasm/assemble.ts";
import { type Code, i32, local, sequence, v128 } from "../../../runtime/wasm/instructions.ts";
import { addWeights, type Kernel, type Plane, stripeLoop, sumOfLanes } from "./stripe_loop.ts";

/** Each kernel takes the bytes in a row, and then the rows' addresses in `memory`. */
export interface FitchKernels {
  readonly memory: WebAssembly.Memory;
  mismatches(size: number, a: number, b: number): number;
  mismatchesUpTo(size: number, a: number, b: number, limit: number): number;
  splitCostUpTo(size: number, a: number, b: number, source: number, limit: number): number;
  updateBeside(size: number, out: number, a: number, b: number, far: number): number;
  update(size: number, out: number, a: number, b: number): number;
  unite(size: number, out: number, a: number, b: number): number;
  /** Returns the left edge's cost, and leaves the right one's at address 0. */
  probeBoth(
    size: number,
    toLeft: number,
    toRight: number,
    incoming: number,
    left: number,
    right: number,
    source: number,
  ): number;
  synapomorphies(size: number, a: number, b: number, c: number, d: number): number;
}

const { and, andnot, not, or, xor } = v128;
const { get, set } = local;

const IS_UNDER_LIMIT = i32.lt_u(sumOfLanes("total"), get("limit"));

const MISMATCHES: Kernel = {
  parameters: ["a", "b"],
  vectors: ["total", "overlap"],
  passes: [findOverlap],
  afterStripe: [addWeights("total", not(get("overlap")))],
  result: sumOfLanes("total"),
};

const SPLIT_COST_UP_TO: Kernel = {
  parameters: ["a", "b", "source", "limit"],
  vectors: ["total", "x", "y", "moved", "both", ...splitLocals("")],
  passes: [(plane) => [
    set("x", plane.load("a")),
    set("y", plane.load("b")),
    set("moved", plane.load("source")),
    ...meetEdge(plane, "x", "y", ""),
  ]],
  afterStripe: [addWeights("total", missesEdge(""))],
  goesOn: IS_UNDER_LIMIT,
  result: sumOfLanes("total"),
};

const UPDATE: Kernel = {
  parameters: ["out", "a", "b"],
  vectors: ["total", "overlap", "x", "y", "joined", "differing"],
  passes: [findOverlap, (plane) => joinAndCompare(plane, "out")],
  afterStripe: [set("total", or(get("total"), get("differing")))],
  result: v128.any_true(get("total")),
};

const UPDATE_BESIDE: Kernel = {
  ...UPDATE,
  parameters: ["out", "a", "b", "far"],
  passes: [findOverlap, (plane) => joinAndCompare(plane, "far")],
  afterStripe: [addWeights("total", get("differing"))],
  result: sumOfLanes("total"),
};

const UNITE: Kernel = {
  parameters: ["out", "a", "b"],
  vectors: [],
  passes: [(plane) => [plane.store("out", or(plane.load("a"), plane.load("b")))]],
  afterStripe: [],
  result: i32.const(0),
};

/** The two edges of a node share most of their loads, so they are probed together. */
const PROBE_BOTH: Kernel = {
  parameters: ["toLeft", "toRight", "incoming", "left", "right", "source"],
  vectors: [
    ...["entering", "x", "y", "moved", "joined", "both"],
    ...["Left", "Right"].flatMap((
      side,
    ) => [`total${side}`, `overlap${side}`, ...splitLocals(side)]),
  ],
  passes: [
    (plane) => [
      set("entering", plane.load("incoming")),
      plane.unite("overlapLeft", and(get("entering"), plane.load("right"))),
      plane.unite("overlapRight", and(get("entering"), plane.load("left"))),
    ],
    (plane) => [
      set("entering", plane.load("incoming")),
      set("x", plane.load("left")),
      set("y", plane.load("right")),
      set("moved", plane.load("source")),
      set("joined", fitch("entering", "y", "overlapLeft")),
      plane.store("toLeft", get("joined")),
      ...meetEdge(plane, "joined", "x", "Left"),
      set("joined", fitch("entering", "x", "overlapRight")),
      plane.store("toRight", get("joined")),
      ...meetEdge(plane, "joined", "y", "Right"),
    ],
  ],
  afterStripe: ["Left", "Right"].map((side) => addWeights(`total${side}`, missesEdge(side))),
  result: sequence(i32.store(i32.const(0), 0, sumOfLanes("totalRight")), sumOfLanes("totalLeft")),
};

/**
 * An edge with the subtrees `a` and `b` at one end and `c` and `d` at the other has a change in
 * every reconstruction if each pair agrees on states that neither of the other pair has.
 */
const SYNAPOMORPHIES: Kernel = {
  parameters: ["a", "b", "c", "d"],
  vectors: ["total", "x", "y", "near", "far", "nearAgrees", "farAgrees", "crosses"],
  passes: [(plane) => [
    set("x", and(plane.load("a"), plane.load("b"))),
    set("y", and(plane.load("c"), plane.load("d"))),
    set("near", or(plane.load("a"), plane.load("b"))),
    set("far", or(plane.load("c"), plane.load("d"))),
    plane.unite("nearAgrees", get("x")),
    plane.unite("farAgrees", get("y")),
    plane.unite("crosses", or(and(get("x"), get("far")), and(get("y"), get("near")))),
  ]],
  afterStripe: [
    addWeights("total", andnot(and(get("nearAgrees"), get("farAgrees")), get("crosses"))),
  ],
  result: sumOfLanes("total"),
};

let compiled: WebAssembly.Module | undefined;

/** A new instance of the kernels, with a memory of its own. */
export function instantiateKernels(): FitchKernels {
  compiled ??= assemble({
    mismatches: stripeLoop(MISMATCHES),
    mismatchesUpTo: stripeLoop({
      ...MISMATCHES,
      parameters: ["a", "b", "limit"],
      goesOn: IS_UNDER_LIMIT,
    }),
    splitCostUpTo: stripeLoop(SPLIT_COST_UP_TO),
    update: stripeLoop(UPDATE),
    updateBeside: stripeLoop(UPDATE_BESIDE),
    unite: stripeLoop(UNITE),
    probeBoth: stripeLoop(PROBE_BOTH),
    synapomorphies: stripeLoop(SYNAPOMORPHIES),
  });
  return new WebAssembly.Instance(compiled).exports as unknown as FitchKernels;
}

/** Finds the sites where the rows `a` and `b` share a state. */
function findOverlap(plane: Plane): Code[] {
  return [plane.unite("overlap", and(plane.load("a"), plane.load("b")))];
}

/** One plane of the Fitch set of two others. `overlap` has the sites where their sets meet. */
function fitch(a: string, b: string, overlap: string): Code {
  return or(and(get(a), get(b)), andnot(or(get(a), get(b)), get(overlap)));
}

/** Stores the Fitch set of `a` and `b` in `out`, and finds the sites where `other` differed. */
function joinAndCompare(plane: Plane, other: string): Code[] {
  return [
    set("x", plane.load("a")),
    set("y", plane.load("b")),
    set("joined", fitch("x", "y", "overlap")),
    plane.unite("differing", xor(get("joined"), plane.load(other))),
    plane.store("out", get("joined")),
  ];
}

function splitLocals(side: string): string[] {
  return [`endsMeet${side}`, `meetsBoth${side}`, `meetsEither${side}`];
}

/** Compares `moved` with the two ends of an edge, in one pass and without their Fitch set. */
function meetEdge(plane: Plane, near: string, far: string, side: string): Code[] {
  return [
    set("both", and(get(near), get(far))),
    plane.unite(`endsMeet${side}`, get("both")),
    plane.unite(`meetsBoth${side}`, and(get("both"), get("moved"))),
    plane.unite(`meetsEither${side}`, and(or(get(near), get(far)), get("moved"))),
  ];
}

/** After `meetEdge`, the sites where `moved` has no state of the edge's Fitch set. */
function missesEdge(side: string): Code {
  const meetsUnion = andnot(get(`meetsEither${side}`), get(`endsMeet${side}`));
  return not(or(get(`meetsBoth${side}`), meetsUnion));
}
