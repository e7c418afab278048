import { IntList } from "../../../runtime/collections/int_list.ts";
import type { LoggedMove } from "../../engine.ts";
import type { Columns } from "../columns/columns.ts";
import type { RowStore } from "../kernels/row_store.ts";
import { anneal } from "./annealing.ts";
import { climb, drift } from "./branch_swapping.ts";
import { DenseSearch } from "./dense_search.ts";
import type { FitchTree } from "./fitch_tree.ts";
import { preorderPorts } from "./ports.ts";
import { ratchet } from "./ratchet.ts";
import { regroup } from "./regroup.ts";
import type { SprMoves } from "./spr.ts";
import { buildByAddition } from "./stepwise_addition.ts";
import { TreeFuser } from "./tree_fusing.ts";

const DEFAULT_TBR_RADIUS = 3;
const LOGGED_STEPS: readonly Step["kind"][] = ["climb", "drift", "regroup"];

/** The integers in a row of `Solved.moves`: a taxon at each end, gain, distance and taxa moved. */
const LOGGED_MOVE = 5;

/** The rows of `Solved.moves`, given a function from a taxon to its name. */
export function* loggedMoves(
  moves: Int32Array,
  name: (taxon: number) => string,
): Generator<LoggedMove> {
  for (let at = 0; at < moves.length; at += LOGGED_MOVE) {
    const [source, destination, gain, distance, leaves] = moves.subarray(at, at + LOGGED_MOVE);
    yield {
      source: name(source),
      destination: name(destination),
      scoreChange: 0 - gain,
      distance,
      leaves,
    };
  }
}

export type Step =
  /** Stepwise addition in a random order, which replaces the tree. */
  | { readonly kind: "build" }
  /** SPR nearby and TBR, until nothing gains. The ports in `far` first try every edge. */
  | { readonly kind: "climb"; readonly far?: Int32Array; readonly tbrRadius?: number }
  /**
   * Simulated annealing: `sweeps` visits of every subtree, cooling from the temperature
   * `startTemperature`.
   */
  | { readonly kind: "anneal"; readonly startTemperature: number; readonly sweeps: number }
  /** The parsimony ratchet: climbs under random weights and then the true ones, `times` over. */
  | { readonly kind: "ratchet"; readonly times: number }
  /** SPR until nothing gains, with moves of equal score too in the first `rounds`. */
  | { readonly kind: "drift"; readonly rounds: number }
  | { readonly kind: "fuse"; readonly donors: readonly Int32Array[] }
  /** Tries a range of the ports on every edge, and lists in `gaining` those that have a move. */
  | { readonly kind: "scan"; readonly from: number; readonly to: number }
  /** Tries groups of the children of each polytomy, whose edges are 0 in `keeps`. */
  | { readonly kind: "regroup"; readonly keeps: Uint8Array };

/** A series of steps on one binary tree. */
export interface SolveJob {
  readonly columns: Columns;
  /** The start tree, unless the first step builds one. */
  readonly back?: Int32Array;
  readonly steps: readonly Step[];
  readonly seed: number;
  /** Whether to describe the `moves`, and not only to count them. */
  readonly log?: boolean;
  /** In shared memory. Once it holds 1, the job returns the tree as it stands. */
  readonly abortFlag?: Int32Array;
}

export interface Solved {
  readonly back: Int32Array;
  readonly score: number;
  /** Annealing, the ratchet and fusing count none. */
  readonly moveCount: number;
  readonly moves: Int32Array;
  readonly gaining: readonly number[];
}

export function* solve(job: SolveJob, rows: RowStore): Generator<void, Solved> {
  const search = new DenseSearch(job.columns, rows, job.seed, job.abortFlag);
  const { tree } = search;
  const moves = new IntList();
  const logMove = job.log ? moveLogger(tree, moves) : undefined;
  let moveCount = 0;
  const onMove: SprMoves["onMove"] = (...move) => {
    moveCount++;
    logMove?.(...move);
  };
  const gaining: number[] = [];
  if (job.back && job.steps[0]?.kind !== "build") tree.adopt(job.back);
  for (const step of job.steps) {
    if (search.isAborted && step.kind !== "build") break;
    search.spr.onMove = LOGGED_STEPS.includes(step.kind) ? onMove : undefined;
    yield* runStep(search, step, gaining);
  }
  return { back: tree.back, score: tree.score, moveCount, moves: moves.toArray(), gaining };
}

function* runStep(search: DenseSearch, step: Step, gaining: number[]): Generator<void> {
  switch (step.kind) {
    case "build":
      return yield* buildByAddition(search);
    case "climb":
      return yield* climb(search, step.far ?? [], step.tbrRadius ?? DEFAULT_TBR_RADIUS);
    case "anneal":
      return yield* anneal(search, step.startTemperature, step.sweeps);
    case "ratchet":
      return yield* ratchet(search, step.times);
    case "scan":
      for (const [port, gains] of search.farSpr.scan(step.from, step.to)) {
        if (search.isAborted) return;
        if (gains) gaining.push(port);
        yield;
      }
      return;
    case "regroup":
      return yield* regroup(search, step.keeps);
    case "drift":
      return yield* drift(search, step.rounds);
    case "fuse": {
      const fuser = new TreeFuser(search.tree);
      for (const donor of step.donors) {
        fuser.fuse(donor);
        yield;
      }
    }
  }
}

/**
 * Appends a row to `moves` for each move. Ports change their meaning, so a taxon names each end.
 */
function moveLogger({ back, next, taxa }: FitchTree, moves: IntList): SprMoves["onMove"] {
  const taxaBelow = (top: number): number[] =>
    preorderPorts(back, next, top).filter((port) => port > 0 && port < taxa);
  return (source, destination, gain, distance) => {
    const moved = taxaBelow(source);
    const [host = 0] = taxaBelow(destination);
    moves.append(Int32Array.of(moved[0] ?? 0, host, gain, distance, moved.length));
  };
}
